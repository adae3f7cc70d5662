import { posix } from "node:path";
import { type FileReader, inquire, type PlainInquiry } from "../../python";
import { holds } from "./paths";

const LOCK_FILES = ["uv.lock", "poetry.lock", "pdm.lock", "pylock.toml", "Pipfile.lock"];
const PROJECT_FILES = ["pyproject.toml", "Pipfile", "setup.cfg", "setup.py", "environment.yml", "environment.yaml"];
/** They list what the documentation or a tool needs, which may be any Django. */
const SIDE_FILE = /[-_./](docs?|lint|tests?|testing|ci|typing|rtd)\.(txt|in)$/;
const INCLUDED = /^[ \t]*(?:-[rc][ \t]*|--(?:requirement|constraint)[ \t=]+)([^\s:]+)(?!\S)/gm;

/** The name, as pip, Poetry, Pipenv or conda write it at the start of a requirement. */
const DJANGO = String.raw`(?:^[ \t]*(?:- )?|["']|install_requires[ \t]*=[ \t]*)django(?:\[[\w, -]*\])?`;
const CLAUSES = String.raw`[<>=~!^\d][<>=~!^\d.*, \t]*`;
/** `Django>=4.2,<5` in a list or on a line, and `django = "^4.2"` in a table. */
const REQUIRED = new RegExp(
  String.raw`${DJANGO}(?:["']?[ \t]*=[ \t]*(?:\{[^}\n]*version[ \t]*=[ \t]*)?["']|[ \t]*(?:\(|(?=[<>=~!])))(${CLAUSES})`,
  "im",
);
/** Poetry's list of tables, one for each Python. */
const ALTERNATIVES = new RegExp(String.raw`${DJANGO}["']?[ \t]*=[ \t]*\[((?:\s*\{[^}]*\},?)+)`, "im");

export interface DependencyFiles {
  readonly locks: readonly string[];
  readonly requirements: readonly string[];
  /** Those of `requirements` that pip installs together. */
  readonly lists: ReadonlySet<string>;
}

/** The lists of requirements in a folder whose names start in some way. */
export const LISTS: PlainInquiry<readonly string[]> = {
  name: "requirement lists",
  restsOn: "listing",
  answer: (reader, folder, start) =>
    (reader.list(folder) ?? []).filter((name) => name.startsWith(start) && /\.(txt|in)$/.test(name)),
};

/** The files of a folder that may state the version of a package, the surest first. */
export function dependencyFiles(reader: FileReader, folder: string): DependencyFiles {
  const present = (names: readonly string[]): string[] =>
    names.filter((name) => holds(reader, folder, name)).map((name) => `${folder}/${name}`);
  const listed = (where: string, start: string): string[] =>
    inquire(reader, LISTS, where, start).map((name) => `${where}/${name}`);
  // A `.txt` is compiled from the `.in` beside it.
  const rank = (file: string): number => (file === `${folder}/requirements.txt` ? 0 : file.endsWith(".txt") ? 1 : 2);
  const all = [...listed(folder, "requirements"), ...listed(`${folder}/requirements`, "")]
    .sort()
    .sort((a, b) => rank(a) - rank(b));
  const [main, side] = [all.filter((file) => !SIDE_FILE.test(file)), all.filter((file) => SIDE_FILE.test(file))];
  const lists = withIncluded(reader, main);
  const requirements = [...lists, ...present(PROJECT_FILES), ...withIncluded(reader, side)];
  return { locks: present(LOCK_FILES), requirements: [...new Set(requirements)], lists };
}

/** Each file, and after it those that it names with `-r` or `-c`. */
function withIncluded(reader: FileReader, files: readonly string[], found = new Set<string>()): Set<string> {
  for (const file of files) {
    if (found.has(file)) continue;
    found.add(file);
    const names = Array.from((reader.read(file) ?? "").matchAll(INCLUDED), ([, name = ""]) => name);
    const included = names.map((name) => posix.join(posix.dirname(file), name.replaceAll("\\", "/")));
    withIncluded(reader, included, found);
  }
  return found;
}

/** What a file asks of Django, such as `>=4.2,<5`. There are several where it names one for each Python. */
export function djangoSpecifiers(source: string): string[] {
  const text = source.replace(/\r\n?/g, "\n").replace(/^\s*#.*$/gm, "");
  const specifierIn = (part: string): string[] => REQUIRED.exec(part)?.slice(1) ?? [];
  const tables = ALTERNATIVES.exec(text)?.[1] ?? "";
  const byPython = [
    ...Array.from(tables.matchAll(/version\s*=\s*["']([^"']*)/g), ([, specifier = ""]) => specifier),
    ...(text.match(/^.*;.*\bpython_(?:full_)?version\b.*/gm) ?? []).flatMap(specifierIn),
  ];
  return byPython.length > 0 ? byPython : specifierIn(text);
}
