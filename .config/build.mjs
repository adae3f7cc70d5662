// usage: node .config/build.mjs [--out FOLDER] [BUNDLE...]
import { build } from "esbuild";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath, URL } from "node:url";
import { parseArgs } from "node:util";
import { copyAssets, UNBUNDLED } from "./assets.mjs";
import { buildId } from "./build-id.mjs";
import { writeLicences } from "./licences.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));

/** Keeps the language server out of the command line's bundle, which then starts sooner. */
const serverApart = {
  name: "server-apart",
  setup: ({ onResolve }) => onResolve({ filter: /\/lsp\/main$/ }, () => ({ path: "./server.js", external: true })),
};

/** The same for the SDK that `querysight mcp` speaks through. */
const mcpApart = {
  name: "mcp-apart",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\.\/server$/ }, ({ resolveDir }) =>
      path.basename(resolveDir) === "mcp" ? { path: "./mcp.js", external: true } : undefined,
    ),
};

const NODE = {
  platform: "node",
  target: "node20",
  define: { QUERYSIGHT_BUILD: JSON.stringify(buildId(root)) },
  loader: { ".md": "text" },
  mainFields: ["module", "main"],
  external: ["vscode", ...UNBUNDLED],
  // `import()` becomes a lazy `require`, so Node's module loader never has to start.
  supported: { "dynamic-import": false },
};

/** A bundle that is `loaded` is written to NAME.bundle.js, and NAME.js is this, which runs it with V8's code cache. */
const LOADER = { ...NODE, entry: "server/src/start/main.ts", banner: { js: "#!/usr/bin/env node" }, sourcemap: false };

const BUNDLES = new Map([
  ["cli", { ...NODE, entry: "server/src/cli/main.ts", plugins: [serverApart, mcpApart], loaded: true }],
  ["server", { ...NODE, entry: "server/src/lsp/main.ts", loaded: true }],
  ["mcp", { ...NODE, entry: "server/src/cli/mcp/server.ts" }],
  ["scratch-worker", { ...NODE, entry: "server/src/scratch/worker/main.ts" }],
  ["extension", { ...NODE, entry: "client/src/extension.ts" }],
  [
    "panel",
    { platform: "browser", target: "es2022", loader: { ".ttf": "dataurl" }, entry: "client/src/panel/view/main.tsx" },
  ],
]);

const { values, positionals } = parseArgs({ options: { out: { type: "string" } }, allowPositionals: true });
const outdir = path.resolve(values.out ?? path.join(root, "dist"));

/** V8 keeps a source at one byte a character only if all fit. esbuild leaves others in comments and regular expressions. */
function keepToAscii(file) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(file, readFileSync(file, "utf8").replace(/[\x80-\uffff]/g, escaped));
}

/** Gives the files that went into it. */
async function bundle(name) {
  if (!BUNDLES.has(name)) throw new Error(`No bundle is named ${name}. Choose from: ${[...BUNDLES.keys()].join(", ")}`);
  const { loaded, ...options } = BUNDLES.get(name);
  const file = loaded ? `${name}.bundle` : name;
  const inputs = await write(file, options);
  if (inputs.length > 0 && options.platform === "node") keepToAscii(path.join(outdir, `${file}.js`));
  return loaded ? [...inputs, ...(await write(name, LOADER))] : inputs;
}

async function write(name, { entry, ...options }) {
  const entryPoints = { [name]: entry };
  try {
    const common = { absWorkingDir: root, entryPoints, outdir, bundle: true, sourcemap: true, metafile: true };
    const { metafile } = await build({ ...common, ...options });
    return Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  } catch (error) {
    // esbuild has already printed the errors that it found in the source.
    if (!error.errors?.length) throw error;
    process.exitCode = 1;
    return [];
  }
}

const inputs = await Promise.all((positionals.length > 0 ? positionals : [...BUNDLES.keys()]).map(bundle));
copyAssets(root, outdir);
writeLicences(root, [...inputs.flat(), ...UNBUNDLED.map((name) => `node_modules/${name}`)], outdir);
