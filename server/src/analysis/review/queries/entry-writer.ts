import { type Django, mayQuoteSecret } from "../../../django";
import type { MadeOperation } from "../../../django/query/operations";
import { isInstalledCode, type Range, type Statement, statementsAt, unrecorded } from "../../../python";
import type { Span } from "../../../values/span";
import { encloses, spanEncloses } from "../../rules/code/code";
import type { OpenFile } from "../../workspace/open-project";
import { SourceText } from "../../workspace/source-text";
import type { Declaration } from "./declarations";
import type { Clue, Extras, IndexedQuery, IndexedStatement, Origin, Place } from "./entries";
import type { Site } from "./sites";
import { type Outcome, statementsOf } from "./statements";

/** Where branches give more other statements than this, further mixes of them may give still others. */
const FEW_VARIANTS = 2;

function nameOf(statement: Statement): string[] {
  return statement.kind === "function"
    ? [statement.definition.name]
    : statement.kind === "class"
      ? [statement.name.text]
      : [];
}

/** Turns the sites of one file into entries. */
export class EntryWriter {
  private readonly numbers = new Map<string, number>();
  private readonly django: Django;
  private readonly texts = new Map<string, SourceText>();
  private readonly secrets = new Map<string, boolean>();

  constructor(private readonly file: OpenFile) {
    this.django = file.project.django;
  }

  /** The statements so far, which entries refer to by number. */
  get sql(): string[] {
    return [...this.numbers.keys()];
  }

  entryOf(site: Site): IndexedQuery[] {
    const { node, form, use, operations } = site;
    const outcomes = operations.map((operation) => statementsOf(operation, this.file.connect));
    const statements = operations.flatMap((operation, at) => this.statementsOf(site, operation, outcomes[at]));
    const isAssumed = site.isAssumed || outcomes.some((each) => each.isAssumed);
    const refusal = outcomes.find((each) => each.error)?.error;
    // A queryset that can't be fetched may still be a part of another, as with an `OuterRef`.
    const isRefused = refusal !== undefined && !isAssumed && use === "sent";
    const error = site.error ?? (isRefused ? refusal : undefined);
    const unknown =
      site.unknown ?? outcomes.find((each) => each.unknown)?.unknown ?? (refusal && `it may raise ${refusal}`);
    const failure =
      statements.length > 0 ? {} : error === undefined ? { unknown: this.told(unknown) } : { error: this.told(error) };
    const others = this.othersOf(site, statements);
    const isWorthTelling = form !== "variable" && use !== "part" && (error ?? unknown) !== undefined;
    if (statements.length === 0 && !others && !isWorthTelling) return [];
    const steps = operations
      .flatMap(({ history = [] }) => history.map(({ span }) => this.originOf(span, node)))
      .filter((origin) => origin !== undefined);
    const builders = [...new Map(steps.map((origin) => [origin.join(), origin])).values()];
    const [place, fetcher] = [this.placeOf(node), site.fetcher && this.placeOf(site.fetcher)];
    const rest = {
      fetcher: fetcher && fetcher.line < place.line ? fetcher : undefined,
      others,
      ways: site.ways,
      builders: builders.length > 0 ? builders : undefined,
      isAssumed: isAssumed || undefined,
      isQueryset: site.lazy && (true as const),
    };
    return [{ ...place, scope: this.scopeOf(node), form, use, statements, ...rest, ...failure }];
  }

  /** `name` is that of the class. */
  declared(name: Range, { rows, sketches }: Declaration): IndexedQuery {
    const statements: IndexedStatement[] = [
      ...(rows ? this.numbersOf(rows) : []).map((sql) => ({ sql, isOpen: true }) as const),
      ...sketches.map((sql) => ({ sql: this.numberOf(sql), isSketch: true }) as const),
    ];
    return { ...this.placeOf(name), scope: "", form: "query", use: "declared", statements, isAssumed: true };
  }

  clue(node: Range, clue: Clue): Extras["clues"][number] {
    return { ...this.placeOf(node), scope: this.scopeOf(node), ...clue };
  }

  /** An entry of another version, which has its own list of statements. */
  adopted(query: IndexedQuery, sql: readonly string[]): IndexedQuery {
    const renumbered = (each: IndexedStatement): IndexedStatement => ({
      ...each,
      sql: this.numberOf(sql[each.sql] ?? ""),
    });
    return { ...query, statements: query.statements.map(renumbered), others: query.others?.map(renumbered) };
  }

  numbersOf(operation: MadeOperation): number[] {
    return statementsOf(operation, this.file.connect).statements.map(({ sql }) => this.numberOf(sql));
  }

  private othersOf({ others = [] }: Site, usual: readonly IndexedStatement[]): IndexedStatement[] | undefined {
    const all = others.flatMap((site) =>
      site.operations.flatMap((each) => this.statementsOf(site, each, statementsOf(each, this.file.connect))),
    );
    const keyOf = ({ sql, values }: IndexedStatement): string => JSON.stringify([sql, values]);
    const distinct = new Map(all.map((each) => [keyOf(each), each]));
    for (const each of usual) distinct.delete(keyOf(each));
    const statements = [...distinct.values()];
    if (statements.length === 0) return undefined;
    const varies = new Set(statements.map(({ sql }) => sql)).size > FEW_VARIANTS;
    return varies ? statements.map((each) => ({ ...each, isOpen: true })) : statements;
  }

  private numberOf(sql: string): number {
    if (!this.numbers.has(sql)) this.numbers.set(sql, this.numbers.size);
    return this.numbers.get(sql) ?? 0;
  }

  private placeOf({ start, end }: Range): Place {
    const { source } = this.file;
    const { line, column, endLine } = source.region({ file: source.file, start, end });
    return { start, end, line, column, endLine };
  }

  private scopeOf({ start }: Range): string {
    return statementsAt(this.file.locator.source.body, start).flatMap(nameOf).join(".");
  }

  private statementsOf(site: Site, operation: MadeOperation, outcome: Outcome | undefined): IndexedStatement[] {
    const { span, statement, history = [] } = operation;
    const isOwn = statement?.file === this.file.source.file && encloses(statement, site.node);
    const origin = this.originOf(span ?? (isOwn ? undefined : statement), site.node);
    // Other code has built it, and the conditions on the way there may have left steps out.
    const isHandedOver = history.some((step) => step.span && statement && !spanEncloses(statement, step.span));
    // What follows the first statement are prefetches and cascades.
    const isOpen = site.isOpen === true || (isHandedOver && site.conditions.length > 0);
    return (outcome?.statements ?? []).map(({ sql, values, fallback }, at) => {
      const told = values?.map((value) => (typeof value === "string" && this.isSecret(value) ? null : value));
      return { sql: this.numberOf(sql), values: told, origin, fallback, isOpen: (at === 0 && isOpen) || undefined };
    });
  }

  isSecret(text: string): boolean {
    const { django } = this;
    if (!this.secrets.has(text))
      this.secrets.set(
        text,
        unrecorded(django.py.sources, () => mayQuoteSecret(django, text)),
      );
    return this.secrets.get(text) === true;
  }

  private told(message: string | undefined): string | undefined {
    return message !== undefined && this.isSecret(message)
      ? "its message is withheld, since it may quote a secret"
      : message;
  }

  /** Undefined for a part of the chain itself, and outside the project's own code. */
  private originOf(span: Span | undefined, node: Range): Origin | undefined {
    const { project, source } = this.file;
    if (!span || (span.file === source.file && encloses(node, span))) return undefined;
    const { file } = span;
    if (!file.startsWith(`${project.root}/`) || isInstalledCode(file)) return undefined;
    const sections = project.sources.sectionsOf(file);
    const number = sections.findLastIndex(({ start }) => start <= span.start);
    const text =
      this.texts.get(file) ?? new SourceText(file, unrecorded(project.sources, () => project.sources.read(file)) ?? "");
    this.texts.set(file, text);
    const { line, endLine } = text.region({ file, start: sections[number]?.start ?? 0, end: span.start });
    return [file, number, endLine - line];
  }
}
