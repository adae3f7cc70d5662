import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import { sourcePath } from "../workspace/files";
import type { Configurations } from "./configuration";
import { Gitignore } from "./gitignore";
import { PathPatterns } from "./patterns";
import type { FileChoices } from "./types";

const NOT_SOURCE = /^(\.|(node_modules|site-packages|dist-packages|__pycache__)$)/;
/** What `venv` and conda put into an environment's folder. */
const OF_ENVIRONMENT = /^(bin|include|lib|lib64|scripts|share)$/i;

const holdsAny = (folder: string, ...names: string[]): boolean =>
  names.some((name) => existsSync(path.join(folder, name)));

/** Walks folders for a project's own files. */
export class SourceFiles {
  private readonly exclude: PathPatterns | undefined;
  private readonly extendExclude: PathPatterns;
  private leftOut = 0;

  constructor(
    private readonly configurations: Configurations,
    private readonly choices: FileChoices,
    private readonly isWanted = (file: string): boolean => file.endsWith(".py"),
  ) {
    this.exclude = choices.exclude && new PathPatterns(".", choices.exclude);
    this.extendExclude = new PathPatterns(".", choices.extendExclude ?? []);
  }

  /** Throws where a path has nothing to check: a wrong folder in CI must not pass. */
  at(name: string): string[] {
    const [stats, file] = [statSync(name, { throwIfNoEntry: false }), path.resolve(name)];
    if (!stats) throw new Error(`There is no file or folder ${name}.`);
    const isForced = this.choices.forceExclude ?? this.configurations.of(sourcePath(file))?.forceExclude;
    if (isForced && this.isExcluded(file)) return [];
    this.leftOut = 0;
    const files = stats.isDirectory() ? this.within(file) : [file];
    if (files.length > 0) return files;
    const but = this.leftOut > 0 ? " outside of what `exclude` or .gitignore leaves out" : "";
    throw new Error(`There is no Python file in ${name}${but}.`);
  }

  within(folder: string): string[] {
    return this.walk(folder, Gitignore.at(folder), true);
  }

  /** By its own path, or that of a folder around it. */
  isExcluded(file: string): boolean {
    return this.exclusions(file).some((patterns) => patterns?.covers(file));
  }

  private exclusions(file: string): (PathPatterns | undefined)[] {
    const configured = this.configurations.of(sourcePath(file));
    return [this.exclude ?? configured?.exclude, this.extendExclude, configured?.extendExclude];
  }

  private isLeftOut(file: string, isFolder: boolean, git: Gitignore): boolean {
    const respectsGit = this.choices.respectGitignore ?? this.configurations.of(sourcePath(file))?.respectGitignore;
    return (
      this.exclusions(file).some((patterns) => patterns?.matches(file)) ||
      (respectsGit !== false && git.ignores(file, isFolder))
    );
  }

  /** After `python -m venv .`, a project's folder is an environment too. So is one that was named, perhaps. */
  private walk(folder: string, git: Gitignore, wasNamed = false): string[] {
    const isEnvironment = holdsAny(folder, "pyvenv.cfg", "conda-meta");
    if (isEnvironment && !wasNamed && !holdsAny(folder, "manage.py", "pyproject.toml", "setup.py")) return [];
    // Newer versions of `venv` write a .gitignore that ignores everything.
    const own = isEnvironment && git.ignores(path.join(folder, "manage.py"), false) ? Gitignore.NONE : git;
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !NOT_SOURCE.test(name) && !(isEnvironment && OF_ENVIRONMENT.test(name)))
      .flatMap((entry) => {
        const [file, isFolder] = [path.join(folder, entry.name), entry.isDirectory()];
        if (!isFolder && !this.isWanted(file)) return [];
        if (!this.isLeftOut(file, isFolder, own)) return isFolder ? this.walk(file, own.inside(file)) : [file];
        this.leftOut++;
        return [];
      })
      .sort();
  }
}
