import { Uuid } from "../../values/uuid";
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
const HASH_MODULUS = 2n ** 61n - 1n;

interface Hashed {
  readonly value: Param;
  readonly hash: bigint;
}

function hashed(value: Param): Hashed[] {
  const number = value instanceof Uuid ? value.int : value;
  return typeof number === "bigint" && number >= 0n ? [{ value, hash: number % HASH_MODULUS }] : [];
}

const wrapped = (number: bigint): bigint => BigInt.asUintN(64, number);
const [XX_PRIME_1, XX_PRIME_2, XX_PRIME_5] = [11400714785074694791n, 14029467366897019727n, 2870177450012600261n];

/** A tuple of one item hashes by one round of xxHash, and its length. */
function asTuple({ value, hash }: Hashed): Hashed {
  const mixed = wrapped(XX_PRIME_5 + hash * XX_PRIME_2);
  const rotated = wrapped(mixed << 31n) | (mixed >> 33n);
  return { value, hash: wrapped(rotated * XX_PRIME_1 + (1n ^ XX_PRIME_5 ^ 3527539n)) };
}

function place(table: (Hashed | undefined)[], member: Hashed): void {
  const size = BigInt(table.length);
  let rest = member.hash;
  for (let start = rest % size; ; start = (start * 5n + 1n + (rest >>= 5n)) % size) {
    const first = Number(start);
    const last = first + NEIGHBOURS < table.length ? first + NEIGHBOURS : first;
    for (let slot = first; slot <= last; slot++) {
      if (table[slot] !== undefined) continue;
      table[slot] = member;
      return;
    }
  }
}

/**
 * The order in which a Python set gives these values back, where Django passes keys through one. Integers and UUIDs
 * land in a hash table by their value. Other keys have no order that holds from one run to the next, and keep the given one.
 */
export function inSetOrder(values: readonly Param[], { eachInTuple = false } = {}): Param[] {
  const unique = distinct(values);
  const members = unique.flatMap(hashed).map((each) => (eachInTuple ? asTuple(each) : each));
  if (members.length < unique.length) return unique;
  let table = new Array<Hashed | undefined>(8).fill(undefined);
  members.forEach((member, index) => {
    place(table, member);
    const count = index + 1;
    if (count * 5 < (table.length - 1) * 3) return;
    const held = table.filter((each) => each !== undefined);
    table = new Array<Hashed | undefined>(2 ** (Math.floor(Math.log2(count * 4)) + 1)).fill(undefined);
    for (const each of held) place(table, each);
  });
  return table.flatMap((each) => (each ? [each.value] : []));
}
