import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { Call, type CallSite } from "../objects/call";
import { asString } from "../objects/native";
import { Unknown, type Value } from "../objects/value";
import type { Argument } from "../syntax/ast";
import type { Frame } from "./frame";
import { contentsOf, mappingOf } from "./items";

export function evaluateArguments(nodes: readonly Argument[], frame: Frame, site: CallSite): Call {
  const args: Value[] = [];
  const argumentSpans: Span[] = [];
  const keywords = new Map<string, Value>();
  const keywordSpans = new Map<string, { name: Span; whole: Span }>();
  let moreArguments: Unknown | undefined;
  let moreKeywords: Unknown | undefined;

  for (const node of nodes) {
    const value = frame.evaluate(node.value);
    const whole = frame.span(node);
    const rest = (more: Value): Unknown =>
      more instanceof Unknown ? more.derive(frame.text(node)) : frame.unknown(node, "its length is not known");
    const addKeyword = (name: string, item: Value): void => {
      if (keywords.has(name)) throw new Raised("TypeError", `The keyword \`${name}\` is given twice.`, whole);
      keywords.set(name, item);
      keywordSpans.set(name, { name: node.name ? frame.span(node.name) : whole, whole });
    };
    if (node.name) addKeyword(node.name.text, value);
    else if (node.spread === "**") {
      const mapping = mappingOf(frame.py, value);
      for (const [key, item] of mapping.entries()) addKeyword(asString(key), item);
      if (mapping.more !== undefined) moreKeywords = rest(mapping.more);
    } else {
      const { items, more } = node.spread ? contentsOf(frame.py, value) : { items: [value], more: undefined };
      // After an unknown number of arguments, no position is known.
      for (const item of moreArguments ? [] : items) {
        args.push(item);
        argumentSpans.push(whole);
      }
      if (more !== undefined) moreArguments = rest(more);
    }
  }
  const { span, nameSpan, text, name } = site;
  const full = { span, nameSpan, text, name, frame, argumentSpans, keywordSpans, moreArguments, moreKeywords };
  return new Call(frame.py, args, keywords, full);
}
