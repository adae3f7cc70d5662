import { posix } from "node:path";
import type { FileReader } from "../../python";
import { holds, isFolder, parentOf, upwardFrom, within } from "./paths";

/** A path as the project's code gives it, made absolute. */
export function absolutePath(root: string, path: string): string {
  return posix.normalize(within(root, path.replaceAll("\\", "/")));
}

export function isFile(reader: FileReader, path: string): boolean {
  return holds(reader, parentOf(path) ?? "", posix.basename(path)) && !isFolder(reader, path);
}

/** The top of the project's repository, or the project's own folder where there is none. */
export function topOf(reader: FileReader, root: string): string {
  return upwardFrom(root).find((folder) => holds(reader, folder, ".git")) ?? root;
}

/**
 * Whether a project's code may have us read a file. One elsewhere may hold the user's secrets, which a cloned project
 * must not get shown, not through a link either. Outside a repository, a `.env` one folder up still counts.
 */
export function isOwnFile(reader: FileReader, root: string, path: string): boolean {
  const real = (each: string): string => reader.inspect?.(each)?.target ?? each;
  const top = topOf(reader, root);
  const [file, folder] = [real(path), real(top)];
  if (file.startsWith(`${folder}/`)) return !file.slice(folder.length).includes("/.git/");
  return !holds(reader, top, ".git") && file === `${parentOf(folder) ?? ""}/.env`;
}

/** The first of these files in `start` or above it. The search ends where the project's own files do. */
export function nearestFile(
  reader: FileReader,
  root: string,
  start: string,
  names: readonly string[],
): string | undefined {
  return upwardFrom(start, parentOf(topOf(reader, root)))
    .flatMap((folder) => names.map((name) => absolutePath(folder, name)))
    .find((file) => isFile(reader, file));
}
