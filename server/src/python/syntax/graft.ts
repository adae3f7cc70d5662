import type { Span } from "../../values/span";
import type { FunctionDefinition, Range, SourceFile } from "./ast";

type Node = Record<string, unknown>;

const spans = new WeakMap<object, Span>();

/** A span that follows its node when an edit elsewhere in the file moves it. */
export function lastingSpan(file: string, range: Range): Span {
  let span = spans.get(range);
  if (!span) spans.set(range, (span = { file, start: range.start, end: range.end }));
  return span;
}

function isNode(value: unknown): value is Node {
  return typeof value === "object" && value !== null;
}

/**
 * Makes the tree of a file that has run equal to its edited version, so that the functions and classes made from it
 * stay in use. It does so only where the two differ in nothing but the bodies of functions that `mayChange` accepts.
 */
export function graft(
  older: SourceFile,
  newer: SourceFile,
  mayChange: (definition: FunctionDefinition) => boolean,
): boolean {
  const changes: (readonly [object, object])[] = [[older, { text: newer.text }]];
  const isEdited = (before: FunctionDefinition, after: FunctionDefinition): boolean =>
    older.text.slice(before.start, before.end) !== newer.text.slice(after.start, after.end);

  function matches(before: unknown, after: unknown, skipped: readonly string[] = []): boolean {
    if (!isNode(before) || !isNode(after)) return Object.is(before, after);
    if ("start" in before) {
      const place = { start: after.start, end: after.end };
      changes.push([before, place], [spans.get(before) ?? {}, place]);
    }
    const keys = [...new Set([...Object.keys(before), ...Object.keys(after)])];
    return keys.every((key) => {
      if (key === "start" || key === "end" || skipped.includes(key)) return true;
      if (key !== "definition" || before.kind !== "function") return matches(before[key], after[key]);
      return (
        after.kind === "function" &&
        definitionsMatch(before[key] as FunctionDefinition, after[key] as FunctionDefinition)
      );
    });
  }

  function definitionsMatch(before: FunctionDefinition, after: FunctionDefinition): boolean {
    if (!isEdited(before, after) || !mayChange(before)) return matches(before, after);
    changes.push([before, { body: after.body, isGenerator: after.isGenerator }]);
    return matches(before, after, ["body", "isGenerator"]);
  }

  if (!matches(older.body, newer.body)) return false;
  for (const [target, change] of changes) Object.assign(target, change);
  return true;
}
