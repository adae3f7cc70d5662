import type { Connection } from "../../orm/connection";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import type { Schema } from "../../orm/schema/schema";
import type { Datum } from "../../values/datum";
import { ContentTypes } from "../content-types";
import type { Cells, Row, RowSource } from "../tables/rows";
import { RowGenerator } from "./row-generator";
import { solve } from "./solver/solve";
import { type SampleRow, Dataset } from "./dataset";

/** Made-up rows for every table, as they are before a query shapes them. */
export class SampleData implements RowSource {
  readonly data = { kind: "sample" } as const;
  readonly problems = [];
  readonly contentTypes: ContentTypes;
  readonly generator: RowGenerator;
  private readonly rows = new Map<Model, readonly SampleRow[]>();

  constructor(
    readonly schema: Schema,
    readonly connection: Connection,
    isFilled = false,
  ) {
    this.contentTypes = new ContentTypes(schema);
    this.generator = new RowGenerator(connection, this.contentTypes, isFilled);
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

  newDataset(): Dataset {
    return new Dataset((model) => this.usualRows(model));
  }

  cellsOf({ values }: SampleRow): Cells {
    const cells = new Map<Field, string>();
    for (const [field, value] of values) cells.set(field, this.cellOf(field, value));
    return cells;
  }

  cellOf(field: Field, value: Datum): string {
    return value === null ? "NULL" : this.generator.domainOf(field).literal(value);
  }

  private usualRows(model: Model): readonly SampleRow[] {
    const rows = this.rows.get(model) ?? this.make(model);
    this.rows.set(model, rows);
    return rows;
  }

  private make(model: Model): readonly SampleRow[] {
    const { generator } = this;
    const indexes = Array.from({ length: generator.countOf(model) }, (_, index) => index);
    const fields = model.ownColumns.filter(({ generated }) => !generated);
    const plain = (index: number): SampleRow => ({
      index,
      values: new Map(fields.map((field) => [field, generator.valueOf(field, index)])),
    });
    if (generator.builtInRows(model)) return indexes.map((index) => ({ ...plain(index), pinned: new Set(fields) }));
    const { uniqueSets, checks } = generator.rulesOf(model);
    if (checks.length === 0 && uniqueSets.length === 1 && !model.pk.keyParts) return indexes.map(plain);
    let dataset = new Dataset(() => []);
    for (const index of indexes) {
      dataset =
        solve({ generator, dataset, usualRow: true }, (problem) => void problem.addSlot(model, index)) ?? dataset;
    }
    return dataset.rowsOf(model).map(({ index, values }) => ({ index, values }));
  }
}
