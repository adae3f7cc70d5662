import type { Span } from "./span";

/** An outcome of the user's code, not a fault of ours. Such are thrown often, and a stack trace would be most of the cost. */
class Verdict extends Error {
  constructor(message: string) {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Python would raise here. `type` is the name of the exception's class; the message is ours. */
export class Raised extends Verdict {
  constructor(
    readonly type: string,
    message: string,
    /** The argument at fault. */
    public span?: Span,
    /** For a misspelling: the word as written, and the valid names nearest to it. */
    readonly misspelling?: { readonly word: string; readonly nearest: readonly string[] },
  ) {
    super(message);
  }
}

/** What Python would do here can't be told from the source. The message is the reason, for the user. */
export class Undecidable extends Verdict {}

/** Runs `work`, blaming `span` for an exception that has no place of its own yet. */
export function blaming<T>(span: Span | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof Raised) error.span ??= span;
    throw error;
  }
}

/** What stands in place of an answer that a bug of ours has spoilt. */
export function internalError(error: unknown): string {
  return `internal error in Querysight: ${error instanceof Error ? error.message : String(error)}`;
}

export const NESTED_TOO_DEEPLY = "it is nested too deeply";

/** Whether the host's stack ran out, which deep enough nesting in the user's code brings about. */
export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

/** Ends an evaluation from outside the user's code. No `except` or `finally` of theirs sees it. */
export class Interrupt extends Verdict {}
