import { type FileReader, HOLDS, inquire, type PlainInquiry, IS_FOLDER } from "../../python";

const NEVER_SOURCE =
  /^(\.|node_modules$|__pycache__$|(site|dist)-packages$|(dist|build|static|media|templates|locale|migrations)$)/;

export function parentOf(path: string): string | undefined {
  const slash = path.lastIndexOf("/");
  return slash > 0 ? path.slice(0, slash) : undefined;
}

/** The folder itself, then each one above it, up to `boundary` where it lies inside that. */
export function upwardFrom(folder: string | undefined, boundary?: string): string[] {
  if (folder === undefined) return [];
  return folder === boundary ? [folder] : [folder, ...upwardFrom(parentOf(folder), boundary)];
}

/** A path as a program that runs in `folder` means it. */
export function within(folder: string, path: string): string {
  return /^([A-Za-z]:)?\//.test(path) ? path : `${folder}/${path.replace(/^\.\//, "")}`;
}

export function holds(reader: FileReader, folder: string, name: string): boolean {
  return inquire(reader, HOLDS, folder, name);
}

export function isFolder(reader: FileReader, path: string): boolean {
  return inquire(reader, IS_FOLDER, path);
}

export const SOURCE_NAMES: PlainInquiry<readonly string[]> = {
  name: "source names",
  restsOn: "listing",
  answer: (reader, folder) =>
    (reader.list(folder) ?? []).filter((name) => !name.includes(".") && !NEVER_SOURCE.test(name)).sort(),
};

/** A folder and those inside it that may hold a project's own code, nearest first. */
export function sourceFolders(reader: FileReader, root: string, depth: number): string[] {
  const found = [root];
  let level = found;
  for (let step = 0; step < depth; step++) {
    level = level
      .flatMap((folder) => inquire(reader, SOURCE_NAMES, folder).map((name) => `${folder}/${name}`))
      .filter((folder) => isFolder(reader, folder) && !holds(reader, folder, "pyvenv.cfg"));
    found.push(...level);
  }
  return found;
}

/** Editors write a Windows drive's letter small, and pip writes it large. One file must have one name. */
export function withPlainDrive(path: string): string {
  return path.replace(/^[A-Z]:/, (drive) => drive.toLowerCase());
}
