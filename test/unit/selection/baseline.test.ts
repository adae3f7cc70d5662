import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test, vi } from "vitest";
import { Analysis } from "../../../server/src/analysis";
import { writeBaseline } from "../../../server/src/cli/check-baseline";
import { temporaryFolder } from "../../support/build";
import { IMPORTS, writeProject } from "../../support/project";

const root = writeProject(temporaryFolder(), {
  "pyproject.toml": `[tool.querysight]\nbaseline = "ci/known.json"\nexclude = ["generated"]`,
});
const BASELINE = path.join(root, "ci/known.json");
const analysis = new Analysis();
const { selection } = analysis;

const TRAP = `Book.objects.filter(published__lte="2024-03-31")`;
const def = (name: string, ...lines: string[]): string => `def ${name}():\n    ${lines.join("\n    ")}\n`;

function findingsOf(source: string, name = "q.py") {
  const file = path.join(root, name);
  analysis.edit(file, IMPORTS + source);
  return analysis.findings(file, {});
}

async function record(source: string, name = "q.py", paths = [root]): Promise<string> {
  writeBaseline(analysis, BASELINE, [], await findingsOf(source, name), { paths, unreadable: [] });
  return fs.readFileSync(BASELINE, "utf8");
}

/** The lines that are still reported, counted without the imports. */
const shown = async (source: string, name?: string): Promise<number[]> =>
  selection.shownInEditor(await findingsOf(source, name)).map(({ line }) => line - 1);

describe("a known finding", () => {
  test.for([
    ["moved", `\n\nx = 1\n${def("a", "y = 2", "if y:", `    return ${TRAP}`)}`],
    ["reformatted", def("a", "return (", "Book.objects  # all", ".filter(", "published__lte = '2024-03-31',", "))")],
    ["in a renamed function", def("b", `return ${TRAP}`)],
  ])("stays hidden when it is %s", async ([, source = ""]) => {
    await record(def("a", `return ${TRAP}`));
    expect(await findingsOf(source)).toHaveLength(1);
    expect(await shown(source)).toEqual([]);
  });

  test("hides neither a copy of it nor another query in its place", async () => {
    await record(def("a", `return ${TRAP}`));
    expect(await shown(def("copy", `return ${TRAP}`) + def("a", `return ${TRAP}`))).toEqual([2]);
    expect(await shown(def("a", `x = ${TRAP}`, `return ${TRAP}`))).toHaveLength(1);
    expect(await shown(def("a", `return ${TRAP.replace("03-31", "04-30")}`))).toEqual([2]);
  });

  test("follows a file that was moved, but not into a second file", async () => {
    await record(TRAP, "old.py");
    analysis.edit(path.join(root, "old.py"), undefined);
    expect(await shown(TRAP, "new.py")).toEqual([]);
    fs.writeFileSync(path.join(root, "old.py"), "");
    expect(await shown(TRAP, "new.py")).toEqual([1]);
  });
});

test("the editor shows nothing in an excluded file", async () => {
  await record("");
  expect([await shown(TRAP, "generated/q.py"), await shown(TRAP)]).toEqual([[], [1]]);
});

test("writing it for some paths keeps what it says of the others", async () => {
  await record(TRAP, "a/q.py");
  expect(await record(TRAP, "b/q.py", [path.join(root, "b")])).toMatch(/"\.\.\/a\/q\.py".*\n.*"\.\.\/b\/q\.py"/);
  expect(await record("", "a/q.py", [path.join(root, "a")])).not.toContain("a/q.py");
});

test("git merges two branches' changes to it", async () => {
  const source = (names: string): string => Array.from(names, (name) => def(name, `return ${TRAP}`)).join("");
  const merged = async (flags: string[], ...versions: string[]): Promise<string[]> => {
    for (const [at, names] of versions.entries())
      fs.writeFileSync(path.join(root, `${at}`), await record(source(names)));
    const text = execFileSync("git", ["merge-file", "-p", ...flags, "0", "1", "2"], { cwd: root, encoding: "utf8" });
    return (JSON.parse(text) as { findings: { scope?: string }[] }).findings.flatMap(({ scope }) => scope ?? []);
  };
  expect(await merged([], "bcd", "abcd", "abc")).toEqual(["b", "c"]);
  expect(await merged(["--union"], "ab", "a", "ac")).toEqual(["a", "b", "c"]);
});

describe("a file that can't be used", () => {
  const START = `{"format": "querysight-baseline", "version": 1, "findings": [\n`;

  test.for([
    ["", "is empty", true],
    [START, "is damaged: it is not valid JSON", true],
    [`${START}<<<<<<< HEAD\n=======\n>>>>>>> other\n{}]}`, "has an unresolved merge conflict", true],
    [`${START}{"file": "q.py"}]}`, "entry 1 is incomplete", true],
    [`${START.replace("1", "2")}]}`, "has format version 2, which needs a newer Querysight", false],
    [`{"name": "package"}`, "is not a baseline of Querysight", false],
    ["import os", "is not a baseline of Querysight", false],
  ] as const)("%j", async ([text, cause, isReplaced]) => {
    fs.writeFileSync(BASELINE, text);
    expect(() => selection.readBaselines([path.join(root, "q.py")], {})).toThrow(cause);
    expect(selection.shownInEditor(await findingsOf(TRAP))[0]?.message).toContain(cause);
    await record(TRAP).catch(() => undefined);
    expect(fs.readFileSync(BASELINE, "utf8") !== text).toBe(isReplaced);
    fs.rmSync(BASELINE);
  });
});

test("a write that fails leaves the folder as it was", async ({ onTestFinished }) => {
  const before = await record(TRAP);
  const failing = vi.spyOn(fs, "renameSync").mockImplementation(() => {
    throw new Error("ENOSPC: no space left on device, rename 'a' -> 'b'");
  });
  onTestFinished(() => failing.mockRestore());
  await expect(record("")).rejects.toThrow(/known\.json was not written: no space left on device\.$/);
  expect([fs.readFileSync(BASELINE, "utf8"), fs.readdirSync(path.dirname(BASELINE))]).toEqual([before, ["known.json"]]);
  fs.rmSync(BASELINE);
  await expect(record("")).rejects.toThrow("was not written");
  expect(fs.readdirSync(path.dirname(BASELINE))).toEqual([]);
});
