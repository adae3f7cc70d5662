import type { Connection } from "../../orm/connection";
import type { Operation } from "../../orm/operation";
import type { Assumptions, Cause, Interpreter } from "../../python";
import type { Datum } from "../../values/datum";
import type { Raised } from "../../values/errors";
import type { RowLog } from "./row-log";

/** The code that sends an operation, as a database sees it. */
export interface Sender {
  /** Told of each statement. Gives where it comes from, and the error with which Django keeps it from running. */
  sending(): { readonly cause: Cause; readonly assumptions: Assumptions; readonly refusal?: Raised };
  /** The database has refused a statement. */
  failed(connection: Connection): void;
}

/** Where an evaluation sends its operations. */
export interface Database {
  /** Whether it gives results. */
  readonly isLive: boolean;
  readonly rowLog?: RowLog;
  /** Undefined where the rows aren't known. Throws what Django raises. */
  perform<Result>(operation: Operation<Result>, sender?: Sender): { readonly result: Result } | undefined;
  /** The value for an unknown that decides SQL without being a parameter: what the user typed, or else `sample`. */
  input?(name: string, sample: Datum): Datum;
  /** Blocks nest. */
  begin(): void;
  commit(): void;
  rollBack(): void;
}

/** Runs nothing. Each operation stays among the evaluation's effects, and its result is unknown. */
export function dryDatabase(py: Interpreter): Database {
  const nothing = (): void => undefined;
  return {
    isLive: false,
    perform(operation) {
      py.emit(operation);
      return undefined;
    },
    begin: nothing,
    commit: nothing,
    rollBack: nothing,
  };
}
