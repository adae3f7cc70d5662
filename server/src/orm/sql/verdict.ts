/** Thrown while writing a condition that needs no database: it holds for every row or for none. */
export class Verdict extends Error {
  static readonly always = new Verdict(true);
  static readonly never = new Verdict(false);

  private constructor(readonly holds: boolean) {
    super(holds ? "always true" : "never true");
  }

  static of(holds: boolean): Verdict {
    return holds ? Verdict.always : Verdict.never;
  }
}

/** What `write` returns, or the verdict that it reached instead. */
export function attempt<Result>(write: () => Result): Result | boolean {
  try {
    return write();
  } catch (error) {
    if (error instanceof Verdict) return error.holds;
    throw error;
  }
}
