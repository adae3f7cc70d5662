import type { Connection } from "../../orm/connection";
import { columnSql, tableSql } from "../../orm/ddl/names";
import type { Placeholder } from "../../orm/placeholder";
import type { Query } from "../../orm/query/query";
import type { Model } from "../../orm/schema/model";
import type { Datum } from "../../values/datum";
import { insertSql } from "../tables/rows";
import type { Task } from "../task";
import { type Goal, keyVariants, match, nearMisses, needsShaping, richMatch } from "./goals";
import type { SampleData } from "./sample-data";
import type { Setting } from "./solver/problem";
import { solve } from "./solver/solve";
import { isSame } from "./values/order";
import type { SampleRow, Dataset } from "./dataset";

const MOST_ROUNDS = 7;
/** A count and not a time, so that the rows don't depend on the machine. */
const TESTS_IN_A_ROUND = 12_000;
const FARTHEST_OFFSET = 100;
/** A row that is only nice to have gets few attempts. */
const ATTEMPTS_FOR_EXTRAS = 4;

/** What the statement gave on the rows as they are now. */
export interface Trial {
  readonly rowCount: number;
  /** The primary key of each row, where it is among the columns. */
  readonly keys?: readonly Datum[];
}

export interface ShapingRequest {
  readonly query: Query;
  /** `get()` wants one row and no more. */
  readonly isSingle: boolean;
  readonly given: (placeholder: Placeholder) => Datum | undefined;
  /** Undefined where the statement can't be tried: a write, or one that the database refuses. */
  readonly attempt: () => Task<Trial | undefined>;
}

/**
 * Fits the sample rows of one preview to its queries. The solver knows only roughly what SQL does, so the database
 * checks each proposal.
 */
export class RowShaper {
  private dataset: Dataset;
  /** What each table of the database holds. */
  private readonly stored = new Map<Model, readonly SampleRow[]>();
  private readonly usual: Dataset;

  constructor(
    private readonly data: SampleData,
    private readonly connection: Connection,
  ) {
    data.generator.patterns.forgetFailures();
    this.dataset = this.usual = data.newDataset();
  }

  /** Stands for the rows as they are now. */
  get state(): object {
    return this.dataset;
  }

  /** After a rollback, these tables hold the usual rows again. Without `models`, all do. */
  forget(models: Iterable<Model> = [...this.stored.keys()]): void {
    for (const model of models) this.stored.delete(model);
  }

  *shape(request: ShapingRequest): Task<void> {
    let trial = request.isSingle ? yield* request.attempt() : undefined;
    const before = this.dataset;
    if (!trial?.rowCount && needsShaping(request.query)) {
      for (let round = 0; round < MOST_ROUNDS && !trial?.rowCount; round++) {
        const proposal = this.propose(before, request, round);
        if (proposal === before && round > 0) break;
        this.dataset = proposal;
        trial = yield* request.attempt();
        if (!trial) return;
      }
      if (!trial?.rowCount) this.dataset = before;
    }
    if (request.isSingle) this.keepFirst(request.query.model.concrete, trial?.keys ?? []);
  }

  /** The statements that bring a table up to date. */
  changesOf(model: Model): string[] {
    const [old, rows] = [this.stored.get(model) ?? this.usual.rowsOf(model), this.dataset.rowsOf(model)];
    if (old === rows) return [];
    this.stored.set(model, rows);
    // Everything after the first difference is written again, so that both databases hold the rows in one order.
    const differing = old.findIndex((row, index) => row !== rows[index]);
    const from = differing < 0 ? old.length : differing;
    const { vendor } = this.connection;
    const keys = old
      .slice(from)
      .map(
        ({ values }) =>
          `(${model.keyFields.map((field) => this.data.cellOf(field, values.get(field) ?? null)).join(", ")})`,
      );
    const key = `(${model.keyFields.map(columnSql).join(", ")})`;
    return [
      ...(keys.length > 0
        ? [`DELETE FROM ${tableSql(model, vendor)} WHERE ${keys.map((each) => `${key} = ${each}`).join(" OR ")}`]
        : []),
      ...rows.slice(from).map((row) => insertSql(model, [this.data.cellsOf(row)], vendor)),
    ];
  }

  private propose(before: Dataset, { query, isSingle, given }: ShapingRequest, round: number): Dataset {
    let dataset = before;
    const budget = { tests: TESTS_IN_A_ROUND };
    const add = (goal: Goal, setting: Partial<Setting>, attempts?: number): boolean => {
      const { connection, data } = this;
      const solved = solve(
        { generator: data.generator, connection, given, budget, dataset, ...setting },
        goal,
        attempts,
      );
      dataset = solved ?? dataset;
      return solved !== undefined;
    };
    if (round > 0) {
      add(match(query), { variant: round - 1, atEdge: round % 3 === 0, mayClear: round > 2 });
      return dataset;
    }
    // The first of the usual rows has children in every table, which makes for a fuller answer than a new row.
    const isSolvable = add(match(query, 0), { spread: 1 }, ATTEMPTS_FOR_EXTRAS) || add(match(query), {});
    if (isSingle) return dataset;
    if (isSolvable) {
      add(richMatch(query), { spread: 2 }, ATTEMPTS_FOR_EXTRAS);
      add(match(query), { variant: 1, atEdge: true }, ATTEMPTS_FOR_EXTRAS);
      const skipped = typeof query.offset === "bigint" && query.offset <= FARTHEST_OFFSET ? Number(query.offset) : 0;
      for (let made = 0; made < skipped; made++) if (!add(match(query), {})) break;
    }
    for (const goal of nearMisses(query)) add(goal, { atEdge: true }, ATTEMPTS_FOR_EXTRAS);
    for (const goal of keyVariants(query)) add(goal, {}, ATTEMPTS_FOR_EXTRAS);
    return dataset;
  }

  private keepFirst(model: Model, [first = null, ...others]: readonly Datum[]): void {
    const surplus = others.filter((key) => !isSame(key, first));
    if (surplus.length === 0) return;
    this.dataset = this.dataset.copy();
    this.dataset.remove(model, ({ values }) => surplus.some((key) => isSame(key, values.get(model.pk) ?? null)));
  }
}
