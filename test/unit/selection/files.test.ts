import { execFileSync } from "node:child_process";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { Analysis } from "../../../server/src/analysis";
import type { FileChoices } from "../../../server/src/analysis/api";
import { temporaryFolder } from "../../support/build";
import { type Files, IMPORTS, writeProject } from "../../support/project";

const projects = temporaryFolder();
const TREE = ["a/x.py", "a/gen/y.py", "gen/z.py", "b/t_1.py", "b/deep/t_2.py"];
const tree = Object.fromEntries(TREE.map((name) => [name, ""]));
const toml = (text: string): Files => ({ "pyproject.toml": `[tool.querysight]\n${text}\n` });

function found(files: Files, paths = ["."], choices: FileChoices = {}): string[] {
  const root = writeProject(projects, { ...tree, ...files });
  const named = paths.map((each) => path.join(root, each));
  const all = new Analysis().selection.files(named, choices);
  return TREE.filter((name) => all.includes(path.join(root, name)));
}

const leftOut = (...given: Parameters<typeof found>): string[] => {
  const kept = found(...given);
  return TREE.filter((name) => !kept.includes(name));
};

describe("exclude", () => {
  // What Ruff 0.17 leaves out of the same tree.
  test.for([
    ["gen", ["a/gen/y.py", "gen/z.py"]],
    ["./gen", ["gen/z.py"]],
    ["a/gen/", ["a/gen/y.py"]],
    ["t_*.py", ["b/t_1.py", "b/deep/t_2.py"]],
    ["b/*.py", ["b/t_1.py", "b/deep/t_2.py"]],
    ["**/gen/**", ["a/gen/y.py", "gen/z.py"]],
    ["{x,z}.py", ["a/x.py", "gen/z.py"]],
    ["ge", []],
  ] as const)("%s", ([pattern, expected]) => {
    expect(leftOut(toml(`exclude = ["${pattern}"]`))).toEqual(expected);
  });

  test("on the command line replaces the configured list, and extend-exclude adds to either", () => {
    const files = toml(`exclude = ["gen"]\nextend-exclude = ["x.py"]`);
    expect(leftOut(files, ["."], { exclude: ["t_1.py"] })).toEqual(["a/x.py", "b/t_1.py"]);
    expect(found(files, ["."], { extendExclude: ["t_1.py"] })).toEqual(["b/deep/t_2.py"]);
  });

  test("spares what is named, unless it is forced", () => {
    const named = ["gen", "a/gen/y.py"];
    expect(found(toml(`exclude = ["gen"]`), named)).toEqual(["a/gen/y.py", "gen/z.py"]);
    expect(found(toml(`exclude = ["gen"]`), named, { forceExclude: true })).toEqual([]);
    expect(found(toml(`exclude = ["gen"]\nforce-exclude = true`), named)).toEqual([]);
  });

  test("comes from the nearest table only", () => {
    const inner = { "a/pyproject.toml": `[tool.querysight]\nexclude = ["x.py"]` };
    expect(leftOut({ ...toml(`exclude = ["gen"]`), ...inner })).toEqual(["a/x.py", "gen/z.py"]);
  });

  test("that leaves nothing of a folder is an error", () => {
    expect(() => found(toml(`exclude = ["*.py"]`), ["b"])).toThrow(/no Python file in .* outside of what `exclude`/);
  });
});

describe(".gitignore", () => {
  const LISTS: Files = { ".gitignore": "/gen/\nt_*.py\n", "b/deep/.gitignore": "!t_2.py\n", "a/.gitignore": "gen" };

  test("leaves out what git does", () => {
    const root = writeProject(projects, { ...tree, ...LISTS, ".git/info/exclude": "x.py\n" });
    const git = (...args: string[]): string => execFileSync("git", args, { cwd: root, encoding: "utf8" });
    git("init", "-q");
    const expected = git("ls-files", "--others", "--exclude-standard", "*.py").trim().split("\n");
    expect(expected).toContain("b/deep/t_2.py");
    expect(new Analysis().selection.files([root])).toEqual(expected.map((name) => path.join(root, name)));
  });

  test("holds from the folders above, but not against a folder that is named", () => {
    expect(found({ ...LISTS, ".git/HEAD": "" }, ["b", "gen"])).toEqual(["gen/z.py", "b/deep/t_2.py"]);
  });

  test("counts only in a repository, and can be turned off", () => {
    expect(leftOut(LISTS)).toEqual([]);
    expect(leftOut({ ...LISTS, ".git/HEAD": "" }, ["."], { respectGitignore: false })).toEqual([]);
    expect(leftOut({ ...LISTS, ".git/HEAD": "", ...toml("respect-gitignore = false") })).toEqual([]);
  });
});

describe("rules", () => {
  const TRAPS = `${IMPORTS}Book.objects.filter(published__lte="2024-03-31")\nBook.objects.filter(titel="x")`;

  async function check(text: string) {
    const root = writeProject(projects, { "old/q.py": TRAPS, ...toml(text) });
    const { findings, notes, laterNotes } = await new Analysis().check(path.join(root, "old/q.py"), {}, "none");
    const said = [...notes, ...laterNotes].map((note) => note.replace(`${root}/`, ""));
    return [...findings.map(({ rule, severity }) => `${rule} ${severity}`), ...said];
  }

  test.for([
    [`select = ["date-bound"]`, ["date-bound warning"]],
    [`select = ["ALL"]\nignore = ["date-bound"]`, ["invalid-query error"]],
    [`per-file-ignores = { "old/*" = ["ALL"] }`, []],
    [`per-file-ignores = { "!new/*" = ["date-bound"], "new/*" = ["ALL"] }`, ["invalid-query error"]],
    [`select = ["json-null"]\nper-file-rules = { old = { date-bound = "hint" } }`, ["date-bound hint"]],
  ] as const)("%s", async ([text, expected]) => {
    expect(await check(text)).toEqual(expected);
  });

  test("that are set wrongly are named, and the defaults hold", async () => {
    expect(await check(`select = ["date-bond"]\nexclude = "old"\nexlude = []\nfail-on = "all"`)).toEqual([
      "date-bound warning",
      "invalid-query error",
      "`select` in pyproject.toml names `date-bond`, which is no rule.",
      "`exclude` in pyproject.toml must be a list of patterns.",
      "`fail-on` in pyproject.toml must be error, warning, information, hint or never.",
      "[tool.querysight] in pyproject.toml has no setting `exlude`.",
    ]);
  });
});
