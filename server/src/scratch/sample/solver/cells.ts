import type { Datum } from "../../../values/datum";

/** A value that the solver may change. Columns that a join compares share one. */
export interface Cell {
  value: Datum;
  readonly demands: Demand[];
  /** The value as the cell would hold it. Undefined where it can't. */
  readonly fit: (wanted: Datum) => Datum | undefined;
  /** What to try when no demand has an idea. The first is not null. */
  readonly alternatives: () => Datum[];
}

/** Changes that are made together. */
export type Move = readonly (readonly [Cell, Datum])[];

export interface Demand {
  readonly cells: readonly Cell[];
  /** It comes from the table, not from the query. */
  readonly isRule?: boolean;
  holds(): boolean;
  /** Changes that may make it hold. Each is tested, so they can be guesses. */
  moves(): Move[];
}

/** The attempt is at a dead end. */
export class Unsolvable extends Error {
  static readonly instance = new Unsolvable();
}

export function giveUp(): never {
  throw Unsolvable.instance;
}

/** How many other demands one change may break and mend in turn. */
const DEEPEST_REPAIR = 3;
const MOST_TESTS = 4000;

/** How many more changes may be tested, by all the attempts that share it. */
export interface Budget {
  tests: number;
}

/** Keeps every demand true, by changing cells as each new one comes. */
export class Solver {
  private readonly trail: (() => void)[] = [];
  private tests = 0;

  constructor(private readonly budget: Budget = { tests: Infinity }) {}

  /** With `atEdge`, takes the demand's own first idea even if it holds already: a value on its boundary. */
  impose(demand: Demand, { atEdge = false, depth = DEEPEST_REPAIR } = {}): boolean {
    return this.tentatively(() => {
      for (const cell of new Set(demand.cells)) {
        cell.demands.push(demand);
        this.trail.push(() => cell.demands.pop());
      }
      if (atEdge && demand.moves().some((move) => this.attempt(move, demand, 0, []))) return true;
      return this.satisfy(demand, depth);
    });
  }

  /** Makes it hold now, with no promise for later. */
  satisfy(demand: Demand, depth: number): boolean {
    return this.repair(demand, 0, []) || (depth > 0 && this.repair(demand, depth, []));
  }

  /** Undoes the work unless it succeeds. */
  tentatively(work: () => boolean): boolean {
    const mark = this.trail.length;
    if (work()) return true;
    while (this.trail.length > mark) this.trail.pop()?.();
    return false;
  }

  private repair(demand: Demand, depth: number, moved: readonly Cell[]): boolean {
    if (demand.holds()) return true;
    const tries = (moves: readonly Move[]): boolean => moves.some((move) => this.attempt(move, demand, depth, moved));
    if (tries(demand.moves())) return true;
    const cells = demand.cells.filter((cell) => !moved.includes(cell));
    const others = new Set(cells.flatMap((cell) => cell.demands.slice(-6)).filter((other) => other !== demand));
    return (
      cells.some((cell) => tries(cell.alternatives().map((value) => [[cell, value]]))) ||
      [...others].some((other) => tries(other.moves()))
    );
  }

  private attempt(move: Move, demand: Demand, depth: number, moved: readonly Cell[]): boolean {
    if (++this.tests > MOST_TESTS || --this.budget.tests < 0) giveUp();
    const cells = move.map(([cell]) => cell);
    if (cells.some((cell) => moved.includes(cell))) return false;
    const mend = (other: Demand): boolean =>
      depth > 0 ? this.repair(other, depth - 1, [...moved, ...cells]) : other.holds();
    return this.tentatively(
      () =>
        move.every(([cell, wanted]) => this.set(cell, wanted)) &&
        demand.holds() &&
        cells.every((cell) => cell.demands.every((other) => other === demand || mend(other))),
    );
  }

  private set(cell: Cell, wanted: Datum): boolean {
    const [before, value] = [cell.value, cell.fit(wanted)];
    if (value === undefined) return false;
    cell.value = value;
    this.trail.push(() => (cell.value = before));
    return true;
  }
}
