import { isDeepStrictEqual } from "node:util";
import type { Vendor } from "../../orm/connection";
import { columnSql, tableSql } from "../../orm/ddl/names";
import { autoKeyOf, plainTable, tableDefinition } from "../../orm/ddl/table";
import type { SqliteValue } from "../../orm/fields/sqlite-literal";
import { postgresLiteral } from "../../orm/fields/postgres-literal";
import type { Model } from "../../orm/schema/model";
import { engineOf } from "../engines";
import type { RawResult, Request, Results, SavepointAction } from "../messages";
import type { DatabaseWorker } from "../database-worker";
import { bareName } from "../sql-text";
import type { Task } from "../task";
import { PreviewFailed } from "../types";
import { insertSql, type Row, type RowSource } from "./rows";

const ROWS_IN_A_STATEMENT = 500;
/** Loading a large fixture may take far longer than any query should. */
const BUILD_TIME_LIMIT = 120_000;

/** Sees a table's definition before it runs, and may throw. */
type Vet = (model: Model, definition: string) => Task<void>;

interface Setting {
  readonly timeLimit: number;
  /** There, a table lasts only as long as the transaction. */
  readonly isOnServer: boolean;
  readonly hasAllIndexes: boolean;
}

const NO_COLLATION = "the scratch database lacks it, so text may sort and compare otherwise";

const leftOut = (subject: string, reason: string): string => `${subject} is left out of the preview: ${reason}`;

/** `"billing"."invoice"` gives two. */
function nameParts(model: Model, vendor: Vendor): string[] {
  return tableSql(model, vendor).split(/(?<=")\.(?=")/);
}

/** Runs of rows that set the same columns, and so fit in one statement. */
function batches(rows: readonly Row[]): Row[][] {
  const all: Row[][] = [];
  for (const row of rows) {
    const batch = all.at(-1) ?? [];
    const like = batch[0]?.cells;
    const fits = like?.size === row.cells.size && like.size > 0 && [...like.keys()].every((key) => row.cells.has(key));
    if (fits && batch.length < ROWS_IN_A_STATEMENT) batch.push(row);
    else all.push([row]);
  }
  return all;
}

/** The tables of one source in one database. Each is built when a statement first names it, and kept for later previews. */
export class Tables {
  /** Each built table, with what went wrong in building it. */
  private readonly lasting = new Map<Model, readonly string[]>();
  /** The same for tables that were built inside the transaction, and go with it. */
  private readonly passing = new Map<Model, readonly string[]>();
  private readonly byName = new Map<string, Model[]>();
  private readonly vendor: Vendor;
  private wanted: Model[] = [];
  private hasChanges = false;
  private trial: { readonly request: Request; readonly result: RawResult } | undefined;

  private constructor(
    private readonly worker: DatabaseWorker,
    readonly source: RowSource,
    readonly setting: Setting,
  ) {
    this.vendor = source.connection.vendor;
    for (const model of this.areOurs ? source.schema.models : []) {
      if (model.isProxy || (model.declaration.requiredVendor ?? this.vendor) !== this.vendor) continue;
      const name = bareName(nameParts(model, this.vendor).at(-1) ?? "");
      const others = this.byName.get(name) ?? [];
      // Of several models on one table, the one with the most columns makes it.
      const twin = others.find((other) => tableSql(other, this.vendor) === tableSql(model, this.vendor));
      if (twin && twin.ownColumns.length >= model.ownColumns.length) continue;
      this.byName.set(name, [...others.filter((other) => other !== twin), model]);
    }
  }

  static *reset(worker: DatabaseWorker, source: RowSource, setting: Setting): Task<Tables> {
    const { data, connection } = source;
    const snapshot = data.kind === "snapshot" ? data.file : undefined;
    const zone = connection.storageZone.key ?? "UTC";
    const readOnly = data.kind === "server";
    yield* worker.request({ kind: "reset", zone, snapshot, readOnly, ...connection.session }, BUILD_TIME_LIMIT);
    return new Tables(worker, source, setting);
  }

  /** False when the database came with its tables. */
  get areOurs(): boolean {
    return this.source.data.kind !== "snapshot" && this.source.data.kind !== "server";
  }

  named(words: Iterable<string>): Model[] {
    return [...words].flatMap((word) => this.byName.get(word) ?? []);
  }

  /** Builds those that aren't there yet, and gives the problems of all. */
  *provide(models: readonly Model[], vet: Vet): Task<string[]> {
    const problems = [];
    // What the last preview could build only for itself is likely to be wanted again.
    for (const model of this.canLast ? this.wanted.splice(0) : []) yield* this.build(model, vet);
    for (const model of models) {
      const built = this.lasting.get(model) ?? this.passing.get(model) ?? (yield* this.build(model, vet));
      problems.push(...built);
    }
    return problems;
  }

  /** A rollback doesn't take PostgreSQL's sequences back, and rows with stated keys don't move them on. */
  *alignSequences(models: readonly Model[], drawn: ReadonlyMap<Model, bigint>): Task<void> {
    const statements = models.flatMap((model) => {
      const [key, sequence] = [autoKeyOf(model), this.sequenceOf(model)];
      if (!key || sequence === undefined) return [];
      const last = drawn.get(model) ?? `GREATEST(MAX(${columnSql(key)}), 0)`;
      return `SELECT setval(${sequence}, (SELECT ${last} + 1 FROM ${tableSql(model, this.vendor)} HAVING count(*) >= 0), false)`;
    });
    yield* this.change(statements);
  }

  /** The last key that a table's sequence has given. It moves the sequence on, so the table must be about to go. */
  *lastDrawn(model: Model): Task<bigint | undefined> {
    const sequence = this.sequenceOf(model);
    if (sequence === undefined) return undefined;
    const { rows } = yield* this.execute(`SELECT nextval(${sequence}) - 1`, [], true);
    return BigInt(String(rows[0]?.[0] ?? 0));
  }

  private sequenceOf(model: Model): string | undefined {
    const key = engineOf(this.vendor).hasSequences ? autoKeyOf(model) : undefined;
    const table = postgresLiteral(tableSql(model, this.vendor));
    return key && `pg_get_serial_sequence(${table}, ${postgresLiteral(key.column ?? "")})`;
  }

  /** Runs statements in the transaction. Gives the database's complaint about each, or null. */
  change(statements: readonly string[]): Task<readonly (string | null)[]> {
    this.hasChanges ||= statements.length > 0;
    return this.run(statements);
  }

  /** The result of a trial also answers the same statement, if that is the very next request. */
  *execute(sql: string, params: readonly SqliteValue[], mayWrite: boolean, isTrial = false): Task<RawResult> {
    this.hasChanges ||= mayWrite;
    const request = { kind: "execute", sql, params } as const;
    const { trial } = this;
    const isRepeat = trial !== undefined && isDeepStrictEqual(trial.request, request);
    const result = isRepeat ? trial.result : yield* this.request(request, this.setting.timeLimit);
    this.trial = isTrial && !mayWrite ? { request, result } : undefined;
    return result;
  }

  /** The tables that were built inside the transaction so far. */
  get builtInPassing(): Model[] {
    return [...this.passing.keys()];
  }

  /** `lost` are the tables that were built since a savepoint that is undone. */
  *savepoint(action: SavepointAction, id: number, lost: readonly Model[] = []): Task<void> {
    this.hasChanges = true;
    for (const model of lost) this.passing.delete(model);
    yield* this.request({ kind: "savepoint", action, id }, this.setting.timeLimit);
  }

  *rollBack(): Task<void> {
    this.wanted = this.setting.isOnServer ? [] : [...this.passing.keys()];
    this.passing.clear();
    this.hasChanges = false;
    yield* this.request({ kind: "rollBack" }, BUILD_TIME_LIMIT);
  }

  /** To make a table last, the transaction has to end, which would lose its changes. */
  private get canLast(): boolean {
    return !this.hasChanges && !this.setting.isOnServer;
  }

  private request<R extends Request>(request: R, timeLimit: number): Task<Results[R["kind"]]> {
    this.trial = undefined;
    return this.worker.request(request, timeLimit);
  }

  private *run(statements: readonly string[]): Task<readonly (string | null)[]> {
    if (statements.length === 0) return [];
    return yield* this.request({ kind: "build", statements, lasting: this.canLast }, BUILD_TIME_LIMIT);
  }

  private *missingCollations({ ownColumns }: Model): Task<Set<string>> {
    const names = [...new Set(ownColumns.flatMap(({ collation }) => collation ?? []))];
    const complaints = yield* this.run(names.map((name) => `SELECT 'a' = 'a' COLLATE "${name.replaceAll('"', '""')}"`));
    return new Set(names.filter((_, index) => complaints[index]));
  }

  private *build(model: Model, vet: Vet): Task<readonly string[]> {
    const { connection } = this.source;
    const missingCollations = yield* this.missingCollations(model);
    const { create, additions, omissions } = tableDefinition(model, connection, {
      // Django's are checked at a commit, which a preview never reaches.
      omitsForeignKeys: true,
      // The plain ones decide the order of rows that a query leaves open. The others take time, and may need extensions.
      indexes: this.setting.hasAllIndexes ? "all" : "plain",
      missingCollations,
    });
    yield* vet(model, [create, ...additions.map(({ sql }) => sql)].join(";"));
    const rows = this.source.rowsOf(model);
    const namespaces = nameParts(model, this.vendor).slice(0, -1);
    const refusal = (yield* this.run([...namespaces.map((name) => `CREATE SCHEMA IF NOT EXISTS ${name}`), create])).at(
      -1,
    );
    const problems = [
      ...Array.from(missingCollations, (name) => leftOut(`The collation \`${name}\``, NO_COLLATION)),
      ...omissions.map(({ subject, reason }) => leftOut(subject, reason)),
    ];
    if (refusal) {
      const [second] = yield* this.run([plainTable(model, connection)]);
      if (second) throw new PreviewFailed(`The table of ${model.label} can't be built: ${second}`);
      problems.push(
        `The table of ${model.label} has plain columns, without checks, defaults or collations: ${refusal}`,
      );
    }
    const complaints = yield* this.run(additions.map(({ sql }) => sql));
    for (const [index, { subject }] of additions.entries()) {
      const complaint = complaints[index];
      if (complaint) problems.push(leftOut(subject, complaint));
    }
    const all = problems.concat(yield* this.fill(model, batches(rows)));
    (this.canLast ? this.lasting : this.passing).set(model, all);
    return all;
  }

  /** A batch that is refused goes in again row by row, so that only the rows at fault are lost. */
  private *fill(model: Model, groups: readonly (readonly Row[])[]): Task<string[]> {
    if (groups.length === 0) return [];
    const complaints = yield* this.run(
      groups.map((rows) =>
        insertSql(
          model,
          rows.map(({ cells }) => cells),
          this.vendor,
        ),
      ),
    );
    const left = groups.flatMap((rows, index) => {
      const complaint = complaints[index];
      return complaint ? rows.map((row) => (rows.length > 1 ? row : row.refused(complaint))) : [];
    });
    const again = left.filter((each) => typeof each !== "string").map((row) => [row]);
    return [...left.filter((each) => typeof each === "string"), ...(yield* this.fill(model, again))];
  }
}
