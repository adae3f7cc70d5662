import { cpSync, existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** Those of PostgreSQL that the scratch worker loads. */
const EXTENSIONS = "btree_gist|citext|hstore|pg_trgm|pgcrypto|unaccent";

/**
 * Packages that find a binary beside their own code, with the files of each that are needed at run time. They are copied
 * to `node_modules` in the output instead of being bundled, so the same imports work in the source and in the build.
 */
const NEEDED = new Map([
  ["web-tree-sitter", /^web-tree-sitter\.(cjs|wasm)$/],
  ["tree-sitter-python", /^tree-sitter-python\.wasm$/],
  ["better-sqlite3", /^(lib|prebuilds)(\/|$)/],
  ["sql.js", /^dist(\/sql-wasm\.(js|wasm))?$/],
  [
    "@electric-sql/pglite",
    new RegExp(
      `^dist(/(index\\.cjs|[^/]+\\.(wasm|data)|contrib|contrib/(${EXTENSIONS})\\.cjs|(${EXTENSIONS})\\.tar\\.gz))?$`,
    ),
  ],
]);

const ALWAYS = /^(|package\.json|LICENSE.*)$/;

export const UNBUNDLED = [...NEEDED.keys()];

function manifest(folder) {
  const file = path.join(folder, "package.json");
  return existsSync(file) ? readFileSync(file, "utf8") : undefined;
}

export function copyAssets(root, out) {
  for (const [name, needed] of NEEDED) {
    const [from, to] = [root, out].map((folder) => path.join(folder, "node_modules", name));
    // A copy from before the last change to the lists above may lack files.
    const isFresh = () =>
      statSync(path.join(to, "package.json")).mtimeMs > statSync(fileURLToPath(import.meta.url)).mtimeMs;
    if (manifest(from) === manifest(to) && isFresh()) continue;
    const filter = (file) => {
      const relative = path.relative(from, file).replaceAll(path.sep, "/");
      return ALWAYS.test(relative) || needed.test(relative);
    };
    cpSync(from, to, { recursive: true, filter });
  }
}
