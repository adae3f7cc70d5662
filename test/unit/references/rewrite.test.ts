import fs from "node:fs";
import path from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { rewriteFiles } from "../../../server/src/cli/rewrite";
import { temporaryFolder } from "../../support/build";

const parent = temporaryFolder();
const BEFORE = ["a: title", "b: title", "c: title"];

afterEach(() => void vi.restoreAllMocks());

function files() {
  const folder = fs.mkdtempSync(path.join(parent, "files"));
  const rewrites = BEFORE.map((original) => {
    const file = path.join(folder, original.charAt(0));
    fs.writeFileSync(file, original);
    return { file, original, text: original.replace("title", "heading") };
  });
  const texts = (): string[] => fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name), "utf8"));
  return { rewrites, texts, last: path.join(folder, "c") };
}

/** Lets a function work some times, and then fail for good. */
function failAfter(name: "renameSync" | "writeSync", times: number): void {
  const real = fs[name] as (...args: unknown[]) => never;
  vi.spyOn(fs, name).mockImplementation((...args: unknown[]) => {
    if (times-- > 0) return real(...args);
    throw Object.assign(new Error("no space left on device"), { code: "ENOSPC" });
  });
}

test("every file is written, and keeps its byte-order mark", () => {
  const { rewrites, texts, last } = files();
  fs.writeFileSync(last, "\ufeffc: title");
  rewriteFiles(rewrites);
  expect(texts()).toEqual(["a: heading", "b: heading", "\ufeffc: heading"]);
});

test("none is written where one is read-only, or has changed since it was read", () => {
  const { rewrites, texts, last } = files();
  fs.chmodSync(last, 0o444);
  expect(() => rewriteFiles(rewrites)).toThrow(/c can't be written: it is read-only\. No file was changed\./);
  fs.chmodSync(last, 0o644);
  fs.appendFileSync(last, "!");
  expect(() => rewriteFiles(rewrites)).toThrow(/changed meanwhile\. No file was changed\./);
  expect(texts()).toEqual(["a: title", "b: title", "c: title!"]);
});

test.for([0, 1, 2])("those before are put back when the disk is full after %i", (count) => {
  const { rewrites, texts } = files();
  failAfter("renameSync", count);
  expect(() => rewriteFiles(rewrites)).toThrow("no space left on device. No file was changed.");
  expect(texts()).toEqual(BEFORE);
});

test("a file that can't be put back is named", () => {
  const { rewrites, texts } = files();
  failAfter("writeSync", 1);
  expect(() => rewriteFiles(rewrites)).toThrow(/could not be put back: .*a\.$/);
  expect(texts()).toEqual(["a: heading", "b: title", "c: title"]);
});
