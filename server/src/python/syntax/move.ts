import type { Span } from "../../values/span";
import type { Range, Spanned } from "./ast";

/** For the nodes that have no place of their own for one. */
const spans = new WeakMap<object, Span>();

/** A span that follows its node when an edit elsewhere moves it. */
function lastingSpan(file: string, node: Range): Span {
  const { start, end, span: own } = node as Spanned;
  // A copy of a node that was given another range still has the span of the original.
  if (own && own.start === start && own.end === end) return own;
  if (own === null) return ((node as Spanned).span = { file, start, end });
  let span = spans.get(node);
  if (!span) spans.set(node, (span = { file, start, end }));
  return span;
}

/** A lasting span where it is needed, or costs nothing. */
export function spanOf(file: string, node: Range, mustLast: boolean): Span {
  const hasPlace = (node as Spanned).span !== undefined;
  return mustLast || hasPlace ? lastingSpan(file, node) : { file, start: node.start, end: node.end };
}

/** Everything in a tree that has a range. `inside` gives what to look through in place of an object. */
export function rangesIn(root: object, inside: (node: object) => object | undefined): Spanned[] {
  const ranges: Spanned[] = [];
  const pending = [root];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const fields = inside(next) as Record<string, unknown> | undefined;
    if (!fields) continue;
    if (typeof fields.start === "number" && typeof fields.end === "number") ranges.push(next as Spanned);
    if (fields.kind === "constant") continue;
    for (const inner of Object.values(fields))
      if (typeof inner === "object" && inner !== null && inner !== fields.span) pending.push(inner);
  }
  return ranges;
}

/** Gives new offsets to nodes and their spans, but for those that end before `from`. */
export function moveRanges(nodes: readonly Spanned[], from: number, moved: (offset: number) => number): void {
  for (const node of nodes as readonly { start: number; end: number; span?: Span | null }[]) {
    if (node.end < from) continue;
    const start = (node.start = moved(node.start));
    const end = (node.end = moved(node.end));
    const span: { start: number; end: number } | null | undefined =
      node.span === undefined ? spans.get(node) : node.span;
    if (!span) continue;
    span.start = start;
    span.end = end;
  }
}
