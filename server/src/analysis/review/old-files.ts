import { realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path/posix";
import { type FileFacts, isInstalledCode } from "../../python";
import { decoded, encodingOf, Files, type Kind, sourcePath } from "../workspace/files";
import type { ChangedFile, Revision } from "./git";

/** An untracked `.env` or environment belongs to the machine, not to the change, so both sides have it. */
export function isPartOfChange({ file, status }: ChangedFile): boolean {
  return status !== "untracked" || (file.endsWith(".py") && !isInstalledCode(file));
}

/**
 * The disk as it would be with a commit checked out: the files that differ come from git, and all others are the disk's own. So
 * both versions have the same paths, packages and ignored files, and a result for one can be tested against the other.
 */
export class OldFiles extends Files {
  private readonly changes = new Map<string, ChangedFile>();
  /** For each folder above a changed file, the names in it that lead there. */
  private readonly touched = new Map<string, Set<string>>();
  /** The last parts of all those paths. Only a path that ends in one has its links followed. */
  private readonly names = new Set<string>();

  constructor(private readonly revision: Revision) {
    super();
    const changes = revision.changes.filter(isPartOfChange);
    revision.load(changes.flatMap(({ file, blob }) => (blob && file.endsWith(".py") ? blob : [])));
    for (const change of changes) {
      const file = join(realFolder(dirname(change.file)), basename(change.file));
      this.changes.set(file, change);
      for (let inner = file; inner.length > revision.top.length; inner = dirname(inner)) {
        this.touched.set(dirname(inner), (this.touched.get(dirname(inner)) ?? new Set<string>()).add(basename(inner)));
        this.names.add(basename(inner));
      }
    }
  }

  override read(file: string): string | undefined {
    const change = this.changeOf(file);
    if (!change) return super.read(file);
    return change.blob === undefined ? undefined : decoded(file, this.revision.content(change.blob));
  }

  override list(folder: string): readonly string[] | undefined {
    const [real, now] = [realFolder(folder), super.list(folder)];
    const touched = this.touched.get(real);
    if (!touched) return now;
    const existed = (name: string): boolean =>
      this.changes.get(join(real, name))?.blob !== undefined ||
      (this.touched.has(join(real, name)) && this.list(join(real, name)) !== undefined);
    const kept = (now ?? []).filter((name) => !touched.has(name) || existed(name));
    const restored = [...touched].filter((name) => !kept.includes(name) && existed(name));
    const names = restored.length > 0 ? [...kept, ...restored].sort() : kept;
    return names.some((name) => name !== "__pycache__") ? names : undefined;
  }

  override stamp(kind: Kind, name: string): string {
    if (kind === "folders") return this.touched.has(realFolder(name)) ? "" : super.stamp(kind, name);
    const change = this.changeOf(name);
    return change ? (change.blob ?? "-") : super.stamp(kind, name);
  }

  override inspect(file: string): FileFacts | undefined {
    const [change, target] = [this.changeOf(file), realFolder(file)];
    if (change?.blob !== undefined) return { target, encoding: encodingOf(this.revision.content(change.blob)) };
    if (!this.touched.has(target)) return change ? undefined : super.inspect(file);
    return this.list(target) && { target, encoding: "UTF-8" };
  }

  private changeOf(file: string): ChangedFile | undefined {
    return this.names.has(basename(file))
      ? this.changes.get(join(realFolder(dirname(file)), basename(file)))
      : undefined;
  }
}

/** With its links followed, as far as it exists. */
function realFolder(folder: string): string {
  try {
    return sourcePath(realpathSync.native(folder || "/"));
  } catch {
    return dirname(folder) === folder ? folder : join(realFolder(dirname(folder)), basename(folder));
  }
}
