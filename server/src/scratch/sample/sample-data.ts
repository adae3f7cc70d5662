import type { Connection } from "../../orm/connection";
import type { Model } from "../../orm/schema/model";
import type { Schema } from "../../orm/schema/schema";
import { ContentTypes } from "../content-types";
import type { Cells, Row, RowSource } from "../tables/rows";
import { Population } from "./population";
import { solve } from "./solver/solve";
import { type SampleRow, World } from "./world";

/** Made-up rows for every table, as they are before a query shapes them. */
export class SampleData implements RowSource {
  readonly data = { kind: "sample" } as const;
  readonly problems = [];
  readonly contentTypes: ContentTypes;
  readonly population: Population;
  private readonly rows = new Map<Model, readonly SampleRow[]>();

  constructor(
    readonly schema: Schema,
    readonly connection: Connection,
  ) {
    this.contentTypes = new ContentTypes(schema);
    this.population = new Population(connection, this.contentTypes);
  }

  rowsOf(model: Model): readonly Row[] {
    let problem: string | undefined;
    const report = (complaint: string): string =>
      (problem ??= `The table of ${model.label} refuses some sample rows: ${complaint}`);
    return this.usualRows(model).map((row) => {
      const cells = this.cellsOf(row);
      // NULL passes most checks, and suits a column of any type.
      const sparse = new Map(
        Array.from(cells, ([field, cell]) => [field, field.null && !field.relation ? "NULL" : cell]),
      );
      return { cells, refused: () => ({ cells: sparse, refused: report }) };
    });
  }

  newWorld(): World {
    return new World((model) => this.usualRows(model));
  }

  cellsOf({ values }: SampleRow): Cells {
    return new Map(
      Array.from(values, ([field, value]) => [
        field,
        value === null ? "NULL" : this.population.domainOf(field).literal(value),
      ]),
    );
  }

  private usualRows(model: Model): readonly SampleRow[] {
    const rows = this.rows.get(model) ?? this.make(model);
    this.rows.set(model, rows);
    return rows;
  }

  private make(model: Model): readonly SampleRow[] {
    const { population } = this;
    const indexes = Array.from({ length: population.countOf(model) }, (_, index) => index);
    const fields = model.ownColumns.filter(({ generated }) => !generated);
    const plain = (index: number): SampleRow => ({
      index,
      values: new Map(fields.map((field) => [field, population.valueOf(field, index)])),
    });
    if (population.builtInRows(model)) return indexes.map((index) => ({ ...plain(index), pinned: new Set(fields) }));
    const { uniqueSets, checks } = population.rulesOf(model);
    if (checks.length === 0 && uniqueSets.length === 1 && !model.pk.keyParts) return indexes.map(plain);
    let world = new World(() => []);
    for (const index of indexes) {
      world = solve({ population, world, usualRow: true }, (puzzle) => void puzzle.addSlot(model, index)) ?? world;
    }
    return world.rowsOf(model).map(({ index, values }) => ({ index, values }));
  }
}
