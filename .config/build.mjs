// usage: node .config/build.mjs [--out FOLDER] [BUNDLE...]
import { build } from "esbuild";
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

const BUNDLES = new Map([
  ["cli", { ...NODE, entry: "server/src/cli/main.ts", plugins: [serverApart], banner: { js: "#!/usr/bin/env node" } }],
  ["server", { ...NODE, entry: "server/src/lsp/main.ts" }],
  ["scratch-worker", { ...NODE, entry: "server/src/scratch/worker/main.ts" }],
  ["extension", { ...NODE, entry: "client/src/extension.ts" }],
  [
    "panel",
    { platform: "browser", target: "es2022", loader: { ".ttf": "dataurl" }, entry: "client/src/panel/view/main.tsx" },
  ],
]);

const { values, positionals } = parseArgs({ options: { out: { type: "string" } }, allowPositionals: true });
const outdir = path.resolve(values.out ?? path.join(root, "dist"));

/** Gives the files that went into it. */
async function bundle(name) {
  if (!BUNDLES.has(name)) throw new Error(`No bundle is named ${name}. Choose from: ${[...BUNDLES.keys()].join(", ")}`);
  const { entry, ...options } = BUNDLES.get(name);
  const entryPoints = { [name]: entry };
  try {
    const common = { absWorkingDir: root, entryPoints, outdir, bundle: true, sourcemap: true, metafile: true };
    const { metafile } = await build({ ...options, ...common });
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
