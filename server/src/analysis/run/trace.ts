import type { Connection } from "../../orm/connection";
import type { Operation, Statement } from "../../orm/operation";
import type { Cause, Assumptions } from "../../python";
import type { Executed } from "../../scratch/types";
import { type Assumption, AssumptionSet } from "../../values/assumptions";
import { Raised, Undecidable } from "../../values/errors";
import type { ExplainedInput, ExplainedParameter, Probe } from "../answers";

export type Connect = (
  operation: Pick<Operation, "database" | "zone">,
  assume: (assumption: Assumption) => void,
) => Connection;

/** Raised because of the rows that are stored, not because of how the query is written. */
const DATA_ERRORS = new Set(
  "DoesNotExist RelatedObjectDoesNotExist MultipleObjectsReturned Http404 IndexError IntegrityError ProtectedError RestrictedError ValidationError DatabaseError NotUpdated EmptyPage".split(
    " ",
  ),
);

export interface Sent {
  readonly operation: Operation;
  readonly statement: Statement;
  readonly connection: Connection;
  readonly parameters: readonly ExplainedParameter[];
  /** Absent when it wasn't run, or was refused. */
  readonly executed?: Executed;
  /** The class of the exception with which it was refused. */
  readonly refusal?: string;
  /** For traced code: where it was sent from, and what that rests on. */
  readonly cause?: Cause;
  readonly assumptions?: Assumptions;
}

export const isWrite = ({ kind }: Statement): boolean => kind !== "select" && kind !== "raw";

/** What a series of operations sent, and what ended it early. */
export class Trace {
  readonly operations: Operation[] = [];
  readonly sent: Sent[] = [];
  readonly assumptions = new AssumptionSet();
  /** By name. */
  readonly inputs = new Map<string, ExplainedInput>();
  /** Whether the id of a content type was needed. */
  usesContentTypes = false;
  error: Raised | undefined;
  /** Why what follows the statements can't be told. */
  undecided: string | undefined;
  /** Whether the operation that ended it had been given rows by then. */
  endedAfterRows = false;

  readonly assume = (assumption: Assumption): void =>
    this.assumptions.add({ ...assumption, span: assumption.span ?? this.operations.at(-1)?.span });

  readonly probes: Probe[] = [];

  prober({ database }: Operation): (sql: string) => void {
    return (sql) => void this.probes.push({ sql, database, position: this.sent.length });
  }

  /** Whether other rows might not have led to the error. */
  get errorDependsOnRows(): boolean {
    return this.error !== undefined && this.endedAfterRows && DATA_ERRORS.has(this.error.type);
  }

  /** Records what ended an operation. A fault of our own is thrown on. */
  end(cause: unknown, operation: Pick<Operation, "span">, afterRows: boolean): void {
    this.endedAfterRows = afterRows;
    if (cause instanceof Undecidable) this.undecided = cause.message;
    else if (cause instanceof Raised) this.error = Object.assign(cause, { span: cause.span ?? operation.span });
    else throw cause;
  }
}

export const WRITTEN_TABLE = /\b(?:UPDATE|DELETE FROM|INSERT (?:OR IGNORE )?INTO) "([^"]+)"/;
