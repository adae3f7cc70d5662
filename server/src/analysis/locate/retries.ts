import { type Django, leftOutStep } from "../../django";
import {
  type Call,
  type Expression,
  SEARCH_STEPS,
  type Statement,
  statementsAt,
  Survey,
  type SurveyOptions,
  TOO_MANY_STEPS,
  type Value,
} from "../../python";
import { stemsFrom, assuming } from "../../values/assumptions";
import type { Span } from "../../values/span";
import { linksOf } from "./chains";
import { type Fetch, fetchOf, type Reading, readingsOf } from "./chain-values";
import { consumersOf, outerReferences } from "./subqueries";

const MAX_FLIPS = 6;
const MAX_EXAMPLES = 8;
const MAX_COMPLETIONS = 2;

/** One way to evaluate a function again. */
interface Attempt {
  readonly flipped: readonly string[];
  readonly example?: number;
  readonly isThorough?: boolean;
  /** A step of a queryset that can't be told is left out. */
  readonly leavesOut?: boolean;
  /** The end of a step that is never left out. */
  readonly kept?: number;
  /** These `OuterRef`s are named parameters. */
  readonly outer?: readonly Span[];
}

const USUAL: Attempt = { flipped: [] };

function isCutShort(reading: Reading): boolean {
  const { callFailure, assumptions } = reading.seen;
  const reason = reading.kind === "unknown" ? reading.reason : callFailure;
  return reason?.includes(TOO_MANY_STEPS) === true || assumptions.some((each) => stemsFrom(each, TOO_MANY_STEPS));
}

type Answer = [reading: Reading, statement: Statement];

/**
 * Where the usual path gives a query no SQL, this tries others: branches the other way, the arguments of real callers,
 * and at last the query without the steps that can't be told. Each says what it assumed.
 */
export class Retries {
  private readonly surveys = new Map<string, { survey: Survey<Fetch>; options: SurveyOptions }>();

  constructor(
    private readonly django: Django,
    private readonly usual: Survey<Fetch>,
    private readonly flipped: ReadonlySet<string> = new Set(),
  ) {}

  /** A query to show for the reading: itself, where it is one that can be fetched. */
  answer(reading: Reading, statement: Statement, start: Attempt = USUAL): Answer | undefined {
    if (!start.isThorough && isCutShort(reading)) {
      const thorough = { ...start, isThorough: true };
      return this.answer(this.read(reading.node, thorough, statement) ?? reading, statement, thorough);
    }
    const standsAlone = statement.kind === "expression" && statement.value === reading.node;
    if (reading.kind === "raised" && reading.seen.assumptions.length === 0) return undefined;
    const [found, attempt] =
      reading.kind === "query"
        ? (this.completed(reading, statement) ?? [reading, start])
        : (this.search(reading, statement) ?? []);
    if (!found || !attempt) return undefined;
    const outer = outerReferences(found);
    if (standsAlone || outer.length === 0) return [found, statement];
    const survey = attempt === USUAL ? this.usual : this.surveyFor(attempt, statement).survey;
    for (const [chain, later] of consumersOf(survey.source.body, reading.node)) {
      const around = readingsOf(this.django, survey, chain).at(-1);
      if (around?.kind === "query" && outerReferences(around).length === 0) return [around, later];
    }
    const alone = this.read(reading.node, { ...attempt, outer: outer.flatMap(({ span }) => span ?? []) }, statement);
    return alone?.kind === "query" && outerReferences(alone).length === 0 ? [alone, statement] : undefined;
  }

  /** For a query that leaves out conditions or fields that aren't known: one with a caller's arguments that doesn't. */
  private completed(partial: Reading, statement: Statement): [Reading, Attempt] | undefined {
    const leavesOut = ({ seen }: Reading): boolean => seen.assumptions.some(({ tag }) => tag === "omittedArgument");
    for (let example = 0; example < MAX_COMPLETIONS && leavesOut(partial); example++) {
      const attempt = { flipped: [], example };
      const reading = this.read(partial.node, attempt, statement);
      if (!this.surveyFor(attempt, statement).options.example?.isFound) break;
      if (reading?.kind === "query" && !leavesOut(reading)) return [reading, attempt];
    }
    return undefined;
  }

  private search(failed: Reading, statement: Statement): [Reading, Attempt] | undefined {
    const { node } = failed;
    // With its only step left out, a query would say nothing about what is written.
    const [only, ...others] = linksOf(node).filter(({ kind }) => kind === "call");
    const kept = others.length === 0 ? only?.end : undefined;
    const limit = this.django.py.spent + 2 * SEARCH_STEPS;
    for (const leavesOut of [false, true]) {
      for (let example = -1; example < (leavesOut ? 2 : MAX_EXAMPLES); example++) {
        if (example >= 0 && this.django.py.spent > limit) break;
        const attempt = {
          flipped: [],
          leavesOut,
          kept: leavesOut ? kept : undefined,
          example: example < 0 ? undefined : example,
        };
        const first = example < 0 && !leavesOut ? failed : this.read(node, attempt, statement);
        if (this.surveyFor(attempt, statement).options.example?.isFound === false) break;
        const found = this.flipping(first, attempt, statement, limit);
        if (found) return found;
      }
    }
    return undefined;
  }

  /** Takes the latest of the failure's branches the other way, and goes on from the next failure. */
  private flipping(
    first: Reading | undefined,
    start: Attempt,
    statement: Statement,
    limit: number,
  ): [Reading, Attempt] | undefined {
    let [reading, attempt] = [first, start];
    while (reading && reading.kind !== "query") {
      const conditions = reading.seen.assumptions.flatMap(({ branch }) => branch?.condition ?? []);
      const { flipped } = attempt;
      const next = conditions.findLast((each) => !flipped.includes(each) && !this.flipped.has(each));
      if (next === undefined || this.django.py.spent > limit || flipped.length >= (start.example ? 1 : MAX_FLIPS))
        return undefined;
      attempt = { ...attempt, flipped: [...flipped, next] };
      reading = this.read(reading.node, attempt, statement);
    }
    return reading && [reading, attempt];
  }

  private read(node: Expression, attempt: Attempt, statement: Statement): Reading | undefined {
    return readingsOf(this.django, this.surveyFor(attempt, statement).survey, node).at(-1);
  }

  private surveyFor(attempt: Attempt, statement: Statement): { survey: Survey<Fetch>; options: SurveyOptions } {
    const { django, usual } = this;
    const scope = statementsAt(usual.source.body, statement.start).find(({ kind }) => kind === "function");
    const key = JSON.stringify([scope?.start, attempt]);
    const known = this.surveys.get(key);
    if (known) return known;
    const options: SurveyOptions = {
      flipped: new Set([...this.flipped, ...attempt.flipped]),
      isThorough: attempt.isThorough,
      example: attempt.example === undefined ? undefined : { number: attempt.example, isFound: false },
      standIn: (callee, call, reason) =>
        reason === undefined
          ? outerValue(call, attempt)
          : attempt.leavesOut && call.span?.end !== attempt.kept
            ? leftOutStep(callee, call, reason)
            : undefined,
    };
    const made = { options, survey: new Survey(django.py, usual.source, (value) => fetchOf(django, value), options) };
    this.surveys.set(key, made);
    return made;
  }
}

function outerValue(call: Call, { outer = [] }: Attempt): Value | undefined {
  const isOuter = ({ file, start, end }: Span): boolean =>
    file === call.span?.file && start <= call.span.start && call.span.end <= end;
  if (call.site.name !== "OuterRef" || !outer.some(isOuter)) return undefined;
  const value = call.unknown("it is a value of the outer query's row");
  call.py.assume(assuming("outerReference", value.text));
  return value;
}
