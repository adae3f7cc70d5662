import { readFileSync, symlinkSync, utimesSync } from "node:fs";
import path from "node:path";
import { expect, test, vi } from "vitest";
import { Revision } from "../../../server/src/analysis/review/git";
import { Repository, temporaryFolder } from "./repository";

function changesIn(folder: string, ref = "HEAD"): string[] {
  return new Revision(folder, ref).changes.map(({ file, status }) => `${status} ${path.relative(folder, file)}`).sort();
}

test("lists what differs, staged or not, and leaves the index alone", () => {
  const same = { "touched.py": "t\n", "windows.py": "a\nb\n", "unlisted.py": "u\n", ".gitignore": "*.log\n" };
  const repository = new Repository({ ...same, "é b.py": "old\n", "gone/c.py": "c\n" });
  const { root } = repository;
  repository.write({ "é b.py": "new\n", gone: null, "staged.py": "", "new.py": "", "a.log": "" });
  repository.write({ "windows.py": "a\r\nb\r\n" });
  repository.git("add", "staged.py");
  repository.git("rm", "--cached", "unlisted.py");
  utimesSync(path.join(root, "touched.py"), 1, 1);
  const index = readFileSync(path.join(root, ".git/index"));
  expect(changesIn(root)).toEqual(["added staged.py", "deleted gone/c.py", "modified é b.py", "untracked new.py"]);
  const revision = new Revision(root, "main");
  const old = revision.changes.flatMap(({ blob }) => (blob ? revision.content(blob).toString() : []));
  expect(old.sort()).toEqual(["c\n", "old\n"]);
  expect(readFileSync(path.join(root, ".git/index"))).toEqual(index);
});

test("names files through the folder that was given", () => {
  const repository = new Repository({ "site/a.py": "" });
  repository.write({ "site/a.py": "a\n" });
  const link = path.join(temporaryFolder(), "link");
  symlinkSync(path.join(repository.root, "site"), link);
  expect(changesIn(link)).toEqual(["modified a.py"]);
});

test("three dots mean the commit where the branch began", () => {
  const repository = new Repository({ "a.py": "" });
  repository.git("branch", "topic");
  repository.commit({ "later.py": "" });
  repository.git("switch", "topic");
  repository.commit({ "own.py": "" });
  expect(changesIn(repository.root, "main")).toEqual(["added own.py", "deleted later.py"]);
  expect(changesIn(repository.root, "main...")).toEqual(["added own.py"]);
});

test("says what is wrong with a ref", () => {
  const repository = new Repository({ "a.py": "" });
  repository.git("update-ref", "refs/remotes/origin/release", "HEAD");
  const open = (ref: string) => () => new Revision(repository.root, ref);
  expect(open("mian")).toThrow('There is no branch, tag or commit "mian"');
  expect(open("0123456789".repeat(4))).toThrow("There is no branch, tag or commit");
  expect(open("release")).toThrow("Did you mean origin/release?");
  expect(open("main..HEAD")).toThrow("is a range");
  expect(open("HEAD:a.py")).toThrow("not a commit");
  expect(open("$(echo main)")).toThrow("There is no branch");
  for (const ref of ["", "--all", "^main"]) expect(open(ref)).toThrow("is not the name of a branch");
});

test("says what is wrong with the repository", () => {
  expect(() => new Revision(temporaryFolder(), "HEAD")).toThrow("is not in a git repository");
  expect(() => new Revision(new Repository().root, "HEAD")).toThrow("has no commits yet");
  const [origin, clone] = [new Repository({ "a.py": "" }), temporaryFolder()];
  origin.commit({ "b.py": "" });
  origin.git("clone", "--depth=1", `file://${origin.root}`, clone);
  expect(() => new Revision(clone, "HEAD~1")).toThrow("The clone is shallow");
  vi.stubEnv("PATH", "");
  try {
    expect(() => new Revision(clone, "HEAD")).toThrow("git is not installed");
  } finally {
    vi.unstubAllEnvs();
  }
});
