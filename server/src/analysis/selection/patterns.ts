import path from "node:path";
import picomatch from "picomatch";
import { sourcePath } from "../workspace/files";

/** As in Ruff, `*` also matches a slash. */
const OPTIONS = { dot: true, bash: true, nonegate: true };

/** Glob patterns. Each matches by a file's or folder's name, or by its path from the folder that they were written for. */
export class PathPatterns {
  private readonly base: string;
  private readonly tests: readonly ((relative: string) => boolean)[];

  constructor(base: string, patterns: readonly string[]) {
    this.base = sourcePath(base);
    this.tests = patterns.filter(Boolean).map((pattern) => {
      const written = path.isAbsolute(pattern) ? path.posix.relative(this.base, sourcePath(pattern)) : pattern;
      const matches = picomatch(path.posix.normalize(written).replace(/\/$/, "") || ".", OPTIONS);
      const isName = !/\/./.test(pattern);
      return (relative) => matches(relative) || (isName && matches(path.posix.basename(relative)));
    });
  }

  matches(file: string): boolean {
    if (this.tests.length === 0) return false;
    const relative = path.posix.relative(this.base, sourcePath(file));
    return relative !== "" && this.tests.some((test) => test(relative));
  }

  /** Whether the file matches, or a folder that it is in below the patterns' own. */
  covers(file: string): boolean {
    let each = sourcePath(file);
    while (!this.matches(each)) {
      each = path.posix.dirname(each);
      if (each === this.base || !each.startsWith(path.posix.join(this.base, "/"))) return false;
    }
    return true;
  }
}
