// Built as `cli.js` and as `server.js`: runs the bundle of the same name, with the code that V8 compiled in earlier runs.
import { readFileSync } from "node:fs";
import path from "node:path";
import { cachedDataVersionTag, setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { getEnvironmentData, isMainThread, setEnvironmentData } from "node:worker_threads";
import { attempt, defaultCacheFolder, isCacheAllowed } from "../scratch/cache-folder";
import { CodeCache } from "./code-cache";
import { engineFlags } from "./engine-flags";

const NO_CACHE = "QUERYSIGHT_NO_CACHE";
/** Each runs other code, so each has an entry of its own. */
const COMMANDS = ["explain", "trace", "check", "models", "lsp", "mcp", "diff", "find"];
/** A server or a thread may be ended without notice, so it writes its entry once it has worked for a while. */
const WRITE_AFTER = isMainThread ? 20_000 : 2_000;

// The language server needs nothing of the command line's bundle, which would stay in its memory.
const isPlainLsp = process.argv.slice(2).join(" ") === "lsp --stdio";
const program = isPlainLsp ? path.join(__dirname, "server.js") : __filename;
const bundle = program.replace(/\.js$/, ".bundle.js");
const isServer = path.basename(program) === "server.js" || process.argv[2] === "lsp";

function isCacheOff(): boolean {
  // A thread has no command line of its own.
  if (process.argv.includes("--no-cache")) setEnvironmentData(NO_CACHE, true);
  return getEnvironmentData(NO_CACHE) === true || !isCacheAllowed(process.env);
}

/** A function of its own, so that nothing holds on to the bundle's bytes. */
function compile(): { readonly script: Script; readonly cache: CodeCache | undefined } {
  const source = readFileSync(bundle);
  const role = isMainThread ? (COMMANDS.find((command) => command === process.argv[2]) ?? "") : "thread";
  const slot = [bundle, role, process.arch, process.version, process.versions.v8, cachedDataVersionTag()];
  const cache = isCacheOff()
    ? undefined
    : attempt(() => CodeCache.open(path.join(defaultCacheFolder(), "code"), slot, source));
  // The build leaves only ASCII in a bundle.
  const code = `(function (exports, require, module, __filename, __dirname) {${source.toString("latin1")}\n})`;
  return { script: new Script(code, { filename: bundle, cachedData: attempt(() => cache?.read()) }), cache };
}

function run(): void {
  const { script, cache } = compile();
  if (cache && (cache.wantsWriting || script.cachedDataRejected)) {
    const write = (): void => {
      clearTimeout(timer);
      process.off("exit", write);
      attempt(() => cache.write(() => script.createCachedData()));
    };
    const timer = setTimeout(write, WRITE_AFTER).unref();
    process.on("exit", write);
  }
  const start = script.runInThisContext() as (...scope: unknown[]) => void;
  start(module.exports, require, module, program, __dirname);
}

// A flag must be set before the cache is read, since V8 takes only code that was compiled under the same flags.
if (isMainThread) for (const flag of engineFlags(isServer ? "lsp" : process.argv[2])) setFlagsFromString(flag);

// Node applies source maps only to what it loads itself.
// eslint-disable-next-line @typescript-eslint/no-require-imports
if (process.sourceMapsEnabled) require(bundle);
else run();
