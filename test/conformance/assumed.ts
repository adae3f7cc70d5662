/** The recorded cases whose answers are assumed. A line of the list is `PROJECT VENDOR STEM: LINE...`. */

import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

const LIST = path.join(__dirname, "assumed.txt");

/** A replay then writes the list, where it would check it. */
export const isRelisting = process.env.RELIST_ASSUMED === "1";

function entries(): string[] {
  return readFileSync(LIST, "utf8").split(/\r?\n/).filter(Boolean);
}

export function assumedLines(name: string): number[] {
  const entry = entries().find((each) => each.startsWith(`${name}: `));
  return entry?.slice(`${name}: `.length).split(" ").map(Number) ?? [];
}

export function relist(name: string, lines: readonly number[]): void {
  const listed = entries().filter((each) => !each.startsWith(`${name}: `));
  if (lines.length > 0) listed.push(`${name}: ${lines.toSorted((a, b) => a - b).join(" ")}`);
  writeFileSync(
    LIST,
    listed
      .sort()
      .map((each) => `${each}\n`)
      .join(""),
  );
}
