import { cellReader } from "../orm/fields/cell";
import { fillPlaceholders, inlineParameters, sqliteValue, type SqliteValue, sqlLiteral } from "../orm/fields/literal";
import type { Statement } from "../orm/operation";
import { Placeholder } from "../orm/placeholder";
import type { Field } from "../orm/schema/field";
import type { Model } from "../orm/schema/model";
import type { Datum } from "../values/datum";
import { Raised } from "../values/errors";
import { postgresReader } from "./cells/postgres";
import { sqliteReader } from "./cells/sqlite";
import { refuseHandWritten, refuseHandWrittenTable, refuseSideEffects } from "./hand-written";
import { CANCELLED, MOST_CHARACTERS, MOST_COUNTED, MOST_ROWS, type RawResult } from "./messages";
import { type Role, SampleArguments } from "./sample/arguments";
import { SampleData } from "./sample/sample-data";
import { Shaper, type Trial } from "./sample/shaper";
import { outline } from "./sql-text";
import { columnSql, ifPossible, isExpected, tableSql } from "./tables/rows";
import type { Tables } from "./tables/tables";
import { type DataSource, type Executed, PreviewFailed, type PreviewOptions } from "./types";

const MOST_PROBLEMS = 20;
/** The limit by which Django's `get` can be told. */
const ROWS_FOR_GET = 21n;

/** The statements of one explanation, in a transaction that `close` rolls back. */
export class Preview {
  private readonly noticed: Set<string>;
  private readonly sampleArguments: SampleArguments;
  private readonly shaper: Shaper | undefined;
  /** Turned off, the sample rows stay as they are. */
  isShaping = true;
  /** The tables whose sequences are where Django would find them. */
  private readonly aligned = new Set<Model>();
  private rowsCutAt: number | undefined;
  private isClosed = false;

  constructor(
    private readonly tables: Tables,
    private readonly options: PreviewOptions,
    private readonly release: () => void,
  ) {
    const { source } = tables;
    this.noticed = new Set(source.problems);
    this.sampleArguments = new SampleArguments(options.connection, (field, role) => this.storedValue(field, role));
    this.shaper = source instanceof SampleData ? new Shaper(source, options.connection) : undefined;
  }

  get data(): DataSource {
    return this.tables.source.data;
  }

  get problems(): readonly string[] {
    const all = [...this.noticed];
    const more = all.length - MOST_PROBLEMS;
    return more > 1 ? [...all.slice(0, MOST_PROBLEMS), `The data has ${more} more problems`] : all;
  }

  /** A value for an unknown argument: one that its column holds, where it has a column. */
  sample(placeholder: Placeholder, statement?: Statement): Promise<Datum> {
    return this.sampleArguments.valueOf(placeholder, statement);
  }

  async contentTypeId(model: Model): Promise<bigint> {
    if (this.tables.areOurs) return this.tables.source.contentTypes.idOf(model);
    const [app, name] = [model.appLabel, model.modelName].map((text) =>
      sqlLiteral(text, this.options.connection.vendor),
    );
    const id = await this.cell(`SELECT id FROM django_content_type WHERE app_label = ${app} AND model = ${name}`);
    if (typeof id === "bigint") return id;
    throw new PreviewFailed(`The database has no content type for ${model.label}. \`manage.py migrate\` makes it`);
  }

  /** Adds sample rows that the statement matches, and ones that it just misses. */
  async shape(statement: Statement, valueOf: (placeholder: Placeholder) => Datum | undefined): Promise<void> {
    const { query, kind, params } = statement;
    if (!this.shaper || !this.isShaping || !query || kind === "insert") return;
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
    await this.shaper.shape({
      query,
      isSingle: query.limit === ROWS_FOR_GET,
      given: converted,
      attempt: async () => (canTry ? this.trial(statement, values).catch(undefinedIfExpected) : undefined),
    });
  }

  async execute(statement: Statement, params: readonly Datum[]): Promise<Executed> {
    this.guard(statement);
    const result = await this.run(statement.sql, params);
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
    await this.tables.rollBack().catch(() => undefined);
    this.release();
  }

  private get mindsRawSql(): boolean {
    return this.tables.setting.isOnServer && !this.options.allowsRawSql;
  }

  private guard(statement: Statement): void {
    if (this.mindsRawSql) refuseHandWritten(statement);
  }

  private async provide(models: readonly Model[]): Promise<void> {
    if (this.isClosed) throw new PreviewFailed("The preview is closed");
    const vet = async (model: Model, definition: string): Promise<void> => {
      if (!this.mindsRawSql) return;
      refuseHandWrittenTable(model);
      await refuseSideEffects(definition, this.tables);
    };
    for (const problem of await this.tables.provide(models, vet)) this.noticed.add(problem);
    for (const model of models) {
      const changes = this.shaper?.changesOf(model) ?? [];
      if (changes.length > 0) this.aligned.delete(model);
      await this.tables.change(changes);
    }
  }

  private async trial({ sql, columns = [], query }: Statement, params: readonly Datum[]): Promise<Trial> {
    const result = await this.run(sql, params);
    const at = columns.findIndex(
      ({ expression }) => expression?.kind === "column" && expression.field === query?.model.pk,
    );
    const key = query?.limit === ROWS_FOR_GET ? columns[at] : undefined;
    return { rowCount: result.rowCount, keys: key && this.driverRows(result).map((row) => key.read(row[at] ?? null)) };
  }

  private async run(sql: string, params: readonly Datum[]): Promise<RawResult> {
    const { tables } = this;
    const { vendor } = this.options.connection;
    const isSqlite = vendor === "sqlite";
    const text = isSqlite ? fillPlaceholders(sql, params, () => "?") : inlineParameters(sql, params, vendor);
    const { words, mayWrite } = outline(text, vendor);
    if (mayWrite && this.data.kind === "server") {
      throw new PreviewFailed("The server's data is read-only here, so a write is compiled and not run");
    }
    if (this.mindsRawSql) await refuseSideEffects(text, tables);
    const models = tables.named(words);
    await this.provide(models);
    if (mayWrite) {
      await tables.alignSequences(models.filter((model) => !this.aligned.has(model)));
      for (const model of models) this.aligned.add(model);
    }
    if (this.options.signal?.aborted) throw new PreviewFailed(CANCELLED);
    return tables.execute(text, isSqlite ? params.map(sqliteValue) : [], mayWrite);
  }

  private driverRows({ columns, rows }: RawResult): Datum[][] {
    const { connection } = this.options;
    const readers = columns.map(({ type }): ((cell: SqliteValue) => Datum) => {
      if (connection.vendor === "sqlite") return sqliteReader(type);
      const read = postgresReader(type, connection);
      return (cell) => read(cell === null ? null : String(cell));
    });
    return rows.map((row) => readers.map((read, index) => read(row[index] ?? null)));
  }

  private async cell(sql: string): Promise<Datum | undefined> {
    const result = await this.run(sql.replaceAll("%", "%%"), []).catch(undefinedIfExpected);
    return result && ifPossible(() => this.driverRows(result)[0]?.[0]);
  }

  /** Most arguments take their value from the first row that has one, so that together they tend to match it. */
  private async storedValue(field: Field, role: Role): Promise<Datum | undefined> {
    const { connection } = this.options;
    const [table, column] = [tableSql(field.model, connection.vendor), columnSql(field)];
    const sorted = role === "least" || role === "most" ? [field] : field.model.keyFields;
    const order = sorted
      .map((each) => columnSql(each) + (role === "last" || role === "most" ? " DESC" : ""))
      .join(", ");
    const cell = await this.cell(
      `SELECT ${column} FROM ${table} WHERE ${column} IS NOT NULL ORDER BY ${order} LIMIT 1`,
    );
    return cell === undefined ? undefined : ifPossible(() => cellReader(field, connection, true)(cell));
  }
}

function undefinedIfExpected(error: unknown): undefined {
  if (isExpected(error)) return undefined;
  throw error;
}
