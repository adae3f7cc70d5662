import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { StoreFolder } from "../../../server/src/analysis/cache/store-folder";
import { Files } from "../../../server/src/analysis/workspace/files";
import { RULES } from "../../../server/src/analysis/rules";
import { Site } from "./site";

const VIEW = "views/body_a.py";

function storesOf(site: Site): string[] {
  const folder = path.join(site.folder, "findings");
  return fs.existsSync(folder) ? fs.readdirSync(folder).map((name) => path.join(folder, name)) : [];
}

async function messagesOf(site: Site, name = VIEW, analysis = site.analysis()): Promise<string[]> {
  const { findings } = await analysis.check(site.pathOf(name), {}, "safe");
  await analysis.close();
  return findings.map(({ message }) => message);
}

test("a damaged cache is passed over, and written anew", async () => {
  const site = new Site();
  const expected = await messagesOf(site);
  const [store = ""] = storesOf(site);
  const whole = fs.readFileSync(store, "utf8");
  for (const damaged of ["", whole.slice(0, whole.length / 2), whole.replaceAll("first", "worst"), "\0".repeat(99)]) {
    fs.writeFileSync(store, damaged);
    expect(site.missed()).toContain(VIEW);
    expect(await messagesOf(site)).toEqual(expected);
    expect(site.missed()).not.toContain(VIEW);
  }
});

test("a cache that can't be written costs only time", async () => {
  const site = new Site();
  fs.writeFileSync(site.folder, "a file where the folder should be");
  expect(await messagesOf(site)).toHaveLength(1);
  fs.rmSync(site.folder);
  await messagesOf(site);
  // Root may write anywhere, whatever the modes say.
  const refused = vi.spyOn(fs, "renameSync").mockImplementation(() => {
    throw new Error("EROFS");
  });
  onTestFinished(() => refused.mockRestore());
  site.replace("lib/helpers.py", '"first"', '"later"');
  expect(await messagesOf(site)).toEqual([expect.stringContaining("later")]);
  expect(storesOf(site)).toHaveLength(1);
  expect(site.missed()).toContain(VIEW);
});

test("of two processes at once, the slower may write what is outdated, and that is noticed", async () => {
  const site = new Site();
  const slower = site.analysis();
  await slower.check(site.pathOf(VIEW), {}, "safe");
  site.replace("lib/helpers.py", '"first"', '"later"');
  await messagesOf(site);
  await slower.close();
  expect(await messagesOf(site)).toEqual([expect.stringContaining("later")]);
});

test("it holds no secret, and only its owner can read it", async () => {
  const site = new Site();
  site.write(".env", "COLUMN=plain\nAPI_TOKEN=of-the-dotenv\nREGION=unused-value\n");
  site.write("config/settings.py", `${site.read("config/settings.py")}COLUMN = SECRET_KEY = "of-the-settings"\n`);
  await site.checkAll();
  expect(await messagesOf(site, "views/setting_a.py")).toEqual([expect.stringContaining("of-the-settings")]);
  expect(site.missed()).toEqual(["views/setting_a.py", "views/setting_b.py"]);
  const [store = ""] = storesOf(site);
  expect(fs.readFileSync(store, "utf8")).not.toMatch(/of-the-|unused-value/);
  if (process.platform !== "win32")
    expect([store, path.dirname(store)].map((each) => fs.statSync(each).mode & 0o077)).toEqual([0, 0]);
});

test("a check that met an internal error is not kept", async () => {
  const site = new Site();
  const broken = RULES.filter((rule) => "check" in rule).map((rule) =>
    vi.spyOn(rule, "check").mockImplementation(() => {
      throw new Error("a bug");
    }),
  );
  const analysis = site.analysis({ fault: () => undefined });
  const { faults } = await analysis.check(site.pathOf(VIEW), {}, "safe");
  for (const each of broken) each.mockRestore();
  await messagesOf(site, "views/body_b.py", analysis);
  expect(faults.checking).toBeGreaterThan(0);
  expect(site.missed().filter((name) => name.startsWith("views/body"))).toEqual([VIEW]);
});

test("QUERYSIGHT_NO_CACHE turns it off", async () => {
  const site = new Site();
  vi.stubEnv("QUERYSIGHT_NO_CACHE", "1");
  await messagesOf(site);
  expect(storesOf(site)).toEqual([]);
});

test("the times of a file that was just written prove nothing", () => {
  const site = new Site();
  const stamp = (): string => new Files().stamp("files", site.pathOf(VIEW));
  expect(stamp()).toMatch(/\d/);
  vi.setSystemTime(fs.statSync(site.pathOf(VIEW)).ctimeMs + 1000);
  expect(stamp()).toBe("");
});

test("the projects that were used least recently go", () => {
  const site = new Site();
  const folder = new StoreFolder(path.join(site.folder, "findings"));
  const keys = Array.from({ length: 45 }, (_, number) => String(number).padStart(16, "k"));
  for (const [number, key] of keys.entries()) {
    folder.write(key, "{}");
    const time = new Date(Date.now() - (100 - number) * 3_600_000);
    fs.utimesSync(path.join(site.folder, "findings", `${key}.store`), time, time);
    folder.read(keys[0] ?? "");
  }
  expect(keys.filter((key) => folder.read(key) === undefined)).toEqual(keys.slice(1, 6));
  vi.setSystemTime(Date.now() + 40 * 24 * 3_600_000);
  folder.write("n".repeat(16), "{}");
  expect(keys.filter((key) => folder.read(key) !== undefined)).toEqual([]);
});
