import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(licen[cs]e|copying|notice|third-?party-?notices)/i;

function notice(folder) {
  const read = (name) => readFileSync(path.join(folder, name), "utf8").trim();
  const { name, version, license, main } = JSON.parse(read("package.json"));
  const files = readdirSync(folder);
  const texts = files.filter((file) => LICENCE_FILE.test(file)).map(read);
  // Some packages have their licence only as a section of their README.
  const readme = files.find((file) => /^readme/i.test(file));
  const text = texts.join("\n\n") || (readme && /^#+ *licen[cs]e\b[^]*Copyright[^]*/im.exec(read(readme))?.[0]);
  // Others have it only as the comment that opens their code.
  const shipped = text || (main && /^\/\*![^]*?licen[cs]e[^]*?\*\//i.exec(read(main))?.[0]);
  if (!shipped) throw new Error(`${name} has no licence text to ship with it.`);
  return `== ${name} ${version} (${license})\n\n${shipped}\n`;
}

/** Writes the licence of each package that one of `files` belongs to. Their paths start at `root`. */
export function writeLicences(root, files, out) {
  const folders = new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
  const notices = new Set([...folders].map((folder) => notice(path.resolve(root, folder))));
  writeFileSync(path.join(out, "THIRD-PARTY-LICENSES.txt"), [...notices].sort().join("\n"));
}
