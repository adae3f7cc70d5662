import { execFile } from "node:child_process";
import { mkdtempSync, writeFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../support/build";

export const TOOLS = path.join(ROOT, ".cache/tools");

/** A user's environment: without what `npm run` and the test runner have added, which leads back to the checkout. */
function environment(firstOnPath: readonly string[]): NodeJS.ProcessEnv {
  const isAdded = (name: string) =>
    /^(NODE_(OPTIONS|PATH|ENV)|npm_(?!config_(registry|cache|userconfig)$).*)$/.test(name);
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => !folder.includes("node_modules"));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isAdded(name))),
    PATH: [...firstOnPath, ...folders].join(path.delimiter),
  };
}

/** Runs a command as a user would, and gives its output. Rejects if it fails. */
export async function run(cwd: string, [command = "", ...args]: readonly string[], ...firstOnPath: string[]) {
  const running = promisify(execFile)(command, args, { cwd, env: environment(firstOnPath), timeout: 600_000 });
  running.child.stdin?.end();
  return (await running).stdout;
}

/** Installs a package as a project's dependency, in a new folder of `parent`. Gives the folder of its commands. */
export async function install(parent: string, source: string): Promise<string> {
  const folder = mkdtempSync(path.join(parent, "installed"));
  writeFileSync(path.join(folder, "package.json"), "{}");
  await run(folder, ["npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source]);
  return path.join(folder, "node_modules/.bin");
}

/** Packs the built checkout and installs it globally, under a prefix in `parent`. Gives the folder of its commands. */
export async function installPacked(parent: string): Promise<string> {
  const packed = await run(ROOT, ["npm", "pack", "--json", "--pack-destination", parent]);
  const [{ filename }] = JSON.parse(packed) as [{ filename: string }];
  await run(parent, ["npm", "install", "--global", "--offline", "--prefix", parent, `./${filename}`]);
  return path.join(parent, "bin");
}
