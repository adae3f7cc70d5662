import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { planFor } from "../../server/src/cli/check-plan";
import { buildForTest, temporaryFolder } from "../support/build";
import { runCli } from "../support/cli";
import { IMPORTS, SETTINGS, writeProject } from "../support/project";

const dist = buildForTest("cli");
const projects = temporaryFolder();

const VIEWS = {
  "a/one.py": `${IMPORTS}Book.objects.filter(published__lte="2024-03-31")\n`,
  "a/pyproject.toml": '[tool.querysight.rules]\nwrong = "off"\n',
  "b/two.py": `${IMPORTS}def f():\n    return Book.objects.filter(published__lte="2024-04-30")\n`,
  "c/three.py": Buffer.from(`\uFEFF${IMPORTS}`, "utf16le"),
  "config/settings.py": `${SETTINGS}INSTALLED_APPS += ["gone"]\n`,
};

function newCache(): { readonly env: NodeJS.ProcessEnv; readonly stores: () => string[] } {
  const home = mkdtempSync(path.join(projects, "cache"));
  const folder = path.join(home, "querysight/findings");
  return {
    env: { XDG_CACHE_HOME: home, QUERYSIGHT_NO_CACHE: "" },
    stores: () =>
      existsSync(folder) ? readdirSync(folder).map((name) => readFileSync(path.join(folder, name), "utf8")) : [],
  };
}

/** Runs before the command, in each of its threads. */
function preloaded(code: string): string {
  const file = path.join(mkdtempSync(path.join(projects, "preload")), "preload.cjs");
  writeFileSync(file, `const { isMainThread, parentPort } = require("node:worker_threads");\n${code}`);
  return `--require ${JSON.stringify(file)}`;
}

test("threads and the cache give the output of a plain run", async () => {
  const [root, { env, stores }] = [writeProject(projects, VIEWS), newCache()];
  const plain = await runCli(dist, ["check", ".", "--no-cache"], root, env);
  expect(plain.stdout).toContain("2 problems in 8 files. --fix corrects 2.");
  expect(plain.stderr).toMatch(/^note: .*`gone`.*\nnote: .*`wrong`.*\nerror: .*three\.py can't be read.*\n$/);
  expect(stores()).toEqual([]);
  expect(await runCli(dist, ["check", ".", "--jobs", "2"], root, env)).toEqual(plain);
  expect(stores()).toEqual([expect.stringContaining("date-bound")]);
  // It would show if any thread were started.
  const NODE_OPTIONS = preloaded("if (!isMainThread) process.exit(1);");
  expect(await runCli(dist, ["check", ".", "--jobs", "2"], root, { ...env, NODE_OPTIONS })).toEqual(plain);
});

test.each([
  ["process.exit(0);", "its thread ended early"],
  ["for (const kept = []; ; ) kept.push(new Array(1e5).fill(0.5));", "it ran out of memory"],
])("a thread that dies is an error: %s", async (code, reason) => {
  const NODE_OPTIONS = `--max-old-space-size=64 ${preloaded(`if (!isMainThread) { ${code} }`)}`;
  const ended = await runCli(dist, ["check", "b", "--jobs", "2"], writeProject(projects, VIEWS), { NODE_OPTIONS });
  expect([ended.code, ended.stdout]).toEqual([2, ""]);
  expect(ended.stderr).toContain(`error: The check stopped at ${path.join("b", "two.py")}: ${reason}`);
});

test.skipIf(process.platform === "win32")("Ctrl-C ends it, and what was finished is kept", async () => {
  const [root, { env, stores }] = [writeProject(projects, VIEWS), newCache()];
  // Each thread sends one result and then hangs, so the check can't end by itself.
  const NODE_OPTIONS = preloaded(`if (isMainThread) process.stderr.isTTY = true;
else {
  const send = parentPort.postMessage.bind(parentPort);
  parentPort.postMessage = (message) => { send(message); for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); };
}`);
  const args = [path.join(dist, "cli.js"), "check", "a", "b", "c", "--jobs", "2"];
  const child = spawn(process.execPath, args, { cwd: root, env: { ...process.env, ...env, NODE_OPTIONS } });
  let shown = "";
  child.stderr.on("data", (chunk: Buffer) => {
    shown += chunk.toString();
    if (shown.includes("Checking file 3 of 3") && !child.killed) child.kill("SIGINT");
  });
  expect(await once(child, "close")).toEqual([null, "SIGINT"]);
  expect(shown).toContain("Reading the project");
  expect(
    stores()
      .join()
      .match(/"checked"/g),
  ).toHaveLength(2);
});

test("--jobs refuses what is no number of threads", async () => {
  const { code, stderr } = await runCli(dist, ["check", ".", "--jobs", "0"], projects);
  expect([code, stderr]).toEqual([2, expect.stringContaining("Expected a number from 1 to 256.")]);
});

test("little work gets no thread, and much is shared out by folder, the largest first", () => {
  const sizes = { "a/1.py": 10, "a/2.py": 10, "b/1.py": 900_000, "c/1.py": 5_000 };
  const root = writeProject(
    projects,
    Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, "#".repeat(size)])),
  );
  const [a1 = "", a2 = "", b = "", c = ""] = Object.keys(sizes).map((name) => path.join(root, name));
  expect(planFor([a1, a2, c], undefined).threads).toBe(0);
  expect(planFor([a1, a2, b, c], 1)).toEqual({ threads: 1, batches: [[b], [c], [a1, a2]] });
});
