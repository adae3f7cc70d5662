import type { Connection } from "../../orm/connection";
import { DIALECTS } from "../../orm/dialects/dialects";
import type { Value } from "../../python";
import { Interrupt, Raised } from "../../values/errors";
import type { Database } from "./database";

interface Callback {
  readonly callback: Value;
  readonly run: () => void;
}

interface BlockOptions {
  /** Without one, a failure inside another block spoils that one too. */
  readonly savepoint: boolean;
  /** Told when its writes are taken back. */
  readonly undone?: () => void;
}

/** The `atomic` blocks of traced code. Outside any, each statement counts as committed. */
export class Transactions {
  /** What waits for the outermost block to commit. */
  readonly callbacks: Callback[] = [];
  /** The innermost block that can be taken back has to be. */
  mustRollBack = false;
  /** How many blocks are open, and how many of them a test's class has opened. */
  depth = 0;
  testDepth = 0;
  /** PostgreSQL runs nothing more after a statement has failed. */
  private isAborted = false;

  constructor(private readonly database: Database) {}

  /** A `TestCase` runs each test in a block that never commits. */
  enterTest(): void {
    this.depth = this.testDepth = 1;
  }

  onCommit(callback: Callback): void {
    if (this.depth > 0) this.callbacks.push(callback);
    else callback.run();
  }

  block<T>({ savepoint, undone }: BlockOptions, work: () => T): T {
    const canUndo = this.depth === 0 || (savepoint && !this.mustRollBack);
    const earlierCallbacks = this.callbacks.length;
    const leave = (hasRaised: boolean): void => {
      this.depth--;
      const fails = hasRaised || this.mustRollBack || this.isAborted;
      if (!canUndo) this.mustRollBack ||= hasRaised;
      else if (!fails) this.database.commit();
      else {
        this.database.rollBack();
        this.mustRollBack = this.isAborted = false;
        this.callbacks.length = earlierCallbacks;
        undone?.();
      }
    };
    if (canUndo) this.database.begin();
    this.depth++;
    let result: T;
    try {
      result = work();
    } catch (error) {
      if (!(error instanceof Interrupt)) leave(error instanceof Raised);
      throw error;
    }
    leave(false);
    if (this.depth === 0) for (const { run } of this.callbacks.splice(0)) run();
    return result;
  }

  /** A write of one statement, which needs no block to be whole, but spoils the one that it fails in. */
  single<T>(work: () => T): T {
    return this.depth === 0 ? work() : this.block({ savepoint: false }, work);
  }

  noteFailure({ vendor }: Connection): void {
    this.isAborted ||= this.depth > 0 && DIALECTS[vendor].errorsAbortTransactions === true;
  }

  /** The failure was the scratch database's own, and wouldn't happen in the project's. */
  forgetFailure(): void {
    this.isAborted = false;
  }

  /** Why no statement can run now. */
  refusal(): Raised | undefined {
    if (this.mustRollBack) {
      const problem = "An earlier failure has spoilt this atomic() block, so nothing more can run until it ends.";
      return new Raised("TransactionManagementError", `${problem} Put what may fail in an atomic() of its own.`);
    }
    return this.isAborted
      ? new Raised(
          "InternalError",
          "A statement of this transaction has failed, so PostgreSQL runs no more until it ends.",
        )
      : undefined;
  }
}
