import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { Call, type CallSite } from "../objects/call";
import { asString } from "../objects/native";
import { Unknown, type Value } from "../objects/value";
import type { Argument } from "../syntax/ast";
import type { Frame } from "./frame";
import { contentsOf, mappingOf } from "./items";

/** Made on first use, since most calls have no keywords and a map is costly. */
class Keywords {
  readonly values = new Map<string, Value>();
  readonly spans = new Map<string, { name: Span; whole: Span }>();

  add(name: string, value: Value, node: Argument, frame: Frame): void {
    const whole = frame.span(node);
    if (this.values.has(name)) throw new Raised("TypeError", `The keyword \`${name}\` is given twice.`, whole);
    this.values.set(name, value);
    this.spans.set(name, { name: node.name ? frame.span(node.name) : whole, whole });
  }
}

export function evaluateArguments(nodes: readonly Argument[], frame: Frame, site: CallSite): Call {
  const args: Value[] = [];
  const argumentSpans: Span[] = [];
  let keywords: Keywords | undefined;
  let moreArguments: Unknown | undefined;
  let moreKeywords: Unknown | undefined;

  for (const node of nodes) {
    const value = frame.evaluate(node.value);
    if (node.name) (keywords ??= new Keywords()).add(node.name.text, value, node, frame);
    else if (node.spread === "**") {
      const mapping = mappingOf(frame.py, value);
      for (const [key, item] of mapping.entries()) (keywords ??= new Keywords()).add(asString(key), item, node, frame);
      if (mapping.more !== undefined) moreKeywords = restOf(mapping.more, node, frame);
    } else if (node.spread) {
      const { items, more } = contentsOf(frame.py, value);
      // After an unknown number of arguments, no position is known.
      for (const item of moreArguments ? [] : items) {
        args.push(item);
        argumentSpans.push(frame.span(node));
      }
      if (more !== undefined) moreArguments = restOf(more, node, frame);
    } else if (!moreArguments) {
      args.push(value);
      argumentSpans.push(frame.span(node));
    }
  }
  const { span, nameSpan, text, name } = site;
  const keywordSpans = keywords?.spans;
  const full = { span, nameSpan, text, name, frame, argumentSpans, keywordSpans, moreArguments, moreKeywords };
  return new Call(frame.py, args, keywords?.values, full);
}

function restOf(more: Value, node: Argument, frame: Frame): Unknown {
  return more instanceof Unknown ? more.derive(frame.text(node)) : frame.unknown(node, "its length is not known");
}
