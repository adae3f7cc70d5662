import { Uuid } from "./uuid";

const NEIGHBOURS = 9;
const HASH_MODULUS = 2n ** 61n - 1n;

export interface Hashed<Item> {
  readonly value: Item;
  readonly hash: bigint;
}

/** Python's hash of a whole number that isn't negative. Other values have none that holds from one run to the next. */
export function stableHash(value: unknown): bigint | undefined {
  const number = value instanceof Uuid ? value.int : value;
  return typeof number === "bigint" && number >= 0n ? number % HASH_MODULUS : undefined;
}

function place<Item>(table: (Hashed<Item> | undefined)[], member: Hashed<Item>): void {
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

/** The order in which a Python set gives back distinct items that were added one by one. */
export function inHashOrder<Item>(members: readonly Hashed<Item>[]): Item[] {
  let table = new Array<Hashed<Item> | undefined>(8).fill(undefined);
  members.forEach((member, index) => {
    place(table, member);
    const count = index + 1;
    if (count * 5 < (table.length - 1) * 3) return;
    const held = table.filter((each) => each !== undefined);
    table = new Array<Hashed<Item> | undefined>(2 ** (Math.floor(Math.log2(count * 4)) + 1)).fill(undefined);
    for (const each of held) place(table, each);
  });
  return table.flatMap((each) => (each ? [each.value] : []));
}
