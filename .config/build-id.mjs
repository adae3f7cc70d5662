import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

/** A digest of all that decides an answer. It is the same for every bundle, so they can share the cache of findings. */
export function buildId(root) {
  const sources = readdirSync(path.join(root, "server/src"), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `server/src/${name.replaceAll(path.sep, "/")}`);
  const hash = createHash("sha256");
  for (const name of ["package.json", "package-lock.json", ...sources.sort()])
    hash.update(`${name}\0`).update(readFileSync(path.join(root, name)));
  return hash.digest("hex").slice(0, 16);
}
