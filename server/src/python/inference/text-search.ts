import type { Sources } from "../sources";

/** Tests are large, and say nothing that the code they test doesn't. */
const PASSED_OVER = /^(?:tests?|tests\.py|test_.*|migrations|node_modules|static|locale|templates|__pycache__)$/;
const MAX_FILES = 20_000;

function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/"));
}

/** Searches the text of the package that a file belongs to, and of the packages beside it in a project. */
export class TextSearch {
  private readonly found = new Map<string, string[]>();
  private readonly filesByFolder = new Map<string, string[]>();

  constructor(private readonly sources: Sources) {}

  /** The files near `path` that hold the text, nearest first. */
  filesWith(text: string, path: string): string[] {
    const distance = (file: string): number => {
      let shared = 0;
      while (shared < path.length && file[shared] === path[shared]) shared++;
      return -shared;
    };
    const home = this.homeOf(path);
    const holds = (file: string): boolean => this.sources.read(file)?.includes(text) ?? false;
    const found = this.found.get(`${home} ${text}`) ?? this.filesIn(home).filter(holds);
    this.found.set(`${home} ${text}`, found);
    return [...new Set([...[path].filter(holds), ...found])].sort((a, b) => distance(a) - distance(b));
  }

  /** The same list for all the files of a project. */
  filesNear(path: string): readonly string[] {
    return this.filesIn(this.homeOf(path));
  }

  private homeOf(path: string): string {
    const isPackage = (folder: string): boolean => this.sources.list(folder)?.includes("__init__.py") ?? false;
    let top = folderOf(path);
    while (top && isPackage(folderOf(top))) top = folderOf(top);
    return isPackage(top) && !/\/(site|dist)-packages$/.test(folderOf(top)) ? folderOf(top) : top;
  }

  private filesIn(home: string): string[] {
    let files = this.filesByFolder.get(home);
    if (files) return files;
    files = [];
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
    this.filesByFolder.set(home, files);
    return files;
  }
}
