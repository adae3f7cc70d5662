import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { replaceFile } from "../../server/src/cli/check-write";
import { buildForTest, temporaryFolder } from "../support/build";
import { IMPORTS, writeProject } from "../support/project";

const parent = temporaryFolder();
const [OLD, NEW] = [Buffer.from("the old text"), Buffer.from("a new and longer text")];
const failure = (code: string) => Object.assign(new Error(code), { code });

function prepared(hasOtherName = false) {
  const folder = fs.mkdtempSync(path.join(parent, "files"));
  const [file, other] = [path.join(folder, "a.py"), path.join(folder, "b.py")];
  fs.writeFileSync(file, OLD);
  if (hasOtherName) fs.linkSync(file, other);
  return { file, other, names: () => fs.readdirSync(folder) };
}

afterEach(() => vi.restoreAllMocks());

test("the mode stays, and nothing is left beside the file", () => {
  const { file, names } = prepared();
  fs.chmodSync(file, 0o764);
  const { mode } = fs.statSync(file);
  replaceFile(file, NEW, OLD);
  expect([fs.readFileSync(file), fs.statSync(file).mode, names()]).toEqual([NEW, mode, ["a.py"]]);
});

test("a symbolic link stays one", () => {
  const { file, other } = prepared();
  fs.symlinkSync(file, other);
  replaceFile(other, NEW, OLD);
  expect([fs.lstatSync(other).isSymbolicLink(), fs.readFileSync(file)]).toEqual([true, NEW]);
});

test.each([NEW, Buffer.from("short")])("a hard link sees the change", (bytes) => {
  const { file, other } = prepared(true);
  replaceFile(file, bytes, OLD);
  expect(fs.readFileSync(other)).toEqual(bytes);
});

test("a file that can't be renamed over is written in place", () => {
  const { file, names } = prepared();
  vi.spyOn(fs, "renameSync").mockImplementation(() => {
    throw failure("EBUSY");
  });
  replaceFile(file, NEW, OLD);
  expect([fs.readFileSync(file), names()]).toEqual([NEW, ["a.py"]]);
});

test("what was saved meanwhile is kept", () => {
  const { file } = prepared();
  expect(() => replaceFile(file, NEW, Buffer.from("what was checked"))).toThrow("it changed");
  expect(fs.readFileSync(file)).toEqual(OLD);
});

describe.each([false, true])("with a hard link: %s", (hasOtherName) => {
  test.each([0, 1, 2, 3, 4, 5])("a write that fails after %i short ones changes nothing", (good) => {
    const { file, names } = prepared(hasOtherName);
    const [before, write] = [names(), fs.writeSync];
    let calls = 0;
    const faltering = (descriptor: number, bytes: Buffer, offset: number, length: number, position: number) => {
      if (calls++ === good) throw failure("ENOSPC");
      return write(descriptor, bytes, offset, Math.min(length, 3), position);
    };
    vi.spyOn(fs, "writeSync").mockImplementation(faltering as typeof write);
    expect(() => replaceFile(file, NEW, OLD)).toThrow("ENOSPC");
    expect([fs.readFileSync(file), names()]).toEqual([OLD, before]);
  });
});

describe.skipIf(process.platform === "win32")("check --fix", () => {
  const dist = buildForTest("cli");

  test("leaves a file whole when the system refuses to store it", () => {
    const source = `${IMPORTS}Book.objects.filter(titel="x")\n${"# filler\n".repeat(2000)}`;
    const root = writeProject(parent, { "q.py": source });
    const command = [process.execPath, path.join(dist, "cli.js"), "check", "q.py", "--fix"];
    const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 4; exec "$@"', "sh", ...command], { cwd: root });
    expect([status, stderr.toString()]).toEqual([2, expect.stringContaining("q.py was not fixed: EFBIG")]);
    expect(fs.readFileSync(path.join(root, "q.py"), "utf8")).toBe(source);
    expect(fs.readdirSync(root).filter((name) => name.startsWith("."))).toEqual([]);
  });
});
