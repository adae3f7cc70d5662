import { existsSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { buildForTest } from "../support/build";
import { jsonLines, runCli } from "../support/cli";
import { assumedLines, isRelisting, relist } from "./assumed";
import { type Answer, type Case, difference, isExact, whole } from "./compare";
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

type File = Suite["files"][number];

interface Question {
  readonly command: "explain" | "trace";
  readonly line: number;
  readonly position: string;
  readonly recorded: Case;
}

/** A story is asked twice: for its last statement, if it gets there, and for all that it sends. */
function questionsOf({ stem, cases }: File): Question[] {
  const ask = (command: Question["command"], line: number, recorded: Case): Question[] => [
    { command, line, recorded, position: `cases/${stem}.py:${line}` },
  ];
  return cases.flatMap(({ recorded }) => [
    ...(recorded.unreached ? [] : ask("explain", recorded.line, recorded)),
    ...(recorded.def === undefined ? [] : ask("trace", recorded.def, whole(recorded))),
  ]);
}

/** By command and position. */
type Answers = Map<string, Answer | undefined>;

async function answer(dist: string, suite: Suite, files: readonly File[]): Promise<Answers> {
  const questions = files.flatMap(questionsOf);
  const answers: Answers = new Map();
  for (const command of ["explain", "trace"]) {
    const positions = questions.filter((each) => each.command === command).map(({ position }) => position);
    while (positions.length > 0) {
      const batch = positions.splice(0, BATCH);
      const { stdout, stderr } = await runCli(dist, [command, ...batch, ...flagsFor(suite)], suite.root);
      const lines = jsonLines<Answer>(stdout);
      expect(lines.length, stderr).toBe(batch.length);
      batch.forEach((position, index) => answers.set(`${command} ${position}`, lines[index]));
    }
  }
  return answers;
}

function wrongCertainty(given: Answer, isListed: boolean): string | undefined {
  if (isExact(given)) return isListed ? "exact, but listed in assumed.txt" : undefined;
  return isListed ? undefined : `not exact: ${JSON.stringify([given.assumptions, given.gaps ?? []].flat())}`;
}

/** Tests that the command line answers each case as Django did, and as exact unless the case is listed as assumed. */
export function replay(suites: readonly Suite[]): void {
  const dist = buildForTest("cli", "scratch-worker");
  describe.each(suites)("$project on $vendor, Django $series", (suite) => {
    let all: Promise<Answers> | undefined;
    test.for(suite.files)("$stem", { timeout: 1_200_000 }, async (file) => {
      // PostgreSQL is slow to start. On SQLite each file is a connection of its own, as it was when it was recorded.
      const answers = await (suite.vendor === "sqlite"
        ? answer(dist, suite, [file])
        : (all ??= answer(dist, suite, suite.files)));
      const answered = questionsOf(file).map((question) => ({
        ...question,
        given: answers.get(`${question.command} ${question.position}`) ?? {},
      }));
      const name = `${suite.project} ${suite.vendor} ${file.stem}`;
      if (isRelisting)
        relist(
          name,
          answered.filter(({ given }) => !isExact(given)).map(({ line }) => line),
        );
      const listed = assumedLines(name);
      const differences = answered.flatMap(({ command, line, recorded, given }) => {
        const problem = difference(recorded, given) ?? wrongCertainty(given, listed.includes(line));
        return problem ? [`${command} ${name}:${line} ${recorded.source}\n${problem}`] : [];
      });
      expect(differences).toEqual([]);
    });
  });
}
