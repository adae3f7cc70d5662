import { type FileReader, inquire, type PlainInquiry } from "../../python";
import { holds, upwardFrom, withPlainDrive } from "./paths";

/** A virtual environment: where a project's packages are read from. */
export interface Environment {
  readonly folder: string;
  /** `site-packages`, and the folders that editable installs add. */
  readonly searchPath: readonly string[];
  readonly djangoVersion?: string;
  /** The folder of its Python's own modules, if that is there. */
  readonly standardLibrary?: string;
  /** Whether a package that isn't on the search path is surely not installed. */
  readonly isWhole: boolean;
}

const USUAL_NAMES = [".venv", "venv", "env", ".env", "virtualenv"];

const INSTALLED_DJANGO = /^django-(\d+\.\d+(?:\.\d+)?).*\.(?:dist|egg)-info$/i;

/** What the shell that started Querysight says about Python. */
export interface Shell {
  /** `VIRTUAL_ENV` and `CONDA_PREFIX`. */
  readonly activated: readonly string[];
  /** The folders of `PATH`. */
  readonly path: readonly string[];
  readonly home: string;
}

/** Such as `python3.12`: that of the interpreter, else the newest under `lib`. */
function libraryName(reader: FileReader, prefix: string, interpreter: string): string {
  const names = (reader.list(`${prefix}/lib`) ?? []).filter((name) => /^(python|pypy)\d/.test(name));
  const own = reader.inspect?.(interpreter)?.target.split("/").at(-1) ?? "";
  const newestFirst = names.sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
  return [own, ...newestFirst].find((name) => name.includes(".") && names.includes(name)) ?? newestFirst[0] ?? "";
}

/** Where a Python that is no virtual environment has packages: those of `pip --user` first, and Debian's last. */
function systemFolders(prefix: string, library: string, home: string | undefined): string[] {
  const version = library.replace(/^\D+/, "");
  const personal = [`.local/lib/${library}/site-packages`, `Library/Python/${version}/lib/python/site-packages`];
  return [
    ...(home === undefined ? [] : personal.map((folder) => `${home}/${folder}`)),
    ...[`local/lib/${library}`, `lib/${library}`, "Lib"].map((lib) => `${prefix}/${lib}/site-packages`),
    ...[`local/lib/${library}`, "lib/python3"].map((lib) => `${prefix}/${lib}/dist-packages`),
  ];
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
export function environmentAt(reader: FileReader, chosen: string, shell?: Shell): Environment | undefined {
  const folder = chosen.replace(/(\/(bin|Scripts))?\/python[\d.]*(\.exe)?$|\/$/, "");
  const library = libraryName(reader, folder, chosen);
  const config = reader.read(`${folder}/pyvenv.cfg`);
  const shares = /^include-system-site-packages\s*=\s*(true|false)/im.exec(config ?? "")?.[1]?.toLowerCase();
  const base = /^home\s*=\s*(.*?)(?:\/bin)?\s*$/m.exec(config?.replaceAll("\\", "/") ?? "")?.[1];
  const prefix = config === undefined ? folder : shares === "true" ? base : undefined;
  const folders = [
    ...(config === undefined ? [] : [`${folder}/lib/${library}/site-packages`, `${folder}/Lib/site-packages`]),
    ...(prefix === undefined ? [] : systemFolders(withPlainDrive(prefix), library, shell?.home)),
  ].filter((each) => reader.list(each) !== undefined);
  if (folders.length === 0) return undefined;
  const namesIn = (packages: string): readonly string[] => reader.list(packages) ?? [];
  const searchPath = folders.flatMap((packages) => [
    packages,
    ...namesIn(packages).flatMap((name) => editableFolders(reader, `${packages}/${name}`)),
  ]);
  const [djangoVersion] = folders.flatMap(namesIn).flatMap((name) => INSTALLED_DJANGO.exec(name)?.[1] ?? []);
  const home = withPlainDrive(base ?? folder);
  const standardLibrary = [`${home}/lib/${library}`, `${home}/Lib`].find((each) => holds(reader, each, "os.py"));
  return { folder, searchPath, djangoVersion, standardLibrary, isWhole: shares === "false" && !!djangoVersion };
}

export const OTHER_THAN_MODULES: PlainInquiry<readonly string[]> = {
  name: "other than modules",
  restsOn: "listing",
  answer: (reader, folder) => (reader.list(folder) ?? []).filter((name) => !name.endsWith(".py")),
};

/** The project's own, else the activated one, else one under a usual name further up its repository or beside that. */
export function findEnvironment(reader: FileReader, root: string, shell?: Shell): Environment | undefined {
  const inside = inquire(reader, OTHER_THAN_MODULES, root).map((name) => `${root}/${name}`);
  const usual = (folder: string): string[] =>
    USUAL_NAMES.filter((name) => holds(reader, folder, name)).map((name) => `${folder}/${name}`);
  const above = upwardFrom(root);
  const repository = above.findIndex((folder) => holds(reader, folder, ".git"));
  const candidates = [
    ...usual(root),
    ...[root, ...inside].filter((folder) => holds(reader, folder, "pyvenv.cfg")),
    // Conda activates its base environment in every shell, whatever the project.
    ...(shell?.activated ?? []).filter((folder) => environmentAt(reader, folder, shell)?.djangoVersion),
    ...above.slice(1, Math.max(repository, 0) + 2).flatMap(usual),
  ];
  for (const folder of candidates) {
    const found = environmentAt(reader, folder, shell);
    if (found) return found;
  }
  return undefined;
}

/** The first `python3` on the `PATH`. */
export function systemEnvironment(reader: FileReader, shell: Shell | undefined): Environment | undefined {
  const interpreters = (shell?.path ?? []).flatMap((folder) => [`${folder}/python3`, `${folder}/python.exe`]);
  const interpreter = interpreters.find((file) => reader.inspect?.(file));
  return interpreter === undefined ? undefined : environmentAt(reader, interpreter, shell);
}
