import { type Datum, isList } from "../../../values/datum";
import { ifPossible } from "../../tables/rows";
import { isSame } from "../values/order";
import type { Cell, Demand, Move } from "./cells";

/** An expression over cells, which can be read and run backwards. */
export interface Term {
  readonly cells: readonly Cell[];
  /** Undefined where it can't be told. */
  read(): Datum | undefined;
  /** Changes that may give it this value. */
  ways(target: Datum): Move[];
}

export function constant(value: Datum | undefined): Term {
  return { cells: [], read: () => value, ways: () => [] };
}

/** A column of a row that is there only while none of `gates` is null. */
export function gated(cell: Cell, gates: readonly Cell[]): Term {
  const others = gates.filter((gate) => gate !== cell);
  return {
    cells: [cell, ...others],
    read: () => (others.some(({ value }) => value === null) ? null : cell.value),
    ways: (target) =>
      target === null
        ? [cell, ...others.toReversed()].map((each) => [[each, null]])
        : [[...opening(others), [cell, target]]],
  };
}

export function opening(gates: readonly Cell[]): Move {
  return gates.filter(({ value }) => value === null).map((gate) => [gate, gate.alternatives()[0] ?? null]);
}

/** What a function does, as far as sample data needs to know. Its arguments are all known. */
export interface Behaviour {
  readonly compute: (args: readonly Datum[]) => Datum | undefined;
  /** Values of the argument at `place` that may give `target`. Default: the target itself. */
  readonly invert?: (target: Datum, args: readonly Datum[], place: number) => readonly Datum[];
  /** NULL among its arguments doesn't make it NULL. */
  readonly takesNull?: boolean;
}

export function applied({ compute, invert, takesNull }: Behaviour, args: readonly Term[]): Term {
  const known = (): Datum[] | undefined => {
    const values = args.map((arg) => arg.read());
    return values.every((value) => value !== undefined) ? values : undefined;
  };
  return {
    cells: args.flatMap(({ cells }) => cells),
    read() {
      const values = known();
      return values && (!takesNull && values.includes(null) ? null : ifPossible(() => compute(values)));
    },
    ways(target) {
      const values = known() ?? [];
      const isDirect = !invert || (target === null && !takesNull);
      return args.flatMap((arg, place) => {
        const targets = isDirect ? [target] : (ifPossible(() => invert(target, values, place)) ?? []);
        return targets.flatMap((each) => arg.ways(each));
      });
    },
  };
}

export function listOf(items: readonly Term[]): Term {
  const list = applied({ compute: (values) => values, takesNull: true }, items);
  if (list.cells.length === 0) return constant(list.read());
  const ways = (target: Datum): Move[] =>
    isList(target) ? [items.flatMap((item, index) => item.ways(target[index] ?? null)[0] ?? [])] : [];
  return { ...list, ways };
}

export function equality(a: Cell, b: Cell): Demand {
  return { cells: [a, b], holds: () => isSame(a.value, b.value), moves: () => [[[a, b.value]], [[b, a.value]]] };
}

export function having(cell: Cell, value: Datum): Demand {
  return { cells: [cell], holds: () => isSame(cell.value, value), moves: () => [[[cell, value]]] };
}
