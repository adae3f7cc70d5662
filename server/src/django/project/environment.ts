import type { FileReader } from "../../python";
import { holds, upwardFrom, withPlainDrive } from "./paths";

/** A virtual environment: where a project's packages are read from. */
export interface Environment {
  readonly folder: string;
  /** `site-packages`, and the folders that editable installs add. */
  readonly searchPath: readonly string[];
  readonly djangoVersion?: string;
  /** Whether a package that isn't on the search path is surely not installed. */
  readonly isWhole: boolean;
}

const USUAL_NAMES = [".venv", "venv", "env", ".env", "virtualenv"];

function packagesFolder(reader: FileReader, folder: string): string | undefined {
  const versions = (reader.list(`${folder}/lib`) ?? []).filter((name) => /^(python|pypy)\d/.test(name));
  const candidates = [...versions.map((name) => `${folder}/lib/${name}`), `${folder}/Lib`];
  return candidates.map((lib) => `${lib}/site-packages`).find((each) => reader.list(each) !== undefined);
}

/** The folders that a `.pth` file lists, or that hold the packages of a setuptools finder's `MAPPING`. */
function editableFolders(reader: FileReader, file: string): string[] {
  const isFinder = /\/__editable__\w+_finder\.py$/.test(file);
  const text = isFinder || file.endsWith(".pth") ? (reader.read(file) ?? "").replace(/\\+/g, "/") : "";
  const mapped = (/^MAPPING\b.*/m.exec(text)?.[0] ?? "").matchAll(/: '([^']+)\/[^/']+'/g);
  const folders = isFinder ? Array.from(mapped, ([, folder = ""]) => folder) : text.split("\n");
  return folders.map((line) => withPlainDrive(line.trim())).filter((line) => /^([a-z]:)?\//.test(line));
}

/** `chosen` is an environment's folder or its interpreter. */
export function environmentAt(reader: FileReader, chosen: string): Environment | undefined {
  const folder = chosen.replace(/(\/(bin|Scripts))?\/python[\d.]*(\.exe)?$|\/$/, "");
  const packages = packagesFolder(reader, folder);
  if (packages === undefined) return undefined;
  const names = reader.list(packages) ?? [];
  const editable = names.flatMap((name) => editableFolders(reader, `${packages}/${name}`));
  const isIsolated = /^include-system-site-packages\s*=\s*false/im.test(reader.read(`${folder}/pyvenv.cfg`) ?? "");
  const [djangoVersion] = names.flatMap((name) => /^django-(\d+\.\d+(?:\.\d+)?).*\.dist-info$/i.exec(name)?.[1] ?? []);
  return { folder, searchPath: [packages, ...editable], djangoVersion, isWhole: isIsolated && !!djangoVersion };
}

/** One in the project's folder, or under a usual name further up its repository or beside that. */
export function findEnvironment(reader: FileReader, root: string): Environment | undefined {
  const inside = (reader.list(root) ?? []).map((name) => `${root}/${name}`);
  const usual = (folder: string): string[] =>
    USUAL_NAMES.filter((name) => holds(reader, folder, name)).map((name) => `${folder}/${name}`);
  const above = upwardFrom(root);
  const repository = above.findIndex((folder) => holds(reader, folder, ".git"));
  const candidates = [
    ...usual(root),
    ...inside.filter((folder) => holds(reader, folder, "pyvenv.cfg")),
    ...above.slice(1, Math.max(repository, 0) + 2).flatMap(usual),
  ];
  for (const folder of candidates) {
    const found = environmentAt(reader, folder);
    if (found) return found;
  }
  return undefined;
}
