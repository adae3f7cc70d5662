import type { HistoryEntry, Operation } from "../../orm/operation";
import type { Query } from "../../orm/query/query";
import type { Span } from "../../values/span";

/** The calls that led to an operation's query, oldest first, each with a span that leaves out the calls before. */
export function callsOf({ history = [] }: Operation): HistoryEntry[] {
  return history.map(({ method, query, span }, index) => {
    const earlier = history
      .slice(0, index)
      .findLast((each) => each.span?.file === span?.file && each.span?.start === span?.start)?.span;
    // A call's expression starts with the whole chain before it.
    return { method, query, span: span && earlier && earlier.end < span.end ? { ...span, start: earlier.end } : span };
  });
}

/** The last call that made these parts of the query different; the first call where none did. */
export function lastCallChanging(operation: Operation, parts: (query: Query) => readonly unknown[]): Span | undefined {
  const calls = callsOf(operation);
  const differs = (a: readonly unknown[], b: readonly unknown[]): boolean =>
    a.length !== b.length || a.some((part, index) => part !== b[index]);
  return calls.findLast(({ query }, index) => {
    const before = calls[index - 1];
    return !before || differs(parts(before.query), parts(query));
  })?.span;
}
