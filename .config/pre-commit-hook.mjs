#!/usr/bin/env node
// pre-commit keeps a clone of this repository for each revision. The first run builds the command line in it.
// pre-commit reads the first line of this file itself, so it also runs on Windows.
import { execSync, spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath, URL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const [cli, stamp] = ["cli.js", "built"].map((name) => path.join(root, "dist", name));

if (!existsSync(stamp)) {
  const options = { cwd: root, stdio: ["ignore", process.stderr, process.stderr] };
  execSync("npm ci --include=dev --no-audit --no-fund && node .config/build.mjs cli scratch-worker", options);
  writeFileSync(stamp, "");
}
const { status } = spawnSync(process.execPath, [cli, "check", "--force-exclude", ...process.argv.slice(2)], {
  stdio: "inherit",
});
process.exitCode = status ?? 2;
