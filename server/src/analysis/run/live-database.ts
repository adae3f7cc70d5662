import type { Connection } from "../../orm/connection";
import type { Operation, Statement } from "../../orm/operation";
import type { Database, Sender } from "../../django";
import type { RowLog } from "../../django/live/row-log";
import { isWrite, Trace, type Connect, type Sent } from "./trace";
import { Placeholder, type Param } from "../../orm/placeholder";
import type { Executed } from "../../scratch/types";
import type { Datum } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { pythonRepr } from "../../values/repr";
import { typeName } from "../details/rows";
import type { BlockingPreview } from "./blocking-preview";
import { Bindings, bound, type Bound, converted } from "./bindings";
import { scratchConnection, runnableSteps, cannotStandIn } from "./stand-in";
import { assuming } from "../../values/assumptions";

/** Looks at the database around each statement, through `LiveDatabase.aside`. */
export interface Watcher {
  /** The sample rows have been shaped by now. */
  before(next: Omit<Sent, "executed">): void;
  after?(sent: Sent): void;
  /** Told when the query has been run, while the database is still as that left it. */
  finish?(trace: Trace): void;
}

/** What a run of traced code is after, from some point on. */
export interface Focus {
  readonly watcher?: Watcher;
  /** Its statements as they are without rows. Their placeholders lend their names to the values that were fetched. */
  readonly expected: readonly Statement[];
}

/** Runs operations on a preview as they come. */
export class LiveDatabase implements Database {
  readonly isLive = true;
  rowLog: RowLog | undefined;
  /** What traced code has sent: all of it, or since `focusOn`. */
  trace = new Trace();
  /** Asked before each statement of traced code. It may throw. */
  admit: (count: number) => void = () => undefined;
  private focus: { readonly watcher?: Watcher; readonly expected: Statement[] } | undefined;
  private readonly bindings: Bindings;
  /** The aliases that traced code has written to. */
  private readonly written = new Set<string>();

  constructor(
    readonly blocking: BlockingPreview,
    private readonly connect: Connect,
    inputs: ReadonlyMap<string, string> = new Map(),
  ) {
    this.bindings = new Bindings(blocking, inputs, (operation) => this.run([operation]));
  }

  /** Runs operations that stand alone, each on rows that suit it. May throw `PreviewFailed`. */
  run(operations: readonly Operation[], watcher?: Watcher): Trace {
    const trace = new Trace();
    for (const operation of operations) {
      const before = trace.sent.length;
      try {
        this.carryOut(operation, trace, watcher);
      } catch (cause) {
        trace.end(cause, operation, trace.sent.length > before);
        break;
      }
    }
    watcher?.finish?.(trace);
    return trace;
  }

  /** Starts a new `trace`, and gives the one so far. */
  focusOn({ watcher, expected }: Focus): Trace {
    const earlier = this.trace;
    this.focus = { watcher, expected: [...expected] };
    this.trace = new Trace();
    return earlier;
  }

  /** Forgets what was sent so far. */
  restartTrace(): void {
    this.trace = new Trace();
  }

  perform<Result>(operation: Operation<Result>, sender?: Sender): { readonly result: Result } {
    const { database } = operation;
    for (const other of this.written) {
      if (other !== database) this.trace.assume(assuming("sharedDatabase", database, other));
    }
    return { result: this.carryOut(operation, this.trace, this.focus?.watcher, sender) };
  }

  input(name: string, sample: Datum): Datum {
    const typed = this.bindings.typed(name);
    const value = typed === undefined ? sample : typed;
    this.trace.inputs.set(name, { name, value, sample: typed === undefined });
    if (typed === undefined) this.trace.assume(assuming("madeUpValue", name, pythonRepr(sample)));
    return value;
  }

  begin(): void {
    this.blocking.block("begin");
  }

  commit(): void {
    this.blocking.block("commit");
  }

  rollBack(): void {
    this.blocking.block("rollBack");
  }

  /** Runs a statement of our own, which Django doesn't send. Gives the database's complaint if it refuses. */
  aside(statement: Statement): Executed | Raised | Undecidable {
    const found = this.bindings.findAll(statement.params, statement);
    return this.execute(
      statement,
      statement.params.map((param) => bound(param, found)),
    );
  }

  private execute(statement: Statement, parameters: readonly Bound[]): Executed | Raised | Undecidable {
    try {
      return this.blocking.execute(
        statement,
        parameters.map(({ value }) => value),
      );
    } catch (error) {
      if (error instanceof Raised || error instanceof Undecidable) return error;
      throw error;
    }
  }

  private connectionFor(operation: Operation, trace: Trace): Connection {
    const { bindings } = this;
    const needed = bindings.findAll(operation.needs ?? [], undefined, trace);
    const resolve = (placeholder: Placeholder): Param => {
      const found = needed.get(placeholder);
      if (found) return converted(placeholder, found);
      const typed = bindings.shaping(placeholder);
      return typed === undefined || typed === null ? placeholder : placeholder.convert(typed);
    };
    const connection = this.connect(operation, trace.assume);
    if (scratchConnection(connection).vendor !== this.blocking.preview.vendor) {
      throw new Undecidable(`the database "${operation.database}" is of another kind than the one that is run`);
    }
    return {
      ...connection,
      resolve,
      peek: (placeholder) => bindings.peek(placeholder),
      offer: ({ name, type, provenance }, value) => {
        if (provenance.kind === "input") trace.inputs.set(name, { name, type: typeName(type), value, sample: true });
      },
      probe: trace.prober(operation),
    };
  }

  private carryOut<Result>(operation: Operation<Result>, trace: Trace, watcher?: Watcher, sender?: Sender): Result {
    this.bindings.results.set(operation, undefined);
    trace.operations.push(operation);
    const connection = { ...this.connectionFor(operation, trace), history: sender };
    const steps = runnableSteps(operation, connection);
    let step = steps.next();
    for (let isFirst = true; !step.done; isFirst = false) {
      const executed = this.send({ operation, statement: step.value, connection }, isFirst, trace, watcher, sender);
      step = executed instanceof Error ? steps.throw(executed) : steps.next(executed);
    }
    this.bindings.results.set(operation, { result: step.value });
    return step.value as Result;
  }

  private send(
    pending: Pick<Sent, "operation" | "statement" | "connection">,
    isFirst: boolean,
    trace: Trace,
    watcher: Watcher | undefined,
    sender: Sender | undefined,
  ): Executed | Raised | Undecidable {
    const { statement, connection, operation } = pending;
    if (sender) this.admit(trace.sent.length);
    const { refusal, ...origin } = sender?.sending() ?? {};
    const found = this.bindings.findAll(statement.params, statement, trace);
    const own = statement.params.map((param) => bound(param, found));
    const parameters = sender ? this.named(statement, own, trace) : own;
    const run = statement.standIn ?? statement;
    const values = statement.standIn ? this.bindings.findAll(run.params, run) : found;
    const valueOf = (placeholder: Placeholder): Datum | undefined => values.get(placeholder)?.value;
    if (isFirst && !sender) this.blocking.shape(run, valueOf);
    else if (isFirst && !refusal) {
      const isWanted = this.focus !== undefined && trace.sent.length === 0;
      const key = statement.query?.limit === 21n ? pythonRepr(parameters.map(({ value }) => value)) : "";
      this.blocking.shapeOnce(`${isWanted} ${statement.sql} ${key}`, run, valueOf, isWanted);
    }
    const next = { ...pending, ...origin, parameters };
    watcher?.before(next);
    const executed =
      refusal ?? this.execute(run, statement.standIn ? run.params.map((param) => bound(param, values)) : parameters);
    const isRefused = executed instanceof Error;
    if (isRefused && statement.standIn && !refusal) throw cannotStandIn(executed);
    if (executed instanceof Raised && !refusal) sender?.failed(connection);
    const sent = {
      ...next,
      executed: isRefused ? undefined : executed,
      refusal: executed instanceof Raised ? executed.type : undefined,
    };
    trace.sent.push(sent);
    if (isWrite(statement)) this.written.add(operation.database);
    watcher?.after?.(sent);
    return executed;
  }

  /** The parameters under the names that they have in the source. What the user typed for a name takes its value's place. */
  private named(statement: Statement, parameters: readonly Bound[], trace: Trace): readonly Bound[] {
    const { expected = [] } = this.focus ?? {};
    const at = expected.findIndex(({ sql }) => sql === statement.sql);
    const params = at < 0 ? [] : (expected.splice(at, 1)[0]?.params ?? []);
    return parameters.map((parameter, index) => {
      const placeholder = params[index];
      if (parameter.name !== undefined || !(placeholder instanceof Placeholder)) return parameter;
      const { name, type, provenance } = placeholder;
      const typed = this.bindings.typed(name);
      const given = typed === undefined ? parameter.value : typed;
      if (provenance.kind !== "contentType")
        trace.inputs.set(name, { name, type: typeName(type), value: given, sample: false });
      return { name, given, sample: false, value: typed === undefined ? given : placeholder.convert(typed) };
    });
  }
}
