import type { Connection } from "../../orm/connection";
import { tableSql } from "../../orm/ddl/names";
import type { Model } from "../../orm/schema/model";
import type { Datum } from "../../values/datum";
import type { DatabaseWorker } from "../database-worker";
import { engineOf } from "../engines";
import type { RawResult, Request, Results } from "../messages";
import { finished } from "../task";
import { PreviewFailed } from "../types";
import { fillDialect } from "./dialects";
import { type FillStep, leftOut, tableFill } from "./table-fill";
import type { Sizes } from "./values";

/** In all tables together. They are held in memory. */
export const MOST_ROWS_IN_ALL = 5_000_000;

const QUERY_TIME_LIMIT = 20_000;
const BUILD_TIME_LIMIT = 600_000;

export interface PlanDatabaseOptions {
  readonly connection: Connection;
  /** In place of synthetic rows: a copy of a SQLite file, or the tables of a server, read-only. */
  readonly snapshot?: string;
  readonly serverUrl?: string;
  readonly signal?: AbortSignal;
}

interface Filling {
  /** All that decides its content. */
  readonly key: string;
  /** A fill that was cancelled goes on from here. */
  steps: FillStep[];
  isPlain: boolean;
  rows: number;
  readonly problems: string[];
}

/** What earlier plans have left in a database. */
export interface Contents {
  readonly setting: string;
  /** By quoted name, the one used last at the end. */
  readonly tables: Map<string, Filling>;
  /** Takes back what was changed for the last plan. */
  readonly undo: string[];
}

export interface FilledTable {
  readonly rows: number;
  readonly problems: readonly string[];
}

/** A database of tables at real size, lent to one plan. It is not the one that previews run on, so none waits for a fill. */
export class PlanDatabase {
  constructor(
    private readonly holder: { readonly worker: DatabaseWorker; contents?: Contents },
    private readonly options: PlanDatabaseOptions,
    private readonly release: () => void,
  ) {}

  get connection(): Connection {
    return this.options.connection;
  }

  /** Gives the tables their rows, unless they have them. `during` wraps each fill. */
  async provide(
    models: readonly Model[],
    sizes: Sizes,
    during: (model: Model, work: () => Promise<void>) => Promise<void>,
  ): Promise<Map<Model, FilledTable>> {
    const { tables } = await this.contents();
    const fillings = new Map<Model, Filling>();
    for (const model of models) {
      const name = tableSql(model, this.connection.vendor);
      const { steps, problems } = await this.fillOf(model, sizes, false);
      const [key, known] = [JSON.stringify(steps), tables.get(name)];
      const fresh = { key, steps: [...steps], isPlain: false, rows: sizes(model), problems: [...problems] };
      const filling = known?.key === key ? known : fresh;
      tables.delete(name);
      tables.set(name, filling);
      fillings.set(model, filling);
    }
    for (const name of [...tables.keys()].slice(0, -models.length)) {
      if ([...tables.values()].reduce((sum, { rows }) => sum + rows, 0) <= MOST_ROWS_IN_ALL) break;
      await this.build([`DROP TABLE IF EXISTS ${name}`]);
      tables.delete(name);
    }
    for (const [model, filling] of fillings) {
      if (filling.steps.length > 0) await during(model, () => this.fill(model, filling, sizes));
    }
    return fillings;
  }

  async count(model: Model): Promise<number> {
    const { rows } = await this.run(`SELECT count(*) FROM ${tableSql(model, this.connection.vendor)}`);
    return Number(rows[0]?.[0]);
  }

  /** Runs SQL in the transaction. With `params` it has Django's placeholders. */
  async run(sql: string, params?: readonly Datum[]): Promise<RawResult> {
    await this.contents();
    const { text, values } = params ? engineOf(this.connection.vendor).bind(sql, params) : { text: sql, values: [] };
    return this.request({ kind: "execute", sql: text, params: values }, QUERY_TIME_LIMIT);
  }

  /** Does some work with these statements in effect, and takes back both. Undefined if the database refuses one of them. */
  async having<Result>(statements: readonly string[], work: () => Promise<Result>): Promise<Result | undefined> {
    await this.request({ kind: "savepoint", action: "set", id: 1 }, QUERY_TIME_LIMIT);
    try {
      const complaints = await this.request({ kind: "build", statements, lasting: false }, BUILD_TIME_LIMIT);
      return complaints.some((each) => each !== null) ? undefined : await work();
    } finally {
      await finished(this.holder.worker.request({ kind: "savepoint", action: "undo", id: 1 }, BUILD_TIME_LIMIT));
    }
  }

  /**
   * Sets a column in the rows that `keys` selects, until the next plan. This can't be left to a rollback: PostgreSQL uses
   * no index that was built in the transaction of an update.
   */
  async plant(table: string, key: string, column: string, value: string, keys: string): Promise<void> {
    const { undo } = await this.contents();
    const saved = `querysight_saved_${undo.length}`;
    const chosen = `WHERE ${key} IN (SELECT k FROM ${saved})`;
    await this.build([
      `CREATE TABLE ${saved} AS SELECT ${key} AS k, ${column} AS v FROM ${table} WHERE ${key} IN (${keys})`,
      `UPDATE ${table} SET ${column} = ${value} ${chosen}`,
    ]);
    undo.unshift(
      `UPDATE ${table} SET ${column} = (SELECT v FROM ${saved} WHERE k = ${table}.${key}) ${chosen}`,
      `DROP TABLE ${saved}`,
    );
  }

  async close(): Promise<void> {
    const { worker, contents } = this.holder;
    const statements = contents?.undo.splice(0) ?? [];
    try {
      await finished(worker.request({ kind: "rollBack" }, BUILD_TIME_LIMIT));
      if (statements.length > 0)
        await finished(worker.request({ kind: "build", statements, lasting: true }, BUILD_TIME_LIMIT));
    } catch (error) {
      // A process that fails here has ended, and its tables with it.
      if (!(error instanceof PreviewFailed)) throw error;
    } finally {
      // A file or a server may have changed by the next plan.
      if (this.options.snapshot ?? this.options.serverUrl) this.holder.contents = undefined;
      this.release();
    }
  }

  private async contents(): Promise<Contents> {
    const { connection, snapshot, serverUrl } = this.options;
    const zone = connection.storageZone.key ?? "UTC";
    const reset = { kind: "reset", zone, snapshot, readOnly: serverUrl !== undefined, ...connection.session } as const;
    const setting = JSON.stringify(reset);
    if (this.holder.contents?.setting === setting) return this.holder.contents;
    this.holder.contents = undefined;
    await this.request(reset, BUILD_TIME_LIMIT);
    if (serverUrl === undefined) await this.build(fillDialect(connection.vendor).settings);
    return (this.holder.contents = { setting, tables: new Map(), undo: [] });
  }

  private async fillOf(model: Model, sizes: Sizes, isPlain: boolean): Promise<ReturnType<typeof tableFill>> {
    const names = [...new Set(model.ownColumns.flatMap(({ collation }) => collation ?? []))];
    const complaints = await this.build(
      names.map((name) => `SELECT 'a' = 'a' COLLATE "${name.replaceAll('"', '""')}"`),
    );
    const missingCollations = new Set(names.filter((_, index) => complaints[index]));
    return tableFill(model, { connection: this.connection, sizes, missingCollations, isPlain });
  }

  private async fill(model: Model, filling: Filling, sizes: Sizes): Promise<void> {
    for (let [step] = filling.steps; step; [step] = filling.steps) {
      const [complaint] = await this.build([step.sql]);
      if (!complaint || step.optional !== undefined) {
        if (complaint) filling.problems.push(leftOut(step.optional ?? "", complaint));
        // The count is a part of the last step, which a cancelled fill then repeats.
        if (filling.steps.length === 1) filling.rows = await this.count(model);
        filling.steps.shift();
      } else if (filling.isPlain) {
        throw new PreviewFailed(`The table of ${model.label} can't be filled: ${complaint}`);
      } else {
        filling.steps = [...(await this.fillOf(model, sizes, true)).steps];
        filling.isPlain = true;
        filling.problems.push(`The table of ${model.label} has plain columns, none of them unique: ${complaint}`);
      }
    }
  }

  private async build(statements: readonly string[]): Promise<Results["build"]> {
    return statements.length > 0 ? this.request({ kind: "build", statements, lasting: true }, BUILD_TIME_LIMIT) : [];
  }

  private request<R extends Request>(request: R, timeLimit: number): Promise<Results[R["kind"]]> {
    if (this.options.signal?.aborted) throw new PreviewFailed("The plan was cancelled");
    return finished(this.holder.worker.request(request, timeLimit));
  }
}
