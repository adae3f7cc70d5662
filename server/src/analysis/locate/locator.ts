import { type Django, djangoOf } from "../../django";
import type { Operation } from "../../orm/operation";
import {
  covers,
  during,
  Evaluation,
  expressionsAt,
  expressionsOf,
  partsOf,
  Reads,
  statementsAt,
  statementsIn,
  Survey,
  Unknown,
} from "../../python";
import type { Expression, Interpreter, SourceFile, Statement, StatementOf, SurveyOptions, Value } from "../../python";
import { ABOUT_VALUES } from "../../values/assumption-parts";
import { stemsFrom, assuming } from "../../values/assumptions";
import type { DateTime } from "../../values/datetime";
import type { Raised } from "../../values/errors";
import { assumptionText } from "../report/assumptions";
import { chainsAt, chainsIn, isInComment, linksOf } from "./chains";
import { branchesAmong, type Located } from "./located";
import { overriddenSettings } from "./overrides";
import { failsInLibrary, type Fetch, fetchOf, type Reading, readingsOf } from "./chain-values";
import { Retries } from "./retries";

/** Finds the queries in one version of a file. A function is evaluated when it is first asked about. */
export class Locator {
  readonly source: SourceFile;
  private readonly django: Django;
  /** For what the user points at, and for the whole file: the second consults no callers, which would take too long. */
  private readonly survey: Survey<Fetch>;
  private readonly overview: Survey<Fetch>;
  private readonly retries: Retries;
  private atOtherTime: Survey<undefined> | undefined;

  /** `flipped` holds the conditions of `Located.branches` that are to go the other way. */
  constructor(
    py: Interpreter,
    file: string | SourceFile,
    private readonly flipped?: ReadonlySet<string>,
  ) {
    this.source = typeof file === "string" ? (py.sources.parse(file) ?? { path: file, text: "", body: [] }) : file;
    this.django = djangoOf(py);
    this.survey = new Survey(py, this.source, (value) => fetchOf(this.django, value), { flipped });
    this.overview = new Survey(py, this.source, (value) => fetchOf(this.django, value), {
      flipped,
      isLocal: true,
    });
    this.retries = new Retries(this.django, this.survey, flipped);
  }

  /** The same file, with one more condition going the other way. */
  flipping(condition: string): Locator {
    return new Locator(this.django.py, this.source, new Set([...(this.flipped ?? []), condition]));
  }

  /** The functions that the answers about an outermost one, or else about the top level, rest on. */
  readsOf(owner: StatementOf<"function"> | undefined): Reads {
    return new Reads().include(this.overview.readsOf(owner)).include(this.survey.readsOf(owner));
  }

  forget(owner: StatementOf<"function">): void {
    this.overview.forget(owner);
  }

  /** Whether an expression sends statements, or would if it were fetched, or fails in the attempt. */
  isQuery(node: Expression): boolean {
    const seen = this.survey.at(node);
    return seen !== undefined && (seen.effects.length > 0 || seen.note !== undefined || seen.raised !== undefined);
  }

  /** Undefined where it raises, and for a constant. */
  valueOf(node: Expression): Value | undefined {
    return this.overview.at(node)?.value;
  }

  /** `options` are those of the survey that found the query. */
  raises(node: Expression, { isLocal }: SurveyOptions): boolean {
    return (isLocal ? this.overview : this.survey).at(node)?.raised !== undefined;
  }

  isQuerySet(node: Expression): boolean {
    return this.overview.at(node)?.note !== undefined;
  }

  /** What fetching a queryset or a page would do. */
  fetchOf(node: Expression): Operation | undefined {
    const note = this.overview.at(node)?.note;
    return note && "steps" in note ? note : undefined;
  }

  /** What an expression sends, with its parts. */
  operationsOf(node: Expression): readonly Operation[] {
    return (this.overview.at(node)?.effects ?? []) as readonly Operation[];
  }

  /** Whether the values that the source states lead to an expression. */
  isReached(node: Expression): boolean {
    return this.overview.at(node)?.isUnreached === false;
  }

  /** The value that an expression would have if the clock showed another time. Every call must name the same time. */
  valueAtTime(node: Expression, now: DateTime): Value | undefined {
    const survey = (this.atOtherTime ??= new Survey(this.django.py, this.source, () => undefined, { isLocal: true }));
    return during(new Evaluation(now), () => survey.at(node)?.value);
  }

  /** The chain under the cursor, or the queryset that a variable there holds. */
  at(offset: number): Located | undefined {
    const statement = statementsAt(this.source.body, offset).at(-1);
    const chain = statement && chainsAt(expressionsOf(statement), offset).at(-1);
    if (!statement || !chain || isInComment(this.source, chain, offset)) return undefined;
    const readings = readingsOf(this.django, this.survey, chain);
    const [first] = readings;
    const isOnVariable = first?.node.kind === "name" && covers(first.node, offset);
    const reading = isOnVariable ? first : readings.at(-1);
    // What is read straight from the result, such as `.in_bulk().values()`, still belongs to the query.
    const next = linksOf(chain).find(
      (link) => link.kind === "attribute" && link.owner === reading?.node && link.owner.kind === "call",
    );
    return reading && offset < (next ?? reading.node).end ? this.shown(reading, statement) : undefined;
  }

  /** The outermost query of the first statement that starts in this range. */
  startingIn(start: number, end: number): Located | undefined {
    const overlaps = (statement: Statement): boolean => statement.start < end && statement.end > start;
    for (const statement of statementsIn(this.source.body, overlaps)) {
      const found = statement.start >= start && statement.start < end ? this.outermost(statement) : undefined;
      if (found) return found;
    }
    return undefined;
  }

  /** Every query that is written in the file, or in one statement's own expressions: inner ones too, in source order. */
  all(only?: Statement): Located[] {
    return (only ? [only] : [...statementsIn(this.source.body)]).flatMap((statement) =>
      expressionsOf(statement)
        .flatMap((chain) => this.readingsIn(chain, this.overview))
        .filter(({ node, seen }) => node.kind !== "name" && !seen.isUnreached)
        .map((reading) => this.located(reading, statement)),
    );
  }

  /** The reading of a chain and of each chain inside it, outer ones first. */
  private readingsIn(chain: Expression, survey: Survey<Fetch>): Reading[] {
    const own = readingsOf(this.django, survey, chain).slice(-1);
    return [...own, ...chainsIn(chain).flatMap((inner) => this.readingsIn(inner, survey))];
  }

  private outermost(statement: Statement): Located | undefined {
    for (const node of expressionsOf(statement)) {
      const [reading] = this.readingsIn(node, this.survey);
      const seen = this.survey.at(node);
      if (!reading || !seen) continue;
      // In `a.count() + b.count()` no one chain accounts for all that is sent.
      // Nor does one in a comprehension, which may run many times.
      const isRepeated = partsOf(node).some(
        (part) => part.kind === "comprehension" && covers(part, reading.node.start),
      );
      const isPart =
        reading.kind === "query" &&
        reading.seen.effects.length < seen.effects.length + Number(isRepeated && seen.effects.length > 0);
      return this.shown(isPart ? { kind: "query", node, seen } : reading, statement);
    }
    return undefined;
  }

  /** What to show for a reading that the user points at. */
  private shown(reading: Reading, statement: Statement): Located {
    const { node, seen } = reading;
    const found = this.retries.answer(reading, statement);
    if (found) return this.located(...found);
    const unknown = (reason: string): Located => this.located({ kind: "unknown", node, seen, reason }, statement);
    if (reading.kind === "query")
      return unknown("it has an `OuterRef`, so its SQL depends on the query that it becomes a part of");
    if (reading.kind === "raised" && reading.error.span?.file !== this.source.path && failsInLibrary(reading.error))
      return unknown(
        `the code of an installed package could not be followed: ${reading.error.message.replace(/\.$/, "")}`,
      );
    const isMisspelt = reading.kind === "raised" && reading.error.misspelling !== undefined;
    const hearsay = reading.kind === "raised" && !isMisspelt ? this.annotationBehind(reading.error) : undefined;
    const doubt = seen.assumptions.find(({ branch, tag }) => !branch && !(isMisspelt && ABOUT_VALUES.has(tag)));
    const guess = hearsay ?? (doubt && assumptionText(doubt));
    if (reading.kind === "unknown" || !guess) return this.located(reading, statement);
    return unknown(`if ${guess}, it raises ${reading.error.type}: ${reading.error.message.replace(/\.$/, "")}`);
  }

  /** An annotation may lie, as where a key is passed for an instance. */
  private annotationBehind({ span }: Raised): string | undefined {
    const parts = span?.file === this.source.path ? expressionsAt(this.source.body, span.end - 1) : [];
    const culprit = parts.find((part) => part.kind === "name" && part.end === span?.end);
    const value = culprit && this.survey.at(culprit)?.value;
    return value instanceof Unknown && value.facts.parameter
      ? `\`${value.text}\` is what its annotation says`
      : undefined;
  }

  private located(reading: Reading, statement: Statement): Located {
    const { node, seen } = reading;
    const placed = {
      span: { file: this.source.path, start: node.start, end: node.end },
      node,
      statement,
      options: reading.options ?? this.survey.options,
    };
    if (reading.kind === "unknown") return { kind: "unknown", reason: reading.reason, ...placed };
    const { callFailure, value = null } = seen;
    const isCutShort =
      callFailure !== undefined &&
      reading.kind === "query" &&
      !reading.fetch &&
      !seen.assumptions.some((each) => stemsFrom(each, callFailure));
    const assumptions = [...seen.assumptions, ...(isCutShort ? [assuming("callSendsNothing", callFailure)] : [])];
    assumptions.push(...overriddenSettings(this.source, node));
    const branches = branchesAmong(assumptions);
    const evaluated = { assumptions, branches, operations: seen.effects as readonly Operation[], ...placed };
    if (reading.kind === "raised") return { kind: "raised", error: reading.error, ...evaluated };
    const operations = reading.fetch ? [...evaluated.operations, reading.fetch] : evaluated.operations;
    return { kind: "query", value, isLazy: reading.fetch !== undefined, ...evaluated, operations };
  }
}
