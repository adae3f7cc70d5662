import { execFile } from "node:child_process";
import * as fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { buildForTest, temporaryFolder } from "../support/build";

const dist = buildForTest("cli");
const sites = temporaryFolder();
const printing = (word: string): string => `function word() { return "${word}"; } console.log(word());`;

/** The loader beside a small bundle, with a cache folder of its own. */
class Site {
  readonly root = fs.mkdtempSync(path.join(sites, "site-"));
  readonly folder = path.join(this.root, "cache/querysight/code");
  readonly bundle = path.join(this.root, "cli.bundle.js");

  constructor(code = printing("one")) {
    fs.copyFileSync(path.join(dist, "cli.js"), path.join(this.root, "cli.js"));
    fs.writeFileSync(this.bundle, code);
  }

  get files(): string[] {
    return fs.existsSync(this.folder) ? fs.readdirSync(this.folder).map((name) => path.join(this.folder, name)) : [];
  }

  get entry(): string {
    expect(this.files).toHaveLength(1);
    return this.files[0] ?? "";
  }

  /** How often the entry was written on top of a good one. */
  get writes(): number | undefined {
    return fs.readFileSync(this.entry)[32];
  }

  async run(args: readonly string[] = [], variables: NodeJS.ProcessEnv = {}, folder = this.root): Promise<string> {
    const env = { XDG_CACHE_HOME: path.join(this.root, "cache"), ...variables };
    const command = [path.join(folder, "cli.js"), ...args];
    const { stdout, stderr } = await promisify(execFile)(process.execPath, command, { env, cwd: this.root });
    return (stdout + stderr).trim();
  }
}

test("the command line's entry is left alone once it is warm, and holds none of the arguments", async () => {
  const site = new Site();
  const run = (): Promise<string> => site.run(["check", "--zone", "Private/Word", "--help"], {}, dist);
  const first = await run();
  expect(first).toContain("Usage: querysight check");
  await run();
  await run();
  const { ino, mtimeMs } = fs.statSync(site.entry);
  expect(await run()).toBe(first);
  expect(fs.statSync(site.entry)).toMatchObject({ ino, mtimeMs });
  expect(fs.readFileSync(site.entry).includes("Private/Word")).toBe(false);
});

test("a new build of the same length runs its own code, and takes over the entry", async () => {
  const site = new Site();
  expect(await site.run()).toBe("one");
  fs.writeFileSync(site.bundle, printing("two"));
  expect(await site.run()).toBe("two");
  expect(site.writes).toBe(1);
  expect(await site.run()).toBe("two");
  expect(site.writes).toBe(2);
});

test.each<[string, (file: string) => void]>([
  ["damaged", (file) => fs.writeFileSync(file, fs.readFileSync(file, "latin1").replace("one", "bad"), "latin1")],
  ["cut short", (file) => fs.truncateSync(file, 100)],
  ["empty", (file) => fs.truncateSync(file)],
  ["open to others", (file) => fs.chmodSync(file, 0o666)],
  [
    "a copy",
    (file) => {
      fs.copyFileSync(file, `${file}.copy`);
      fs.renameSync(`${file}.copy`, file);
    },
  ],
])("an entry that is %s is replaced and not run", async (_, spoil) => {
  const site = new Site();
  await site.run();
  spoil(site.entry);
  expect(await site.run()).toBe("one");
  expect(site.writes).toBe(1);
});

test("a cache that can't be written costs nothing but time", async () => {
  const site = new Site();
  expect(await site.run([], { XDG_CACHE_HOME: site.bundle })).toBe("one");
  await site.run();
  const { entry } = site;
  fs.rmSync(entry);
  fs.mkdirSync(entry);
  expect(await site.run()).toBe("one");
  expect(site.files).toEqual([entry]);
});

test("a folder that others can write, or that depends on the working folder, is not used", async () => {
  const site = new Site();
  expect(await site.run([], { XDG_CACHE_HOME: "cache" })).toBe("one");
  fs.mkdirSync(site.folder, { recursive: true });
  fs.chmodSync(site.folder, 0o777);
  expect(await site.run()).toBe("one");
  expect(site.files).toEqual([]);
});

test("it can be turned off, for threads too", async () => {
  const site = new Site(`const { isMainThread, Worker } = require("node:worker_threads");
    if (isMainThread) new Worker(__filename); else console.log("thread");`);
  expect(await site.run(["--no-cache"])).toBe("thread");
  expect(await site.run([], { QUERYSIGHT_NO_CACHE: "1" })).toBe("thread");
  expect(fs.existsSync(site.folder)).toBe(false);
  expect(await site.run()).toBe("thread");
  expect(site.files).toHaveLength(2);
});

test("processes that run at once leave one good entry", async () => {
  const site = new Site();
  expect(await Promise.all([site.run(), site.run(), site.run()])).toEqual(["one", "one", "one"]);
  await site.run();
  expect(site.writes).toBeGreaterThan(1);
});

test("abandoned drafts and the least recent entries go", async () => {
  const site = new Site();
  fs.mkdirSync(site.folder, { recursive: true, mode: 0o700 });
  const names = ["abandoned.draft", ...Array.from({ length: 20 }, (_, at) => `${at}.v8`)];
  for (const [at, name] of names.entries()) {
    const time = new Date(Date.now() - (at + 1) * 3_600_000);
    fs.writeFileSync(path.join(site.folder, name), "");
    fs.utimesSync(path.join(site.folder, name), time, time);
  }
  await site.run();
  expect(site.files).toHaveLength(12);
  expect(names.filter((name) => fs.existsSync(path.join(site.folder, name)))).toEqual(names.slice(1, 12));
});

test("a stack names the bundle's lines, or with source maps those of the source", async () => {
  const map = Buffer.from(JSON.stringify({ version: 3, sources: ["source.ts"], mappings: ";AAMA" })).toString("base64");
  const site = new Site(`\nconsole.log(new Error().stack);\n//# sourceMappingURL=data:application/json;base64,${map}`);
  expect(await site.run()).toContain("cli.bundle.js:2:");
  expect(await site.run([], { NODE_OPTIONS: "--enable-source-maps" })).toContain("source.ts:7:");
});
