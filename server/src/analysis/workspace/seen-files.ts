import { readdirSync, statSync } from "node:fs";

export interface DiskChange {
  readonly file: string;
  readonly kind: "created" | "changed" | "deleted";
}

const PYTHON = /^(__init__|manage|models)\.py$|\.dist-info$|^\.git$|^pyproject\.toml$/;

function stampOf(path: string): string | undefined {
  try {
    const status = statSync(path || "/", { bigint: true, throwIfNoEntry: false });
    return status && `${status.mtimeNs} ${status.ctimeNs} ${status.size}`;
  } catch {
    return undefined;
  }
}

function namesIn(folder: string): readonly string[] {
  try {
    return readdirSync(folder || "/");
  } catch {
    return [];
  }
}

/**
 * What was read from the disk, for an editor that doesn't tell of changes. Looking at just these again costs less than
 * watching a whole tree, with its `node_modules` and environments, and works on network drives too.
 */
export class SeenFiles {
  private readonly files = new Map<string, string | undefined>();
  private readonly folders = new Map<string, { stamp: string | undefined; names: readonly string[] }>();

  /** The first sight counts, since something may still hold what was read then. */
  file(path: string): void {
    if (!this.files.has(path) && !isInPackage(path)) this.files.set(path, stampOf(path));
  }

  folder(path: string): void {
    if (this.folders.has(path) || isInPackage(path)) return;
    this.folders.set(path, { stamp: stampOf(path), names: namesIn(path) });
  }

  /** Since the last call. */
  changes(): DiskChange[] {
    const changes: DiskChange[] = [];
    for (const [file, before] of this.files) {
      const stamp = stampOf(file);
      if (stamp !== before) changes.push({ file, kind: stamp === undefined ? "deleted" : "changed" });
      this.files.set(file, stamp);
    }
    for (const [folder, before] of this.folders) {
      const stamp = stampOf(folder);
      if (stamp === before.stamp) continue;
      const [old, names] = [new Set(before.names), new Set(namesIn(folder))];
      this.folders.set(folder, { stamp, names: [...names] });
      // The folders above a project are listed too, and others come and go there all the time.
      if (![...old, ...names].some((name) => PYTHON.test(name))) continue;
      for (const name of names) if (!old.has(name)) changes.push({ file: `${folder}/${name}`, kind: "created" });
      for (const name of old) if (!names.has(name)) changes.push({ file: `${folder}/${name}`, kind: "deleted" });
    }
    return changes;
  }
}

/** An installed package changes along with the list of `site-packages`, which is looked at. */
function isInPackage(path: string): boolean {
  return /\/(site|dist)-packages\//.test(path);
}
