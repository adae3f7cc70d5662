import type { Connection } from "../../../orm/connection";
import type { Placeholder } from "../../../orm/placeholder";
import type { Field } from "../../../orm/schema/field";
import type { Model } from "../../../orm/schema/model";
import type { Datum } from "../../../values/datum";
import { parentKey, type RowGenerator, USUAL_ROWS } from "../row-generator";
import type { SampleRow, Dataset } from "../dataset";
import { type Budget, type Cell, type Demand, giveUp, Solver } from "./cells";
import type { Conditions } from "./conditions";

/** The most rows that are made for a count to reach. */
const MOST_COPIES = 250n;

export interface Setting {
  readonly generator: RowGenerator;
  readonly dataset: Dataset;
  /** The query's, where its zone and its time matter. */
  readonly connection?: Connection;
  /** A placeholder's value, after its `convert`. */
  readonly given?: (placeholder: Placeholder) => Datum | undefined;
  readonly budget?: Budget;
  /** Makes one of the usual rows, which may refer to no others than usual ones. */
  readonly usualRow?: boolean;
  /** Each number leads to other choices. */
  readonly variant?: number;
  /** Values lie on the boundaries of what the conditions allow. */
  readonly atEdge?: boolean;
  /** How far from those boundaries they lie, where they have to be changed. */
  readonly spread?: number;
  /** Usual rows may be removed so that a subquery finds nothing. */
  readonly mayClear?: boolean;
}

/** A row in the making. */
export class Slot {
  /** Only for the columns that something has asked for. */
  readonly cells = new Map<Field, Cell>();
  /** The row of the dataset that it stands for. */
  existing: SampleRow | undefined;
  /** It has turned out to be the same row as another slot. */
  isMerged = false;

  constructor(
    private readonly problem: Problem,
    readonly model: Model,
    readonly index: number,
    /** The row is made only if none of these is null. */
    readonly gates: readonly Cell[],
  ) {}

  get isPresent(): boolean {
    return !this.isMerged && this.gates.every(({ value }) => value !== null);
  }

  valueOf(field: Field): Datum {
    const cell = this.cells.get(field);
    if (cell) return cell.value;
    return this.existing
      ? (this.existing.values.get(field) ?? null)
      : this.problem.generator.valueOf(field, this.index);
  }

  cell(field: Field): Cell {
    const cell = this.cells.get(field) ?? this.problem.newCell(field, this.index, this.valueOf(field));
    this.cells.set(field, cell);
    return cell;
  }
}

/** The rows that a join finds for one parent. */
export interface RowGroup {
  /** How many there are. Null for none. */
  readonly copies: Cell;
  readonly slot: Slot;
  /** The column that refers to the parent. Absent for the rows that a query starts from. */
  readonly link?: Field;
  /** An aggregate reads their number, so the parent must have no others. */
  isCounted?: boolean;
}

/** One attempt at rows that meet some demands. */
export class Problem {
  readonly solver: Solver;
  readonly generator: RowGenerator;
  readonly connection: Connection;
  readonly slots: Slot[] = [];
  readonly groups: RowGroup[] = [];
  /** Key cells that a join has given a row of its own. */
  readonly joined = new Set<Cell>();

  constructor(
    readonly setting: Setting,
    readonly conditions: Conditions,
    /** The rows as this attempt leaves them. */
    readonly dataset: Dataset,
    /** One of so many ways to go on, counted from 0. Another attempt picks differently. */
    readonly pick: (count: number) => number,
  ) {
    this.solver = new Solver(setting.budget);
    this.generator = setting.generator;
    this.connection = setting.connection ?? setting.generator.connection;
  }

  require(demand: Demand): void {
    if (!this.solver.impose(demand, { atEdge: this.setting.atEdge })) giveUp();
  }

  /** The index for a row that is new. */
  freshIndex(model: Model): number {
    return this.generator.spareIndex(model, this.dataset.serial++);
  }

  addSlot(model: Model, index = this.freshIndex(model), gates: readonly Cell[] = []): Slot {
    const slot = new Slot(this, model.concrete, index, gates);
    this.slots.push(slot);
    return slot;
  }

  /** There may be exactly one, one or more, at most one, or any number of them. */
  addGroup(
    model: Model,
    gates: readonly Cell[],
    allowed: "one" | "some" | "optional" | "any",
    link?: Field,
    index?: number,
  ): RowGroup {
    const most = allowed === "some" || allowed === "any" ? MOST_COPIES : 1n;
    const fit = (wanted: Datum): Datum | undefined => {
      if (wanted === null) return allowed === "optional" || allowed === "any" ? null : undefined;
      return typeof wanted === "bigint" && wanted >= 1n && wanted <= most ? wanted : undefined;
    };
    const copies: Cell = { value: 1n, demands: [], fit, alternatives: () => [1n, 2n, 3n, null] };
    const group = { copies, slot: this.addSlot(model, index, [...gates, copies]), link };
    this.groups.push(group);
    return group;
  }

  newCell(field: Field, index: number, value: Datum): Cell {
    const { generator, setting } = this;
    const domain = generator.domainOf(field);
    const target = parentKey(field);
    const alternatives = (): Datum[] => {
      const count = Math.min(USUAL_ROWS, target ? generator.countOf(target.model) : USUAL_ROWS);
      const usual = Array.from({ length: count }, (_, each) => (each + index) % count);
      const indexes = setting.usualRow && target ? usual : [Math.max(index, USUAL_ROWS), ...usual, index + 40];
      const values = indexes.map((each) => (target ? generator.valueOf(target, each) : domain.natural(each)));
      return [...values.filter((each) => each !== null), ...(domain.choices?.slice(0, 30) ?? []), null];
    };
    const isFixed = setting.usualRow && field === field.model.pk;
    const fit = (wanted: Datum): Datum | undefined => {
      if (isFixed) return undefined;
      return wanted === null ? (field.null ? null : undefined) : domain.fit(wanted);
    };
    return { value, demands: [], fit, alternatives };
  }
}
