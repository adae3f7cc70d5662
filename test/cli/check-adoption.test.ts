import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { buildForTest, temporaryFolder } from "../support/build";
import { runCli } from "../support/cli";
import { IMPORTS, writeProject } from "../support/project";

const dist = buildForTest("cli");
const projects = temporaryFolder();

const TRAP = `Book.objects.filter(published__lte="2024-03-31")\n`;
const WRONG = `Book.objects.filter(titel="x")\n`;

const matching = (pattern: RegExp): unknown => expect.stringMatching(pattern);

function project(source: string, table = "") {
  const root = writeProject(projects, { "q.py": IMPORTS + source, "pyproject.toml": `[tool.querysight]\n${table}` });
  const file = path.join(root, "q.py");
  return {
    root,
    check: (flags: string) => runCli(dist, ["check", ...flags.split(" ").filter(Boolean)], root),
    write: (next: string) => writeFileSync(file, IMPORTS + next),
    read: () => readFileSync(file, "utf8").replace(IMPORTS, ""),
  };
}

test("a baseline hides what is known from the report, the exit code and --fix", async () => {
  const { check, write, read } = project(TRAP + TRAP.replace("31", "30"));
  expect(await check("--baseline known.json")).toMatchObject({
    code: 2,
    stderr: matching(/There is no baseline .*known\.json/),
  });
  expect(await check("--write-baseline known.json")).toMatchObject({ code: 0, stdout: matching(/^Wrote 2 problems/) });
  write(WRONG + TRAP);
  const { code, stdout } = await check("--baseline known.json --fix");
  expect([code, read()]).toEqual([0, WRONG.replace("titel", "title") + TRAP]);
  expect(stdout).toMatch(/^0 problems in 6 files\. The baseline hides 1\. .* drop 1 that no longer occurs\.\n$/);
});

test("--select turns on a rule that the project ignores, and --statistics counts", async () => {
  const { check } = project(TRAP + WRONG + TRAP, `ignore = ["date-bound"]\nfail-on = "never"`);
  expect(await check("--select date-bound,invalid-query --statistics")).toEqual({
    code: 0,
    stdout:
      "2  date-bound     warning, 2 fixable\n1  invalid-query  error, 1 fixable\n3 problems in 6 files. --fix corrects 3.\n",
    stderr: "",
  });
  const counted = await check("--select ALL --ignore invalid-query --statistics --format json --fail-on warning");
  expect([counted.code, JSON.parse(counted.stdout)]).toEqual([
    1,
    [{ rule: "date-bound", severity: "warning", count: 2, fixable: 2 }],
  ]);
  expect((await check("--select date-bound --fail-on error")).code).toBe(0);
  const misspelt = await check("--select date-bond");
  expect([misspelt.code, misspelt.stderr]).toEqual([2, expect.stringContaining(`"date-bond", which is no rule`)]);
});
