import type { Sources } from "../sources";
import { ClassHierarchy } from "./class-hierarchy";

/** Tests are large, and say nothing that the code they test doesn't. */
const PASSED_OVER = /^(?:tests?|tests\.py|test_.*|migrations|node_modules|static|locale|templates|__pycache__)$/;
const MAX_FILES = 20_000;
/** Each one is tried again on a file that was edited. */
const MAX_SEARCHES_KEPT = 200;

function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/"));
}

/** The files of a package and of those beside it, and what was found in them. */
interface Home {
  readonly files: readonly string[];
  readonly found: Map<string, readonly string[]>;
  hierarchy?: ClassHierarchy;
}

/** Searches the text of the package that a file belongs to, and of the packages beside it in a project. It follows edits. */
export class TextSearch {
  private readonly homes = new Map<string, Home>();
  private readonly homesByFile = new Map<string, Home>();
  private revision: number;
  private layout: number;

  constructor(private readonly sources: Sources) {
    ({ revision: this.revision, layout: this.layout } = sources);
  }

  /** The files near `path` that hold the text, nearest first. */
  filesWith(text: string, path: string): string[] {
    const distance = (file: string): number => {
      let shared = 0;
      while (shared < path.length && file[shared] === path[shared]) shared++;
      return -shared;
    };
    const home = this.homeOf(path);
    const holds = (file: string): boolean => this.holds(file, text);
    const found = home.found.get(text) ?? home.files.filter(holds);
    home.found.set(text, found);
    return [...new Set([...[path].filter(holds), ...found])].sort((a, b) => distance(a) - distance(b));
  }

  /** The same one for all the files of a project. */
  hierarchyNear(path: string): ClassHierarchy {
    const home = this.homeOf(path);
    return (home.hierarchy ??= new ClassHierarchy(this.sources, home.files));
  }

  private holds(file: string, text: string): boolean {
    return this.sources.read(file)?.includes(text) ?? false;
  }

  private homeOf(path: string): Home {
    if (this.revision !== this.sources.revision) this.catchUp();
    let home = this.homesByFile.get(path);
    if (home) return home;
    const folder = this.topOf(path);
    home = this.homes.get(folder) ?? { files: this.filesIn(folder), found: new Map() };
    this.homes.set(folder, home);
    this.homesByFile.set(path, home);
    return home;
  }

  private catchUp(): void {
    const { sources } = this;
    if (this.layout !== sources.layout) for (const known of [this.homes, this.homesByFile]) known.clear();
    for (const file of sources.editedSince(this.revision)) {
      for (const { files, found, hierarchy } of this.homes.values()) {
        if (!files.includes(file)) continue;
        hierarchy?.edited(file);
        if (found.size > MAX_SEARCHES_KEPT) found.clear();
        for (const [text, holders] of found) if (holders.includes(file) !== this.holds(file, text)) found.delete(text);
      }
    }
    ({ revision: this.revision, layout: this.layout } = sources);
  }

  private topOf(path: string): string {
    const isPackage = (folder: string): boolean => this.sources.list(folder)?.includes("__init__.py") ?? false;
    let top = folderOf(path);
    while (top && isPackage(folderOf(top))) top = folderOf(top);
    return isPackage(top) && !/\/(site|dist)-packages$/.test(folderOf(top)) ? folderOf(top) : top;
  }

  private filesIn(home: string): string[] {
    const files: string[] = [];
    // Only packages are entered, which keeps environments and data out.
    for (const folders = [home]; folders.length > 0 && files.length < MAX_FILES;) {
      const folder = folders.shift() ?? "";
      const names = this.sources.list(folder) ?? [];
      if (folder !== home && !names.includes("__init__.py")) continue;
      for (const name of names.filter((each) => !PASSED_OVER.test(each)).sort()) {
        if (name.endsWith(".py")) files.push(`${folder}/${name}`);
        else if (!name.includes(".")) folders.push(`${folder}/${name}`);
      }
    }
    return files;
  }
}
