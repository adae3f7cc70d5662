import { paramKey } from "../expressions/identity";
import type { Param } from "../placeholder";

export function batches<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

export function distinct(values: readonly Param[]): Param[] {
  return [...new Map(values.map((value) => [paramKey(value), value])).values()];
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

const NEIGHBOURS = 9;

function place(table: (bigint | undefined)[], value: bigint): void {
  const size = BigInt(table.length);
  let rest = value;
  for (let start = value % size; ; start = (start * 5n + 1n + (rest >>= 5n)) % size) {
    const first = Number(start);
    const last = first + NEIGHBOURS < table.length ? first + NEIGHBOURS : first;
    for (let slot = first; slot <= last; slot++) {
      if (table[slot] !== undefined) continue;
      table[slot] = value;
      return;
    }
  }
}

/**
 * The order in which a Python set gives these values back, where Django passes keys through one. Integers land in a
 * hash table by their value. Other keys have no order that holds from one run to the next, and keep the given one.
 */
export function inSetOrder(values: readonly Param[]): Param[] {
  const members = distinct(values);
  if (!members.every((value): value is bigint => typeof value === "bigint" && value >= 0n)) return members;
  let table = new Array<bigint | undefined>(8).fill(undefined);
  members.forEach((value, index) => {
    place(table, value);
    const count = index + 1;
    if (count * 5 < (table.length - 1) * 3) return;
    const held = table.filter((each) => each !== undefined);
    table = new Array<bigint | undefined>(2 ** (Math.floor(Math.log2(count * 4)) + 1)).fill(undefined);
    for (const each of held) place(table, each);
  });
  return table.filter((each) => each !== undefined);
}
