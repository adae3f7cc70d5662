import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { buildForTest, temporaryFolder } from "../../support/build";
import { databasesOf, VENDORS_WITH_PROCESS } from "../../support/processes";
import { writeProject } from "../../support/project";
import { cacheFolder, Lab, scratchForTest, VENDORS } from "./lab";

const folder = temporaryFolder();
const root = writeProject(folder);
const patient = scratchForTest({ timeLimit: 50_000 });
const hasty = scratchForTest({ timeLimit: 1000 });
const COUNT = "Book.objects.count()";
const COUNTER = "WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n)";
const ENDLESS = `Book.objects.raw("${COUNTER} SELECT max(id) AS id FROM n")`;
const CROSS_JOIN = Array.from({ length: 12 }, (_, index) => `shop_book b${index}`).join(", ");

describe.each(VENDORS)("on %s", (vendor) => {
  const lab = new Lab(root, hasty);

  test("a query without end is stopped, and the next one runs", async () => {
    expect(await lab.failure(ENDLESS, { vendor })).toMatch(/stopped after 1 s|too much memory/);
    expect(await lab.rows(COUNT, { vendor })).toEqual(["8"]);
  });

  test.each([
    ["an endless recursive CTE", `${COUNTER} SELECT id FROM n`],
    ["a huge cross join", `SELECT b0.id FROM ${CROSS_JOIN}`],
  ])("%s shows its first rows and says that there are more", async (_, sql) => {
    const { statements, problems } = await new Lab(root, patient).explain(`Book.objects.raw("${sql}")`, {
      vendor,
      limit: 1,
    });
    expect(statements[0]?.rows).toEqual([[1n]]);
    expect(problems).toEqual(["Counting stopped at 100000 rows. There are more, or the query never ends"]);
  });
});

test("a pattern that backtracks for ever is stopped", async () => {
  const lab = new Lab(root, hasty);
  const query = `Book.objects.annotate(t=Repeat("title", 9)).filter(t__regex=r"^(.*)*(.*)*!$")`;
  expect(await lab.failure(query)).toMatch(/stopped after 1 s/);
});

describe("SQLite, in a thread or in a process", () => {
  const idle = scratchForTest({ idleLimit: 200 });

  test("stops when it is idle, and starts again", async () => {
    const lab = new Lab(root, idle);
    await lab.rows(COUNT);
    await expect.poll(() => idle.isReady("sqlite"), { timeout: 20_000 }).toBe(false);
    expect(await lab.rows(COUNT)).toEqual(["8"]);
  });
});

describe.skipIf(process.platform === "win32")("a database's process", () => {
  const [scratch, idle] = [scratchForTest({ timeLimit: 50_000 }), scratchForTest({ idleLimit: 200 })];
  const dist = buildForTest("cli", "scratch-worker");
  const [vendor] = VENDORS_WITH_PROCESS;

  async function started(lab: Lab, vendor?: (typeof VENDORS)[number]): Promise<number> {
    const before = databasesOf();
    await lab.rows(COUNT, { vendor });
    const id = databasesOf().find((each) => !before.includes(each));
    if (id === undefined) throw new Error("No database was started");
    return id;
  }

  test("that is killed fails its query with the reason, and starts again", async () => {
    const lab = new Lab(root, scratch);
    const id = await started(lab, vendor);
    setTimeout(() => process.kill(id, "SIGKILL"), 500);
    const { failures } = scratch;
    expect(await lab.failure(ENDLESS, { vendor })).toMatch(/ended unexpectedly \(SIGKILL\)/);
    expect(scratch.failures).toBe(failures + 1);
    expect(await lab.rows(COUNT, { vendor })).toEqual(["8"]);
  });

  test.each(VENDORS_WITH_PROCESS)("for %s stops when it is idle, and starts again", async (vendor) => {
    const lab = new Lab(root, idle);
    const id = await started(lab, vendor);
    await expect.poll(() => databasesOf(), { timeout: 20_000 }).not.toContain(id);
    expect(await lab.rows(COUNT, { vendor })).toEqual(["8"]);
    expect(idle.failures).toBe(0);
  });

  test("is stopped in a query that nobody waits for, and the hover behind it doesn't wait for the next start", async () => {
    const [lab, stale] = [new Lab(root, scratch), new AbortController()];
    await lab.rows(COUNT, { vendor: "postgresql" });
    const cancelled = lab.failure(ENDLESS, { vendor: "postgresql", signal: stale.signal });
    await pause(500);
    const next = new Lab(root, scratch).explain(COUNT, { vendor: "postgresql", run: "ifReady" });
    stale.abort();
    expect(await cancelled).toBe("The preview was cancelled");
    expect((await next).run).toEqual({ kind: "starting" });
  });

  test("doesn't outlive a parent that is killed in the middle of a query, and leaves no file", async () => {
    const [file, temporary] = [path.join(root, "endless.py"), path.join(folder, "temporary")];
    writeFileSync(file, `from shop.models import Book\n${ENDLESS}\n`);
    mkdirSync(temporary);
    const parent = spawn(process.execPath, [path.join(dist, "cli.js"), "explain", `${file}:2`, "--vendor", vendor], {
      env: { ...process.env, TMPDIR: temporary },
    });
    await expect.poll(() => databasesOf(parent.pid), { timeout: 20_000 }).toHaveLength(1);
    await pause(1000);
    parent.kill("SIGKILL");
    await once(parent, "exit");
    await expect.poll(() => databasesOf(parent.pid), { timeout: 20_000 }).toEqual([]);
    expect(readdirSync(temporary)).toEqual([]);
  });
});

describe("PostgreSQL's prepared data directory", () => {
  const blocker = path.join(folder, "a file");
  writeFileSync(blocker, "");
  // Permissions don't stop root, but nobody can make a folder inside a file.
  const unwritable = scratchForTest({ cacheFolder: path.join(blocker, "cache") });
  const own = path.join(folder, "cache");
  const [damaged, later] = [scratchForTest({ cacheFolder: own }), scratchForTest({ cacheFolder: own })];

  test("isn't needed where the cache folder can't be written", async () => {
    expect(await new Lab(root, unwritable).rows(COUNT, { vendor: "postgresql" })).toEqual(["8"]);
  });

  test("is made again when it is damaged, and then used as it is", async () => {
    const name = readdirSync(cacheFolder).find((each) => each.endsWith(".gz")) ?? "";
    mkdirSync(own);
    writeFileSync(path.join(own, name), readFileSync(path.join(cacheFolder, name)).subarray(0, 5000));
    expect(await new Lab(root, damaged).rows(COUNT, { vendor: "postgresql" })).toEqual(["8"]);
    expect(readdirSync(own)).toEqual([name]);
    expect(readFileSync(path.join(own, name)).length).toBeGreaterThan(5000);

    const written = () => statSync(path.join(own, name)).mtimeMs;
    const before = written();
    expect(await new Lab(root, later).rows(COUNT, { vendor: "postgresql" })).toEqual(["8"]);
    expect(written()).toBe(before);
  });
});
