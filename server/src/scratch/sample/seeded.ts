import { createHash } from "node:crypto";

/** 32 hexadecimal digits that look random, and are always the same for one seed. */
export function seededHex(seed: string): string {
  return createHash("md5").update(seed).digest("hex");
}

/** Gives whole numbers from 0 to below its argument, in a sequence that the seed fixes. */
export function randomSequence(seed: string): (limit: number) => number {
  let state = parseInt(seededHex(seed).slice(0, 7), 16) + 1;
  return (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return Math.floor((state / 2_147_483_647) * limit);
  };
}

/** The item at `index`, starting over after the last. */
export function cycled<T>(items: readonly T[], index: number): T {
  return items[index % items.length] as T;
}
