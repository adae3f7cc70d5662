import type { Span } from "../../values/span";
import type { Range } from "./ast";
import { Body } from "./definition";

const spans = new WeakMap<object, Span>();

/** A span that follows its node when an edit elsewhere moves it. */
export function lastingSpan(file: string, node: Range): Span {
  const span = spans.get(node) ?? { file, start: node.start, end: node.end };
  spans.set(node, span);
  return span;
}

/** Gives new offsets to every node in a tree, but for the bodies that are `spared`. */
export function moveNodes(root: object, moved: (offset: number) => number, spared?: ReadonlySet<Body>): void {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node instanceof Body) {
      if (node.parsed && !spared?.has(node)) pending.push(node.parsed);
      continue;
    }
    const fields = node as Record<string, unknown>;
    if (typeof fields.start === "number" && typeof fields.end === "number") {
      fields.start = moved(fields.start);
      fields.end = moved(fields.end);
      const span = spans.get(node);
      if (span) Object.assign(span, { start: fields.start, end: fields.end });
    }
    if (fields.kind === "constant") continue;
    for (const inner of Object.values(fields)) if (typeof inner === "object" && inner !== null) pending.push(inner);
  }
}
