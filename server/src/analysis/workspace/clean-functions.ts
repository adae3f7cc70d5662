import type { Reads, Statement } from "../../python";

/** The functions in which nothing was found wrong. Each stays so until a function that its check read is edited. */
export class CleanFunctions {
  private readonly known = new WeakMap<Statement, { readonly rules: string; readonly reads: Reads }>();

  has(statement: Statement, rules: string): boolean {
    const known = this.known.get(statement);
    return known?.rules === rules && known.reads.areCurrent();
  }

  add(statement: Statement, rules: string, reads: Reads): void {
    this.known.set(statement, { rules, reads });
  }
}
