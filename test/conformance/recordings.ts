import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "../support/build";
import { jsonLines } from "../support/cli";
import type { Case } from "./compare";

const EXAMPLES = path.join(ROOT, "examples");

export function namesIn(...folder: string[]): string[] {
  return existsSync(path.join(...folder)) ? readdirSync(path.join(...folder)).sort() : [];
}

function recordingsOf(project: string, vendor: string) {
  const root = path.join(EXAMPLES, project);
  const files = namesIn(root, "expected", vendor).map((name) => {
    const stem = path.basename(name, ".jsonl");
    const cases = jsonLines<Case>(readFileSync(path.join(root, "expected", vendor, name), "utf8")).map((recorded) => ({
      recorded,
      id: `${project} ${vendor} ${stem}:${recorded.line}`,
      position: `cases/${stem}.py:${recorded.line}`,
    }));
    return { stem, cases };
  });
  return { project, vendor, root, files };
}

/** The recordings of each example on each database. */
export const SUITES = namesIn(EXAMPLES).flatMap((project) =>
  namesIn(EXAMPLES, project, "expected").map((vendor) => recordingsOf(project, vendor)),
);
