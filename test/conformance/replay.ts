import { existsSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { buildForTest } from "../support/build";
import { jsonLines, runCli } from "../support/cli";
import { type Answer, difference } from "./compare";
import { namesIn, type Suite } from "./recordings";

/** The clock and the servers of the recordings. */
const NOW = "2024-11-05T12:00:00+00:00";
const SERVERS: Readonly<Record<string, string>> = {
  sqlite: "3.40",
  postgresql: "15",
  mysql: "8.4",
  mariadb: "10.11",
  oracle: "23",
};

/** About as many positions as a Windows command line holds. */
const BATCH = 900;

function flagsFor({ root, vendor: folder, series }: Suite): string[] {
  const [vendor = "", server = SERVERS[vendor] ?? ""] = folder.split("-");
  const fixtures = ["common", vendor]
    .flatMap((name) => namesIn(root).map((app) => path.join(root, app, "fixtures", `${name}.json`)))
    .filter(existsSync);
  return [
    ...["--project", root, "--vendor", vendor, "--django", series, "--json", "--now", NOW, "--limit", "100000"],
    ...(fixtures.length > 0 ? fixtures.flatMap((file) => ["--fixture", file]) : ["--data", "empty"]),
    ...["--db-version", server],
  ];
}

type Answers = Map<string, Answer | undefined>;

async function answer(dist: string, suite: Suite, files: Suite["files"]): Promise<Answers> {
  const positions = files.flatMap(({ cases }) => cases.map(({ position }) => position));
  const answers: Answers = new Map();
  while (positions.length > 0) {
    const batch = positions.splice(0, BATCH);
    const { stdout, stderr } = await runCli(dist, ["explain", ...batch, ...flagsFor(suite)], suite.root);
    const lines = jsonLines<Answer>(stdout);
    expect(lines.length, stderr).toBe(batch.length);
    batch.forEach((position, index) => answers.set(position, lines[index]));
  }
  return answers;
}

/** Tests that the command line answers each case as Django did. */
export function replay(suites: readonly Suite[]): void {
  const dist = buildForTest("cli", "scratch-worker");
  describe.each(suites)("$project on $vendor, Django $series", (suite) => {
    let all: Promise<Answers> | undefined;
    test.for(suite.files)("$stem", { timeout: 600_000 }, async (file) => {
      // PostgreSQL is slow to start. On SQLite each file is a connection of its own, as it was when it was recorded.
      const answers = await (suite.vendor === "sqlite"
        ? answer(dist, suite, [file])
        : (all ??= answer(dist, suite, suite.files)));
      const differences = file.cases.flatMap(({ recorded, id, position }) => {
        const problem = difference(recorded, answers.get(position) ?? {});
        return problem ? [`${id} ${recorded.source}\n${problem}`] : [];
      });
      expect(differences).toEqual([]);
    });
  });
}
