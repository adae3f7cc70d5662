import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import type { Datum } from "../../values/datum";

export interface SampleRow {
  /** What its values were made from. */
  readonly index: number;
  readonly values: ReadonlyMap<Field, Datum>;
  /** Present once a query relies on the row: the columns that must stay as they are. */
  readonly pinned?: ReadonlySet<Field>;
}

/** The rows of every table: the usual ones, but for the tables that were changed. */
export class Dataset {
  constructor(
    private readonly usualRows: (model: Model) => readonly SampleRow[],
    private readonly changed = new Map<Model, readonly SampleRow[]>(),
    /** Counts the rows that were started, so that each gets an index of its own. */
    public serial = 0,
  ) {}

  copy(): Dataset {
    return new Dataset(this.usualRows, new Map(this.changed), this.serial);
  }

  rowsOf(model: Model): readonly SampleRow[] {
    return this.changed.get(model) ?? this.usualRows(model);
  }

  /** Adds a row, or puts it in the place of `old`. */
  put(model: Model, row: SampleRow, old?: SampleRow): void {
    const rows = this.rowsOf(model);
    this.changed.set(
      model,
      old && rows.includes(old) ? rows.map((each) => (each === old ? row : each)) : [...rows, row],
    );
  }

  remove(model: Model, isUnwanted: (row: SampleRow) => boolean): void {
    this.changed.set(
      model,
      this.rowsOf(model).filter((row) => !isUnwanted(row)),
    );
  }
}
