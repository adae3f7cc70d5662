import type { Connection } from "../../orm/connection";
import type { HistoryEntry, Operation } from "../../orm/operation";
import { type Interpreter, type Place, type Range, type SourceFile, Tracer, type Value } from "../../python";
import type { Database, Sender } from "./database";
import type { RowLog } from "./row-log";
import { Transactions } from "./transactions";

/** What Django keeps while traced code runs: its transaction, and the results and objects that it has been given. */
export class Session extends Tracer implements Sender {
  readonly transactions: Transactions;
  readonly results = new Map<Operation, unknown>();
  /** The instances of `ContentType`, by their model's key. */
  readonly contentTypes = new Map<string, Value>();
  /** How often each default was made up. */
  readonly defaults = new Map<string, number>();

  /** Whether the modules that connect its receivers have been run. */
  hasReceivers = false;
  /** Whether time passes, by a microsecond with each statement, so that what is stored earlier is older. */
  isTicking = false;

  constructor(
    private readonly py: Interpreter,
    readonly database: Database,
  ) {
    super();
    this.transactions = new Transactions(database);
  }

  override moveTo(source: SourceFile, range: Range): void {
    this.database.rowLog?.moved(source, range);
    super.moveTo(source, range);
  }

  override through<T>(place: Place, label: string, isMinor: boolean, work: () => T): T {
    this.database.rowLog?.declarations.add(place);
    return super.through(place, label, isMinor, work);
  }

  sending(): ReturnType<Sender["sending"]> {
    this.statements++;
    return { cause: this.cause(), assumptions: this.py.assumptions, refusal: this.transactions.refusal() };
  }

  failed(connection: Connection): void {
    this.transactions.noteFailure(connection);
  }
}

/** Undefined unless the code is traced. */
export function sessionOf({ tracer }: Interpreter): Session | undefined {
  return tracer instanceof Session ? tracer : undefined;
}

/** Undefined unless operations run as they are sent, so that what they fetch are real values. */
export function liveSession(py: Interpreter): Session | undefined {
  const session = sessionOf(py);
  return session?.database.isLive ? session : undefined;
}

export function rowLogOf(py: Interpreter): RowLog | undefined {
  return sessionOf(py)?.database.rowLog;
}

/** Notes where a step of a queryset is taken. */
export function logStep(py: Interpreter, entry: HistoryEntry | undefined): void {
  const session = sessionOf(py);
  if (entry) session?.database.rowLog?.steps.set(entry, { scope: session.scope, place: session.place });
}

/** What an operation has returned, if it has run. */
export function outcomeOf<Result>(
  py: Interpreter,
  operation: Operation<Result>,
): { readonly result: Result } | undefined {
  const results = sessionOf(py)?.results;
  return results?.has(operation) ? { result: results.get(operation) as Result } : undefined;
}
