import { columnSql, tableSql } from "../orm/ddl/names";
import { cellReader } from "../orm/fields/cell";
import { sqlLiteral } from "../orm/fields/literal";
import type { Statement } from "../orm/operation";
import { Placeholder } from "../orm/placeholder";
import type { Field } from "../orm/schema/field";
import type { Model } from "../orm/schema/model";
import type { Vendor } from "../orm/connection";
import type { Datum } from "../values/datum";
import { Raised } from "../values/errors";
import { C_COLLATION, restsOnCodePoints } from "./collation";
import { engineOf } from "./engines";
import { refuseHandWritten, refuseHandWrittenTable, refuseSideEffects } from "./hand-written";
import { CANCELLED, MOST_CHARACTERS, MOST_COUNTED, MOST_ROWS, type RawResult } from "./messages";
import { type Role, SampleArguments } from "./sample/arguments";
import { needsShaping } from "./sample/goals";
import { SampleData } from "./sample/sample-data";
import { RowShaper, type Trial, type ShapingRequest } from "./sample/row-shaper";
import { Savepoints } from "./savepoints";
import { outline, type SqlOutline } from "./sql-text";
import { deleteRules } from "./tables/delete-rules";
import { ifPossible, isExpected } from "./tables/rows";
import type { Tables } from "./tables/tables";
import { type Task, finished } from "./task";
import { type DataSource, type Executed, PreviewFailed, type PreviewOptions } from "./types";

const MOST_PROBLEMS = 20;
/** The limit by which Django's `get` can be told. */
const ROWS_FOR_GET = 21n;

export type ValueOf = (placeholder: Placeholder) => Datum | undefined;

/** The statements of one explanation, in a transaction that `close` rolls back. */
export class Preview {
  private readonly noticed: Set<string>;
  private readonly sampleArguments: SampleArguments;
  private readonly shaper: RowShaper | undefined;
  /** Turned off, the sample rows stay as they are. */
  isShaping = true;
  /** The SQL of the statements for which one sample row is too few. */
  wantSeveral: ReadonlySet<string> = new Set();
  private blocks: Savepoints;
  /** The tables that statements have written to. */
  private readonly written = new Set<Model>();
  private hasRun = false;
  /** One text is shaped for, tried and then run. */
  private outlined: { readonly sql: string; readonly outline: SqlOutline } | undefined;
  private rowsCutAt: number | undefined;
  private isClosed = false;

  constructor(
    private readonly tables: Tables,
    private readonly options: PreviewOptions,
    private readonly release: () => void,
  ) {
    const { source } = tables;
    this.blocks = new Savepoints(tables);
    this.noticed = new Set(source.problems);
    this.sampleArguments = new SampleArguments(options.connection, (field, role) => this.storedValue(field, role));
    this.shaper = source instanceof SampleData ? new RowShaper(source, options.connection) : undefined;
  }

  /** The keys of the models that have no content type in the user's database. */
  private readonly untyped = new Set<string>();

  get data(): DataSource {
    return this.tables.source.data;
  }

  get vendor(): Vendor {
    return this.options.connection.vendor;
  }

  get problems(): readonly string[] {
    const all = [...this.noticed];
    const more = all.length - MOST_PROBLEMS;
    return more > 1 ? [...all.slice(0, MOST_PROBLEMS), `The data has ${more} more problems`] : all;
  }

  /** A value for an unknown argument: one that its column holds, where it has a column. */
  sample(placeholder: Placeholder, statement?: Statement): Task<Datum> {
    return this.sampleArguments.valueOf(placeholder, statement);
  }

  *contentTypeId(model: Model): Task<bigint> {
    if (this.tables.areOurs) return this.tables.source.contentTypes.idOf(model);
    const [app, name] = [model.appLabel, model.modelName].map((text) =>
      sqlLiteral(text, this.options.connection.vendor),
    );
    const id = yield* this.cell(`SELECT id FROM django_content_type WHERE app_label = ${app} AND model = ${name}`);
    if (typeof id === "bigint") return id;
    // Django would make one now, which no row refers to.
    this.noticed.add(`The database has no content type for ${model.label}. \`manage.py migrate\` makes it`);
    const last = yield* this.cell("SELECT MAX(id) FROM django_content_type");
    return (typeof last === "bigint" ? last : 0n) + BigInt([...this.untyped.add(model.key)].indexOf(model.key) + 1);
  }

  /** Adds sample rows that the statement matches, and ones that it just misses. */
  *shape(statement: Statement, valueOf: ValueOf): Task<void> {
    const request = this.shapingRequest(statement, valueOf);
    if (request) yield* this.shaper?.shape(request) ?? [];
  }

  /**
   * The same for a statement that others come before. The rows are always shaped as they were before any write, so
   * that the code has to start over: at once where it has written, else at its end. A statement that isn't the
   * `isWanted` one changes the rows only if it finds none.
   */
  *shapeFor(statement: Statement, valueOf: ValueOf, isWanted: boolean): Task<"kept" | "changed" | "restarted"> {
    const { shaper } = this;
    const request = this.shapingRequest(statement, valueOf);
    if (!shaper || !request) return "kept";
    const readsWritten = this.namedIn(statement).some((model) => this.written.has(model));
    if (!isWanted || readsWritten) {
      // What the code wrote itself is what it is meant to find, and `exists()` is meant to find nothing at times.
      const givesRows = statement.columns?.some(({ expression }) => expression?.kind === "column") && !readsWritten;
      const found = request.isSingle || givesRows ? (yield* request.attempt())?.rowCount : undefined;
      const isTooFew = found === 0 || (found === 1 && this.wantSeveral.has(statement.sql));
      if (!isTooFew && !(request.isSingle && givesRows && found !== 1)) return "kept";
    } else if (!request.isSingle && !needsShaping(request.query)) return "kept";
    const [before, hasWritten, hasRun] = [shaper.state, this.written.size > 0, this.hasRun];
    if (hasWritten) yield* this.restart();
    yield* shaper.shape(request);
    return hasWritten ? "restarted" : hasRun && shaper.state !== before ? "changed" : "kept";
  }

  /** Opens or ends a block of statements that can be taken back by itself. Blocks nest. */
  *block(action: "begin" | "commit" | "rollBack"): Task<void> {
    if (action === "begin") this.blocks.begin();
    else if (action === "commit") yield* this.blocks.commit();
    else {
      const undone = yield* this.blocks.rollBack();
      this.shaper?.forget(undone);
    }
  }

  /** Takes back every statement. The sample rows keep their shape, and the sample arguments their values. */
  *restart(): Task<void> {
    yield* this.tables.rollBack();
    this.blocks = new Savepoints(this.tables);
    this.shaper?.forget();
    this.written.clear();
    this.hasRun = false;
  }

  private namedIn({ sql }: Statement): Model[] {
    return this.tables.named(this.outlineOf(sql).words);
  }

  private outlineOf(sql: string): SqlOutline {
    if (this.outlined?.sql !== sql) this.outlined = { sql, outline: outline(sql, this.vendor) };
    return this.outlined.outline;
  }

  private shapingRequest(statement: Statement, valueOf: ValueOf): ShapingRequest | undefined {
    const { query, kind, params } = statement;
    if (!this.shaper || !this.isShaping || !query || kind === "insert") return undefined;
    this.guard(statement);
    // The query's placeholders are not those of the statement, which convert their values further.
    const given = new Map(
      params.filter((each) => each instanceof Placeholder).map((each) => [each.name, valueOf(each)]),
    );
    const converted = (placeholder: Placeholder): Datum | undefined => {
      const value = given.get(placeholder.name);
      return value === undefined ? undefined : ifPossible(() => placeholder.convert(value));
    };
    const values = params.map((param) => (param instanceof Placeholder ? converted(param) : param));
    const canTry = kind === "select" && values.every((value) => value !== undefined);
    const attempt = (): Task<Trial | undefined> => unlessRefused(canTry ? this.trial(statement, values) : undefined);
    return { query, isSingle: query.limit === ROWS_FOR_GET, given: converted, attempt };
  }

  *execute(statement: Statement, params: readonly Datum[]): Task<Executed> {
    this.guard(statement);
    this.hasRun = true;
    const result = yield* this.run(statement.sql, params);
    const { columns, rowsRead = Infinity } = statement;
    const kept = this.driverRows({ ...result, rows: result.rows.slice(0, rowsRead) });
    const rowCount = Math.min(result.rowCount, rowsRead);
    if (this.rowsCutAt !== undefined) {
      this.noticed.add(`Only the first ${this.rowsCutAt} rows of a statement are read, so those after it may differ`);
    }
    if (kept.length < rowCount) this.rowsCutAt = kept.length;
    if (kept.length < Math.min(rowCount, MOST_ROWS)) {
      this.noticed.add(`The rows are too large to read them all: the limit is ${MOST_CHARACTERS / 1e6} MB`);
    }
    if (
      engineOf(this.vendor).lacksCollations &&
      !this.tables.setting.isOnServer &&
      restsOnCodePoints(statement, kept)
    ) {
      this.noticed.add(C_COLLATION);
    }
    if (rowCount === MOST_COUNTED && result.stoppedCounting) {
      this.noticed.add(`Counting stopped at ${rowCount} rows. There are more, or the query never ends`);
    }
    try {
      return {
        columns: (columns ?? result.columns).map(({ name }) => name),
        rows: columns ? kept.map((row) => columns.map(({ read }, index) => read(row[index] ?? null))) : kept,
        driverRows: kept,
        rowCount,
        changed: result.changed,
      };
    } catch (error) {
      if (!(error instanceof Raised && this.shaper && columns?.some(({ type }) => type?.hooks?.fromCell !== undefined)))
        throw error;
      throw new PreviewFailed(`A field's \`from_db_value\` can't read the made-up rows: ${error.message}`);
    }
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    // A process that fails here has ended, and its changes with it.
    await finished(this.tables.rollBack()).catch(() => undefined);
    this.release();
  }

  private get mindsRawSql(): boolean {
    return this.tables.setting.isOnServer && !this.options.allowsRawSql;
  }

  private guard(statement: Statement): void {
    if (this.mindsRawSql) refuseHandWritten(statement);
  }

  private *provide(models: readonly Model[]): Task<void> {
    if (this.isClosed) throw new PreviewFailed("The preview is closed");
    const { mindsRawSql, tables } = this;
    function* vet(model: Model, definition: string): Task<void> {
      if (!mindsRawSql) return;
      refuseHandWrittenTable(model, tables.setting.hasAllIndexes);
      yield* refuseSideEffects(definition, tables);
    }
    for (const problem of yield* this.tables.provide(models, vet)) this.noticed.add(problem);
    const all = models.flatMap((model) => {
      const changes = this.shaper?.changesOf(model) ?? [];
      if (changes.length > 0) this.blocks.aligned.delete(model);
      this.blocks.prepared.add(model);
      return changes;
    });
    yield* this.tables.change(all);
  }

  private *trial({ sql, columns = [], query }: Statement, params: readonly Datum[]): Task<Trial> {
    const result = yield* this.run(sql, params, true);
    const at = columns.findIndex(
      ({ expression }) => expression?.kind === "column" && expression.field === query?.model.pk,
    );
    const key = query?.limit === ROWS_FOR_GET ? columns[at] : undefined;
    return { rowCount: result.rowCount, keys: key && this.driverRows(result).map((row) => key.read(row[at] ?? null)) };
  }

  private *run(written: string, params: readonly Datum[], isTrial = false): Task<RawResult> {
    const { tables } = this;
    const { vendor, now } = this.options.connection;
    const { withClockAt, bind } = engineOf(vendor);
    const { text, values } = bind(
      this.options.isClockSet ? withClockAt(written, `'${now.isoformat()}'`) : written,
      params,
    );
    const { words, mayWrite } = this.outlineOf(text);
    if (mayWrite && this.data.kind === "server") {
      throw new PreviewFailed("The server's data is read-only here, so a write is compiled and not run");
    }
    if (this.mindsRawSql) yield* refuseSideEffects(text, tables);
    const models = tables.named(words);
    yield* this.provide(models);
    if (mayWrite) {
      const { aligned, drawn } = this.blocks;
      yield* tables.alignSequences(
        models.filter((model) => !aligned.has(model)),
        drawn,
      );
      for (const model of models) {
        aligned.add(model);
        drawn.delete(model);
      }
      // The table that a write changes is the first that it names.
      for (const model of models.slice(0, 1)) this.written.add(model);
      yield* this.blocks.set();
    }
    if (this.options.signal?.aborted) throw new PreviewFailed(CANCELLED);
    const rules = deleteRules(mayWrite && words.has("delete") ? models : [], this.options.connection);
    yield* this.provide(rules.models);
    const complaint = (yield* tables.change(rules.setUp)).find((each) => each);
    if (complaint) throw new PreviewFailed(`The database's on_delete rules can't be set up: ${complaint}`);
    try {
      return yield* tables.execute(text, values, mayWrite, isTrial);
    } finally {
      yield* tables.change(rules.tearDown);
    }
  }

  private driverRows({ columns, rows }: RawResult): Datum[][] {
    const { connection } = this.options;
    const readers = columns.map(({ type }) => engineOf(connection.vendor).reader(type, connection));
    return rows.map((row) => readers.map((read, index) => read(row[index] ?? null)));
  }

  private *cell(sql: string): Task<Datum | undefined> {
    const result = yield* unlessRefused(this.run(sql.replaceAll("%", "%%"), []));
    return result && ifPossible(() => this.driverRows(result)[0]?.[0]);
  }

  /** Most arguments take their value from the first row that has one, so that together they tend to match it. */
  private *storedValue(field: Field, role: Role): Task<Datum | undefined> {
    const { connection } = this.options;
    const [table, column] = [tableSql(field.model, connection.vendor), columnSql(field)];
    const sorted = role === "least" || role === "most" ? [field] : field.model.keyFields;
    const order = sorted
      .map((each) => columnSql(each) + (role === "last" || role === "most" ? " DESC" : ""))
      .join(", ");
    const cell = yield* this.cell(
      `SELECT ${column} FROM ${table} WHERE ${column} IS NOT NULL ORDER BY ${order} LIMIT 1`,
    );
    return cell === undefined ? undefined : ifPossible(() => cellReader(field, connection, true)(cell));
  }
}

function* unlessRefused<Result>(task: Task<Result> | undefined): Task<Result | undefined> {
  try {
    return task && (yield* task);
  } catch (error) {
    if (isExpected(error)) return undefined;
    throw error;
  }
}
