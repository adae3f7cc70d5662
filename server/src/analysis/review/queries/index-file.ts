import { type Django, mayQuoteSecret, whyUnreadable } from "../../../django";
import type { Operation } from "../../../orm/operation";
import { isInstalledCode, type Range, type Statement, statementsAt, statementsIn } from "../../../python";
import { Survey, unrecorded } from "../../../python";
import type { Span } from "../../../values/span";
import { fetchOf } from "../../locate/chain-values";
import type { OpenFile } from "../../workspace/open-project";
import { SourceText } from "../../workspace/source-text";
import type { Workspace } from "../../workspace/workspace";
import { otherWays } from "./branches";
import { type IndexedFile, type IndexedQuery, type IndexedStatement, isTestFile, type Origin } from "./entries";
import { type Site, Sites } from "./sites";
import { type Outcome, statementsOf } from "./statements";

const holds = (outer: Range, inner: Range): boolean => outer.start <= inner.start && inner.end <= outer.end;

function nameOf(statement: Statement): string[] {
  return statement.kind === "function"
    ? [statement.definition.name]
    : statement.kind === "class"
      ? [statement.name.text]
      : [];
}

/** Turns the sites of one file into entries. */
class FileIndexer {
  readonly sql = new Map<string, number>();
  private readonly django: Django;
  private readonly texts = new Map<string, SourceText>();
  private readonly secrets = new Map<string, boolean>();

  constructor(private readonly file: OpenFile) {
    this.django = file.project.django;
  }

  /** `others` are what it sends where branches go other ways. */
  entryOf(site: Site, others: readonly Operation[] = []): IndexedQuery[] {
    const { node, form, use, operations } = site;
    const { source, locator, connect } = this.file;
    const outcomes = operations.map((operation) => statementsOf(operation, connect));
    const statements = operations.flatMap((operation, at) => this.statementsOf(site, operation, outcomes[at]));
    const variants = this.variantsOf(site, others, statements);
    const isAssumed = site.isAssumed || outcomes.some((each) => each.isAssumed);
    const refusal = outcomes.find((each) => each.error)?.error;
    // A queryset that can't be fetched may still be a part of another, as with an `OuterRef`.
    const isRefused = refusal !== undefined && !isAssumed && use === "sent";
    const error = site.error ?? (isRefused ? refusal : undefined);
    const unknown =
      site.unknown ?? outcomes.find((each) => each.unknown)?.unknown ?? (refusal && `it may raise ${refusal}`);
    const failure =
      statements.length > 0 ? {} : error === undefined ? { unknown: this.told(unknown) } : { error: this.told(error) };
    if (statements.length === 0 && (form === "variable" || use === "part" || (error ?? unknown) === undefined))
      return [];
    const { line, column, endLine } = source.region({ file: source.file, start: node.start, end: node.end });
    const scope = statementsAt(locator.source.body, node.start).flatMap(nameOf).join(".");
    const steps = operations
      .flatMap(({ history = [] }) => history.map(({ span }) => this.originOf(span, node)))
      .filter((origin) => origin !== undefined);
    const builders = [...new Map(steps.map((origin) => [origin.join(), origin])).values()];
    const place = { start: node.start, end: node.end, line, column, endLine, scope };
    const rest = {
      builders: builders.length > 0 ? builders : undefined,
      isAssumed: isAssumed || undefined,
      isOpen: site.isOpen === true || this.varies(statements, variants) || undefined,
      isQueryset: site.lazy && (true as const),
    };
    return [{ ...place, form, use, statements: [...statements, ...variants], ...rest, ...failure }];
  }

  /** Where branches give several other statements, further mixes of them may give more. */
  private varies(usual: readonly IndexedStatement[], variants: readonly IndexedStatement[]): boolean {
    const count = (statements: readonly IndexedStatement[]): number => new Set(statements.map(({ sql }) => sql)).size;
    return count([...usual, ...variants]) > count(usual) + 2;
  }

  private variantsOf(
    site: Site,
    operations: readonly Operation[],
    usual: readonly IndexedStatement[],
  ): IndexedStatement[] {
    const all = operations.flatMap((each) => this.statementsOf(site, each, statementsOf(each, this.file.connect)));
    const keyOf = ({ sql, values }: IndexedStatement): string => JSON.stringify([sql, values]);
    const variants = new Map(all.map((each) => [keyOf(each), each]));
    for (const each of usual) variants.delete(keyOf(each));
    return Array.from(variants.values(), (each) => ({ ...each, fallback: "branch" }));
  }

  private statementsOf({ node }: Site, operation: Operation, outcome: Outcome | undefined): IndexedStatement[] {
    const origin = this.originOf(operation.span, node);
    return (outcome?.statements ?? []).map(({ sql, values, fallback }) => {
      if (!this.sql.has(sql)) this.sql.set(sql, this.sql.size);
      const told = values?.map((value) => (typeof value === "string" && this.isSecret(value) ? null : value));
      return { sql: this.sql.get(sql) ?? 0, values: told, origin, fallback };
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
    if (!span || (span.file === source.file && holds(node, span))) return undefined;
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

/** Each outermost function with its statements, and the runs of statements between them. */
function* scopesIn(body: readonly Statement[]): Generator<{ owner?: Statement; statements: Statement[] }> {
  const outside = [...statementsIn(body, ({ kind }) => kind !== "function")];
  yield { statements: outside };
  for (const owner of outside) {
    if (owner.kind === "function") yield { owner, statements: [...statementsIn(owner.definition.body)] };
  }
}

/** Compiles every query of a file. `isSecret` says that the result must not be stored. */
export function indexFile(workspace: Workspace, file: OpenFile): { indexed: IndexedFile; isSecret: boolean } {
  const { project, locator, source } = file;
  const { django, sources } = project;
  const indexer = new FileIndexer(file);
  const unreadable = whyUnreadable(sources, source.file);
  // Tests are most of a project's code, and asking their callers tells little.
  const isLocal = isTestFile(project.root, source.file);
  const survey = new Survey(django.py, locator.source, (value) => fetchOf(django, value), { isLocal });
  const queries: IndexedQuery[] = [];
  const faults = workspace.faults;
  let broken: number | undefined;
  for (const { owner, statements } of unreadable === undefined ? scopesIn(locator.source.body) : []) {
    broken ??= statements.find(({ kind }) => kind === "broken")?.start;
    const sites = new Sites(django, survey);
    for (const statement of statements) workspace.guarded(() => sites.add(statement), undefined);
    // A test's call counts only for what it shows of the lines that it leads to.
    const found = sites
      .finish()
      .filter(({ form, operations }) => !isLocal || form !== "call" || operations.some(({ span }) => span));
    const others =
      isLocal || !owner ? undefined : workspace.guarded(() => otherWays(django, survey, statements, found), undefined);
    for (const site of found)
      queries.push(...workspace.guarded(() => indexer.entryOf(site, others?.get(site.node)), []));
    if (owner?.kind === "function") survey.forget(owner);
  }
  const name = source.file.slice(project.root.length + 1);
  const lineAt = (start: number): number => source.region({ file: source.file, start, end: start }).line;
  const notes = [
    ...(broken === undefined
      ? []
      : [`${name} has a syntax error at line ${lineAt(broken)}, so queries there are not seen.`]),
    ...(unreadable === undefined ? [] : [`${name} can't be read: ${unreadable}.`]),
    ...(workspace.faults > faults ? [`An internal error left queries of ${name} out.`] : []),
  ];
  const sql = [...indexer.sql.keys()];
  const indexed: IndexedFile = {
    queries: queries.sort((a, b) => a.start - b.start),
    sql,
    sections: sources.sectionsOf(source.file).map(({ start }) => lineAt(start)),

    vendor: django.vendor(),
    notes,
    isPartial: (unreadable ?? broken) !== undefined || undefined,
  };
  // Only SQL that was written by hand has text of the project's in it.
  return { indexed, isSecret: sql.some((each) => each.match(/'[^']{4,}'/g)?.some((text) => indexer.isSecret(text))) };
}
