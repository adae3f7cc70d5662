import type { Raised } from "../values/errors";
import type { Span } from "../values/span";
import type { CheckedQuery, Problem, Rule } from "./rule";
import type { SourceText } from "./workspace/source-text";

/** The error that Django raises whatever the unknown values and the rows are. */
function certainError({ located, trace }: CheckedQuery): Raised | undefined {
  if (located.assumptions.length > 0) return undefined;
  const { error } = trace;
  if (!error) return located.kind === "raised" ? located.error : undefined;
  // No value and no row makes a wrong name right.
  return error.misspelling || (trace.assumptions.size === 0 && !trace.endedAfterRows) ? error : undefined;
}

/** The word within the span, as a whole part of a path such as `book__titel__contains`. */
function spanOfWord(word: string, span: Span, source: SourceText): Span | undefined {
  const text = source.slice(span);
  for (let at = text.indexOf(word); word && at >= 0; at = text.indexOf(word, at + 1)) {
    const isWhole = /(^|\W|__)$/.test(text.slice(0, at)) && /^($|\W|__)/.test(text.slice(at + word.length));
    if (isWhole) return { ...span, start: span.start + at, end: span.start + at + word.length };
  }
  return undefined;
}

function problemOf({ type, message, span, misspelling }: Raised, source: SourceText): Problem {
  const word = misspelling && span?.file === source.file ? spanOfWord(misspelling.word, span, source) : undefined;
  const fixes =
    word && misspelling?.nearest.map((name) => ({ title: `Change to "${name}"`, span: word, replacement: name }));
  return { span: word ?? span, message: `${type}: ${message}`, fixes };
}

/** Django refuses the query. */
export const invalidQuery: Rule = {
  id: "invalid-query",
  severity: "error",
  *check(query) {
    const error = certainError(query);
    if (error) yield problemOf(error, query.file.source);
  },
};
