import { existsSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { buildForTest } from "../support/build";
import { jsonLines, runCli } from "../support/cli";
import { type Answer, difference } from "./compare";
import { namesIn, SUITES } from "./recordings";

/** The clock and the server of the recordings. */
const NOW = "2024-11-05T12:00:00+00:00";
const POSTGRESQL = "15";

const dist = buildForTest("cli", "scratch-worker");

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

describe.each(SUITES)("$project on $vendor", ({ root, vendor, files }) => {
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
