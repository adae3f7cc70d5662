import { type Hashed, stableHash, inHashOrder } from "../../values/set-order";
import { paramKey } from "../expressions/identity";
import type { Param } from "../placeholder";
import { identityOf, keyOf, type Row } from "./row";

export function batches<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

export function distinct(values: readonly Param[]): Param[] {
  return [...new Map(values.map((value) => [paramKey(value), value])).values()];
}

export function groupBy<Item, Key>(items: Iterable<Item>, groupOf: (item: Item) => Key): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const key = groupOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

function hashed(value: Param): Hashed<Param>[] {
  const hash = stableHash(value);
  return hash === undefined ? [] : [{ value, hash }];
}

const wrapped = (number: bigint): bigint => BigInt.asUintN(64, number);
const [XX_PRIME_1, XX_PRIME_2, XX_PRIME_5] = [11400714785074694791n, 14029467366897019727n, 2870177450012600261n];

/** A tuple of one item hashes by one round of xxHash, and its length. */
function asTuple({ value, hash }: Hashed<Param>): Hashed<Param> {
  const mixed = wrapped(XX_PRIME_5 + hash * XX_PRIME_2);
  const rotated = wrapped(mixed << 31n) | (mixed >> 33n);
  return { value, hash: wrapped(rotated * XX_PRIME_1 + (1n ^ XX_PRIME_5 ^ 3527539n)) };
}

/**
 * The order in which a Python set gives these values back, where Django passes keys through one. Integers and UUIDs
 * land in a hash table by their value. Other keys have no order that holds from one run to the next, and keep the given one.
 */
export function inSetOrder(values: readonly Param[], { eachInTuple = false } = {}): Param[] {
  const unique = distinct(values);
  const members = unique.flatMap(hashed).map((each) => (eachInTuple ? asTuple(each) : each));
  return members.length < unique.length ? unique : inHashOrder(members);
}

/** The same for rows of one model, which hash by their primary key. */
export function rowsInSetOrder(rows: readonly Row[]): Row[] {
  const unique = [...new Map(rows.map((row) => [identityOf(row), row])).values()];
  const members = unique.flatMap((row) => {
    const [key, ...otherParts] = keyOf(row);
    const hash = otherParts.length === 0 ? stableHash(key) : undefined;
    return hash === undefined ? [] : [{ value: row, hash }];
  });
  return members.length < unique.length ? unique : inHashOrder(members);
}
