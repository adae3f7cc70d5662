import { createHash } from "node:crypto";

/** A name that is too long is cut, and ends in a hash of the whole. */
export function shortened(name: string, limit: number): string {
  return name.length <= limit
    ? name
    : name.slice(0, limit - 4) + createHash("md5").update(name).digest("hex").slice(0, 4);
}
