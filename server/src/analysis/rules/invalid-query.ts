import type { AssumptionTag } from "../../values/assumption-parts";
import type { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { expressionsIn } from "../../orm/query/parts";
import { dryRun } from "../run/dry-run";
import type { SourceText } from "../workspace/source-text";
import { Code } from "./code/code";
import { replace } from "./code/edits";
import { expectsException } from "./code/expected";
import { databaseRefusal } from "./database-refusals";
import { guessesOf, mayBeNoMethod, mayHaveOtherNames } from "./guesses";
import { ownOperation } from "./query/steps";
import {
  dependsOnUnfilledValue,
  dependsOnUnloadedModel,
  dependsOnUnverifiedType,
  dependsOnUserModel,
  failsInDistantHook,
  isOwnCallWrong,
  isRefusedByOrm,
} from "./error-source";
import type { CheckedQuery, Problem, Rule } from "./rule";

/** More open conditions than this aren't tried the other way, and so nothing is reported. */
const MOST_BRANCHES = 8;

/** Neither the driver nor the current zone decides whether a query is refused. */
const BESIDE_THE_POINT: ReadonlySet<AssumptionTag> = new Set<AssumptionTag>(["psycopg2", "zoneNotActivated"]);

/** The error that Django raises whatever the unknown values and the rows are. */
function errorOf(checked: CheckedQuery): Raised | undefined {
  const { located, trace } = checked;
  const code = new Code(checked.file);
  const raised = located.kind === "raised" ? located.error : undefined;
  const inSending = trace.error ?? (raised ? undefined : databaseRefusal(checked));
  const error = inSending ?? (raised && isRefusedByOrm(code, located, raised) ? raised : undefined);
  if (trace.error && failsInDistantHook(code, trace.error)) return undefined;
  if (!error || dependsOnUserModel(code, error) || dependsOnUnloadedModel(code, error)) return undefined;
  // No value and no row makes a wrong name right.
  if (error.misspelling) return mayHaveOtherNames(checked) ? undefined : error;
  if (dependsOnUnverifiedType(code, error) || dependsOnUnfilledValue(code, error)) return undefined;
  // What only some versions refuse is never raised where the version is a guess.
  const { versionDoubt } = checked.file.project.django;
  const doubts = [...trace.assumptions].filter(
    ({ key, tag }) => key !== versionDoubt?.key && !BESIDE_THE_POINT.has(tag),
  );
  const isCertain = !inSending || (doubts.length === 0 && !trace.endedAfterRows);
  return isCertain && guessesOf(checked).length === 0 ? error : undefined;
}

/** The error on each other way through the code, which may add the annotation that this one lacks. */
function errorsElsewhere({ file, located }: CheckedQuery, error: Raised): Raised[] | undefined {
  const errors: Raised[] = [];
  if (located.branches.length > MOST_BRANCHES) return undefined;
  for (const { condition } of located.branches) {
    const other = file.locator
      .flipping(condition)
      .all(located.statement)
      .find(({ node }) => node === located.node);
    if (!other || other.kind === "unknown") return undefined;
    const found = errorOf({ file, located: other, trace: dryRun(other.operations, file.connect) });
    if (!found || !isSameError(found, error)) return undefined;
    errors.push(found);
  }
  return errors;
}

/** The message for a wrong name goes on to the right ones, and those differ with the annotations. */
function isSameError(a: Raised, b: Raised): boolean {
  if (!a.misspelling || !b.misspelling) return a.message === b.message;
  return a.misspelling.word === b.misspelling.word && a.span?.file === b.span?.file && a.span?.start === b.span?.start;
}

/** A queryset with an `OuterRef` can't be fetched, and isn't meant to be. */
function awaitsOuterQuery(checked: CheckedQuery): boolean {
  const { located } = checked;
  const query = ownOperation(checked)?.query;
  const standsAlone = located.statement.kind === "expression" && located.statement.value === located.node;
  if (located.kind !== "query" || !located.isLazy || !query || standsAlone) return false;
  return expressionsIn(query).some(({ kind }) => kind === "outer");
}

/** The word within the span, as a whole part of a path such as `book__titel__contains`. */
function spanOfWord(word: string, span: Span, source: SourceText): Span | undefined {
  const text = source.slice(span);
  for (let at = text.lastIndexOf(word); word && at >= 0; at = at ? text.lastIndexOf(word, at - 1) : -1) {
    const isWhole = /(^|\W|__)$/.test(text.slice(0, at)) && /^($|\W|__)/.test(text.slice(at + word.length));
    if (isWhole) return { ...span, start: span.start + at, end: span.start + at + word.length };
  }
  return undefined;
}

function problemOf(
  { type, message, span, misspelling }: Raised,
  others: readonly Raised[],
  source: SourceText,
): Problem {
  const word = misspelling && span?.file === source.file ? spanOfWord(misspelling.word, span, source) : undefined;
  const nearest = misspelling?.nearest ?? [];
  const isSafe = nearest.length === 1 && others.every((other) => other.message === message);
  return {
    at: [word ?? span],
    isExact: word !== undefined,
    message: `${type}: ${message}`,
    suggestions: nearest.map((name) => word && { title: `Change to "${name}"`, edits: [replace(word, name)], isSafe }),
  };
}

export const invalidQuery: Rule = {
  id: "invalid-query",
  severity: "error",
  summary: "Django or the database refuses the query",
  isProvisional: true,
  isNotAboutRows: true,
  *check(checked) {
    const [code, error] = [new Code(checked.file), errorOf(checked)];
    if (!error || expectsException(code, checked.located.node, error.type)) return;
    if (!error.misspelling && mayBeNoMethod(checked)) return;
    const others = awaitsOuterQuery(checked) ? undefined : errorsElsewhere(checked, error);
    if (!others) return;
    const problem = problemOf(error, others, checked.file.source);
    const { version, versionDoubt, release } = checked.file.project.django;
    if (versionDoubt?.tag !== "nearestDjango" || !version || error.misspelling || isOwnCallWrong(code, error)) {
      yield problem;
      return;
    }
    yield {
      ...problem,
      message: `${problem.message} That is in Django ${release.series}; the project's ${version.number} may accept it.`,
      // Names and the types of expressions are what versions differ in most.
      atMost: /^(Attribute|Field)Error$/.test(error.type) ? "hint" : "information",
      isAdvisory: true,
    };
  },
};
