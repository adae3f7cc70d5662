import { existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import ignore, { type Ignore } from "ignore";

interface Layer {
  readonly folder: string;
  readonly rules: Ignore;
}

function layersOf(folder: string, ...names: string[]): Layer[] {
  return names.flatMap((name) => {
    try {
      const file = path.join(folder, name);
      if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
      const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(readFileSync(file, "utf8"));
      return { folder, rules };
    } catch {
      // In a worktree, `.git` is a file. Git too passes over a list that it can't read.
      return [];
    }
  });
}

function verdict({ folder, rules }: Layer, file: string, isFolder: boolean): boolean | undefined {
  const relative = path.relative(folder, file).replaceAll(path.sep, "/");
  if (relative === "") return undefined;
  const { ignored, unignored } = rules.test(isFolder ? `${relative}/` : relative);
  return ignored || (unignored ? false : undefined);
}

/** What git ignores in one folder. Outside a repository, that is nothing. */
export class Gitignore {
  static readonly NONE = new Gitignore();

  /** The nearest first. */
  private constructor(private readonly layers?: readonly Layer[]) {}

  /** For a folder that the user has named. A list that ignores the folder itself then doesn't count. */
  static at(folder: string): Gitignore {
    const parent = path.dirname(folder);
    const outer = parent === folder ? undefined : Gitignore.at(parent).layers;
    return new Gitignore(outer?.filter((layer) => !verdict(layer, folder, true))).inside(folder);
  }

  /** For one of its folders. */
  inside(folder: string): Gitignore {
    if (existsSync(path.join(folder, ".git")))
      return new Gitignore(layersOf(folder, ".gitignore", ".git/info/exclude"));
    return new Gitignore(this.layers && [...layersOf(folder, ".gitignore"), ...this.layers]);
  }

  ignores(file: string, isFolder: boolean): boolean {
    return this.layers?.map((layer) => verdict(layer, file, isFolder)).find((each) => each !== undefined) ?? false;
  }
}
