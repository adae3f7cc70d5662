import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { buildForTest, ROOT } from "../support/build";
import { jsonLines, runCli } from "../support/cli";
import { type Answer, type Case, difference } from "./compare";

/** The clock and the server of the recordings. */
const NOW = "2024-11-05T12:00:00+00:00";
const POSTGRESQL = "15";

const EXAMPLES = path.join(ROOT, "examples");
const dist = buildForTest("cli", "scratch-worker");

function namesIn(...folder: string[]): string[] {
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

function flagsFor(root: string, vendor: string): string[] {
  const fixtures = ["common", vendor]
    .flatMap((name) => namesIn(root).map((app) => path.join(root, app, "fixtures", `${name}.json`)))
    .filter(existsSync);
  return [
    ...["--project", root, "--vendor", vendor, "--json", "--now", NOW, "--limit", "100000"],
    ...(fixtures.length > 0 ? fixtures.flatMap((file) => ["--fixture", file]) : ["--data", "empty"]),
    ...(vendor === "postgresql" ? ["--db-version", POSTGRESQL] : []),
  ];
}

const suites = namesIn(EXAMPLES).flatMap((project) =>
  namesIn(EXAMPLES, project, "expected").map((vendor) => recordingsOf(project, vendor)),
);

describe.each(suites)("$project on $vendor", ({ root, vendor, files }) => {
  /** One process answers many files, since PostgreSQL is slow to start; a Windows command line holds about 1,000. */
  async function answerAll(): Promise<Map<string, Answer | undefined>> {
    const positions = files.flatMap(({ cases }) => cases.map(({ position }) => position));
    const answers = new Map<string, Answer | undefined>();
    while (positions.length > 0) {
      const batch = positions.splice(0, 900);
      const { stdout, stderr } = await runCli(dist, ["explain", ...batch, ...flagsFor(root, vendor)], root);
      const lines = jsonLines<Answer>(stdout);
      expect(lines.length, stderr).toBe(batch.length);
      batch.forEach((position, index) => answers.set(position, lines[index]));
    }
    return answers;
  }
  let answering: ReturnType<typeof answerAll> | undefined;

  test.for(files)("$stem", { timeout: 600_000 }, async ({ cases }) => {
    const answers = await (answering ??= answerAll());
    const differences = cases.flatMap(({ recorded, id, position }) => {
      const problem = difference(recorded, answers.get(position) ?? {});
      return problem ? [`${id} ${recorded.source}\n${problem}`] : [];
    });
    expect(differences).toEqual([]);
  });
});
