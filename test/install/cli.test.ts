import { readdirSync } from "node:fs";
import path from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT, temporaryFolder } from "../support/build";
import { IMPORTS, writeProject } from "../support/project";
import { install, installPacked, run, TOOLS } from "./outside";

const folder = temporaryFolder();
const project = writeProject(folder, {
  "q.py": `${IMPORTS}Book.objects.filter(pages__lt=150).values("title")`,
  "wrong.py": `${IMPORTS}Book.objects.filter(titel="Dune")`,
});
/** It gives the last commit, not the working tree. */
const GIT_URL = `git+file://${ROOT}`;
const INSTALL_TIME = 600_000;

describe.each([
  ["npm pack", () => installPacked(folder)],
  ["a git URL", () => install(folder, GIT_URL)],
])("installed from %s", (_, installed) => {
  let bin: string;
  beforeAll(async () => void (bin = await installed()), INSTALL_TIME);

  describe.each([20, 24])("on Node %i", (version) => {
    const node = path.join(TOOLS, `node_modules/node${version}/bin`);

    test.each(["sqlite", "postgresql"])("the command line explains a query on %s", async (vendor) => {
      expect(await run(project, ["node", "--version"], node)).toMatch(`v${version}.`);
      const command = ["querysight", "explain", "q.py:2", "--data", "fixtures", "--vendor", vendor, "--json"];
      expect(JSON.parse(await run(project, command, bin, node))).toMatchObject({
        status: "ok",
        vendor,
        statements: [{ params: [150], rows: [["Dune"]] }],
      });
    });
  });
});

test("the package holds the command line and the manual, and needs no other package", async () => {
  const installed = path.join(folder, "lib/node_modules/querysight");
  expect(readdirSync(installed).sort()).toEqual(["LICENSE", "README.md", "dist", "docs", "package.json"]);
  expect(readdirSync(path.join(installed, "dist")).sort()).toEqual([
    "THIRD-PARTY-LICENSES.txt",
    "cli.bundle.js",
    "cli.js",
    "mcp.js",
    "node_modules",
    "scratch-worker.js",
    "server.bundle.js",
    "server.js",
  ]);
  await expect(run(project, ["querysight", "check", "wrong.py"], path.join(folder, "bin"))).rejects.toMatchObject({
    code: 1,
  });
});

test("a global install from a git URL needs --install-links, and says so", { timeout: INSTALL_TIME }, async () => {
  const globally = (prefix: string, ...flags: string[]) =>
    run(folder, [
      "npm",
      "install",
      "--global",
      "--prefer-offline",
      "--prefix",
      path.join(folder, prefix),
      ...flags,
      GIT_URL,
    ]);
  await expect(globally("linked")).rejects.toThrow("Add --install-links");
  await globally("copied", "--install-links");
  expect(await run(project, ["querysight", "models"], path.join(folder, "copied/bin"))).toContain("shop.Book");
});

test(
  "the pre-commit hook builds itself in a fresh clone, and fails on a wrong query",
  { timeout: INSTALL_TIME },
  async () => {
    await run(folder, ["git", "clone", "--quiet", ROOT, "clone"]);
    const hook = path.join(folder, "clone/.config/pre-commit-hook.mjs");
    expect(await run(project, [hook, "q.py"])).toContain("0 problems");
    await expect(run(project, [hook, "wrong.py"])).rejects.toMatchObject({
      code: 1,
      stdout: expect.stringContaining("titel") as string,
    });
  },
);
