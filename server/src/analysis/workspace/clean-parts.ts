import type { Reads, SourceFile, Statement } from "../../python";

/** An outermost function, or a file for all that is outside the bodies of its functions. */
type Part = Statement | SourceFile;

/** The parts of files in which nothing was found wrong. Each stays so until a function that its check read is edited. */
export class CleanParts {
  private readonly known = new WeakMap<Part, { readonly rules: string; readonly reads: Reads }>();

  has(part: Part, rules: string): boolean {
    const known = this.known.get(part);
    return known?.rules === rules && known.reads.areCurrent();
  }

  add(part: Part, rules: string, reads: Reads): void {
    this.known.set(part, { rules, reads });
  }
}
