import { datumKey } from "../../values/equality";

// A hash here spells out the key that it stands for, so that an object whose `__hash__` gives that of a string is found
// under that string. Python promises no more of hashes than that equal values share one.

const MARK = "7f".repeat(9);

export const hashOfKey = (key: string): bigint => BigInt(`0x${MARK}${Buffer.from(key).toString("hex")}`);

export function keyOfHash(hash: bigint): string {
  const digits = hash.toString(16);
  return digits.startsWith(MARK) ? Buffer.from(digits.slice(MARK.length), "hex").toString() : `v${datumKey(hash)}`;
}
