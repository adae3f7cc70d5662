import type { HistoryEntry, Operation } from "../../orm/operation";
import type { Query } from "../../orm/query/query";
import { type Expression, expressionsAt, receiverOf } from "../../python";
import type { Span } from "../../values/span";
import type { Sent } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";

/** The expressions that hold a span's last character, outermost first. */
export function nodesEnding(span: Span, { project }: OpenFile): Expression[] {
  return expressionsAt(project.sources.parse(span.file)?.body ?? [], span.end - 1);
}

/** What the method call or the slice at a span is taken from. */
function subjectOf(span: Span | undefined, file: OpenFile): Expression | undefined {
  const node = span && nodesEnding(span, file).find(({ start, end }) => start === span.start && end === span.end);
  const receiver = node && receiverOf(node);
  return receiver && node.kind === "call" ? receiverOf(receiver) : receiver;
}

/** A call's span starts with the whole chain before it. This one starts at its dot or its bracket. */
export function ownPart(span: Span, file: OpenFile): Span {
  const after = { ...span, start: subjectOf(span, file)?.end ?? span.start };
  const gap = /^(\s|#.*|[\\)])*/.exec(file.sourceOf(span).slice(after))?.[0] ?? "";
  return { ...span, start: after.start + gap.length };
}

/** The calls that led to an operation's query, oldest first. The first is the manager that they start from. */
export function callsOf({ history = [] }: Operation, file: OpenFile): HistoryEntry[] {
  const firstCall = history[1]?.span;
  const manager = firstCall?.file === file.source.file ? subjectOf(firstCall, file) : undefined;
  const start =
    manager?.kind === "attribute" ? { file: file.source.file, start: manager.start, end: manager.end } : undefined;
  return history.map((entry, index) => ({
    ...entry,
    span: entry.span ? ownPart(entry.span, file) : index === 0 ? start : undefined,
  }));
}

/** The last call that made these parts of the query different; the first call where none did. */
export function lastChanging(
  calls: readonly HistoryEntry[],
  parts: (query: Query) => readonly unknown[],
): Span | undefined {
  const differs = (a: readonly unknown[], b: readonly unknown[]): boolean =>
    a.length !== b.length || a.some((part, index) => part !== b[index]);
  return calls.findLast(({ query }, index) => {
    const before = calls[index - 1];
    return !before || differs(parts(before.query), parts(query));
  })?.span;
}

/** The calls behind a statement. A prefetch or a cascade queries another model, which none of them shaped. */
export function callsBehind({ operation, statement }: Sent, file: OpenFile): HistoryEntry[] {
  return statement.query?.model === operation.query?.model ? callsOf(operation, file) : [];
}
