import { assumed, merge, NONE } from "../objects/assumptions";
import { Dict, List, Sequence } from "../objects/containers";
import { Unknown, plain, type Value } from "../objects/value";
import type { Pattern, StatementOf } from "../syntax/ast";
import { findAttribute } from "./attributes";
import { follow } from "./branches";
import type { Completion, Frame } from "./frame";
import { equal, every, some, truth } from "./operators";
import { mayWrite } from "./unread";

export function executeMatch(node: StatementOf<"match">, frame: Frame): Completion {
  const subject = frame.evaluate(node.subject);
  const test = ({ pattern, guard }: (typeof node.cases)[number]): boolean | undefined =>
    every([() => matches(pattern, subject, frame), () => !guard || truth(frame.py, frame.evaluate(guard))], (step) =>
      step(),
    );
  for (const each of frame.py.tracer ? [] : node.cases) frame.explore(each.body, false, () => test(each));
  for (const each of node.cases) {
    const holds = test(each);
    if (holds === false) continue;
    const own = holds ? NONE : [assumed("caseMatches", frame.quote(node.subject), frame.quote(each))];
    if (!holds) frame.py.evaluation.guesses++;
    const others = node.cases.filter((other) => other !== each).map((other) => other.body);
    if (others.some(mayWrite)) frame.py.tracer?.decide(own);
    return follow(each.body, others, merge(frame.py.assumptions, own), own, frame);
  }
  return undefined;
}

function matches(pattern: Pattern, subject: Value, frame: Frame): boolean | undefined {
  const { py } = frame;
  const value = plain(subject);
  const unknownPart = value instanceof Unknown ? value.derive(`${value.text}[…]`) : undefined;
  switch (pattern.kind) {
    case "value":
      return equal(py, subject, frame.evaluate(pattern.value));
    case "capture":
      if (pattern.name) frame.assign(pattern.name, subject);
      return !pattern.pattern || matches(pattern.pattern, subject, frame);
    case "either":
      return some(pattern.patterns, (each) => matches(each, subject, frame));
    case "sequence": {
      const { patterns } = pattern;
      if (unknownPart) return every(patterns, (each) => matches(each, unknownPart, frame)) && undefined;
      if (!(value instanceof Sequence)) return false;
      if (value.more !== undefined) return undefined;
      const items = [...value.items];
      const star = patterns.findIndex((each) => each.kind === "capture" && each.starred);
      const count = items.length - patterns.length + 1;
      if (star >= 0 && count >= 0) items.splice(star, count, new List(items.slice(star, star + count)));
      return items.length === patterns.length && every(patterns, (each, at) => matches(each, items[at] ?? null, frame));
    }
    case "mapping": {
      if (!unknownPart && !(value instanceof Dict)) return false;
      const rest = new Dict(value instanceof Dict ? value.entries() : []).withMore(unknownPart);
      const holds = every(pattern.entries, ([written, inner]) => {
        const key = frame.evaluate(written);
        const item = unknownPart ?? rest.get(key);
        rest.delete(key);
        return item !== undefined && matches(inner, item, frame);
      });
      if (pattern.rest) frame.assign(pattern.rest, rest);
      return unknownPart ? undefined : holds;
    }
    case "class": {
      const cls = frame.evaluate(pattern.type);
      const isInstance = py.isInstance(subject, cls);
      if (isInstance === false) return false;
      const order = pattern.patterns.length > 0 ? findAttribute(py, cls, "__match_args__") : undefined;
      const names = order instanceof Sequence ? order.items : [];
      const parts = [...pattern.patterns.map((each, at) => [names[at], each] as const), ...pattern.attributes];
      const holds = every(parts, ([name, inner]) => {
        const item = typeof name === "string" ? findAttribute(py, subject, name) : subject;
        return item !== undefined && matches(inner, item, frame);
      });
      return holds && isInstance;
    }
  }
}
