import { type FileSet, inquire, type Inquiry } from "../ledger";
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

/** The folder whose packages are searched for the files of a folder. */
const HOME: Inquiry<string> = {
  name: "home",
  restsOn: "listings",
  answer: ({ search }, folder) => search.homeOf(folder),
};

const HOME_FILES: FileSet = {
  name: "home files",
  restsOn: "listings",
  answer: ({ search }, home) => search.contentsOf(home).files,
};

const INCLUDES: Inquiry<boolean> = {
  name: "includes",
  restsOn: "text",
  answer: (sources, file, text) => sources.read(file)?.includes(text) ?? false,
};

const HOLDERS: Inquiry<readonly string[]> = {
  name: "holders",
  restsOn: HOME_FILES,
  admits: INCLUDES.answer,
  answer(sources, home, text) {
    const { files, found } = sources.search.contentsOf(home);
    const holders = found.get(text) ?? files.filter((file) => INCLUDES.answer(sources, file, text));
    found.set(text, holders);
    return holders;
  },
};

/** Asked with the name of a class, or with `Class.attribute`. */
const SUBCLASS: Inquiry<string | undefined> = {
  name: "subclass",
  restsOn: HOME_FILES,
  answer(sources, home, name) {
    const contents = sources.search.contentsOf(home);
    return (contents.hierarchy ??= new ClassHierarchy(sources, contents.files)).subclassFor(name);
  },
};

export const SEARCH_INQUIRIES = [HOME, HOME_FILES, INCLUDES, HOLDERS, SUBCLASS];

/** The files of a package and of those beside it, and what was found in them. */
interface Contents {
  readonly files: readonly string[];
  readonly found: Map<string, readonly string[]>;
  hierarchy?: ClassHierarchy;
}

/** Searches the text of the package that a file belongs to, and of the packages beside it in a project. It follows edits. */
export class TextSearch {
  private readonly contents = new Map<string, Contents>();
  private readonly homes = new Map<string, string>();
  private revision = 0;
  private layout = 0;

  constructor(private readonly sources: Sources) {}

  /** The files near `path` that hold the text, nearest first. */
  filesWith(text: string, path: string): string[] {
    const { sources } = this;
    const distance = (file: string): number => {
      let shared = 0;
      while (shared < path.length && file[shared] === path[shared]) shared++;
      return -shared;
    };
    const found = inquire(sources, HOLDERS, inquire(sources, HOME, folderOf(path)), text);
    const own = inquire(sources, INCLUDES, path, text) ? [path] : [];
    return [...new Set([...own, ...found])].sort((a, b) => distance(a) - distance(b));
  }

  /** The name of a subclass near `path`. With an attribute, of one that has it from its own body or from a mixin. */
  subclassOf(cls: string, path: string, attribute?: string): string | undefined {
    const home = inquire(this.sources, HOME, folderOf(path));
    return inquire(this.sources, SUBCLASS, home, attribute === undefined ? cls : `${cls}.${attribute}`);
  }

  homeOf(folder: string): string {
    if (this.revision !== this.sources.revision) this.catchUp();
    let home = this.homes.get(folder);
    if (home === undefined) this.homes.set(folder, (home = this.topOf(folder)));
    return home;
  }

  contentsOf(home: string): Contents {
    if (this.revision !== this.sources.revision) this.catchUp();
    let contents = this.contents.get(home);
    if (!contents) this.contents.set(home, (contents = { files: this.filesIn(home), found: new Map() }));
    return contents;
  }

  private catchUp(): void {
    const { sources } = this;
    if (this.layout !== sources.layout) for (const known of [this.homes, this.contents]) known.clear();
    for (const file of sources.editedSince(this.revision)) {
      for (const { files, found, hierarchy } of this.contents.values()) {
        if (!files.includes(file)) continue;
        hierarchy?.edited(file);
        if (found.size > MAX_SEARCHES_KEPT) found.clear();
        for (const [text, holders] of found)
          if (holders.includes(file) !== INCLUDES.answer(sources, file, text)) found.delete(text);
      }
    }
    ({ revision: this.revision, layout: this.layout } = sources);
  }

  private topOf(start: string): string {
    const isPackage = (folder: string): boolean => this.sources.list(folder)?.includes("__init__.py") ?? false;
    let top = start;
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
