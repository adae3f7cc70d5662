import { readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ROOT, temporaryFolder } from "../support/build";
import { run } from "./outside";

const VSIX = path.join(ROOT, "querysight.vsix");
const folder = temporaryFolder();
const list = (name: string) => readdirSync(path.join(folder, "extension", name)).sort();

beforeAll(() => run(folder, ["python3", "-m", "zipfile", "--extract", VSIX, "."]).then(() => undefined));

test("it is under 25 MB", () => {
  expect(statSync(VSIX).size).toBeLessThan(25_000_000);
});

test("it holds only what the extension needs", () => {
  expect(list(".")).toEqual([
    "LICENSE.txt",
    "changelog.md",
    "client",
    "dist",
    "docs",
    "package.json",
    "readme.md",
    "syntaxes",
  ]);
  expect(list("client")).toEqual(["media"]);
  expect(list("dist")).toEqual([
    "THIRD-PARTY-LICENSES.txt",
    "cli.bundle.js",
    "cli.js",
    "extension.js",
    "mcp.js",
    "node_modules",
    "panel.css",
    "panel.js",
    "scratch-worker.js",
    "server.bundle.js",
    "server.js",
  ]);
});

test.each(["readme.md", "changelog.md"])("%s has no image or link that the editor's page can't follow", (name) => {
  const text = readFileSync(path.join(folder, "extension", name), "utf8");
  expect(text).toMatch(/^# /);
  expect(text.match(/\]\((?!https:).*?\)/g)).toBeNull();
});

test("it has the licence of each package that its bundles name, and of each beside them", () => {
  const read = (name: string) => readFileSync(path.join(folder, "extension/dist", name), "utf8");
  const bundles = list("dist").filter((name) => /\.(js|css)$/.test(name));
  // esbuild puts the path of each module in a comment above it.
  const comment = /(?<=^\s*\/[/*] (?:\S*\/)?node_modules\/)(?!.*node_modules)(@[^/]+\/)?[^/]+/gm;
  const bundled = new Set(bundles.flatMap((name) => read(name).match(comment) ?? []));
  expect([...bundled]).toEqual(expect.arrayContaining(["moment-timezone", "pg-types", "preact", "@vscode/codicons"]));
  const licences = read("THIRD-PARTY-LICENSES.txt");
  expect([...bundled, ...list("dist/node_modules")].filter((name) => !licences.includes(`== ${name}`))).toEqual([]);
});
