import type { Connection } from "../../orm/connection";
import type { Operation, Statement, Steps } from "../../orm/operation";
import { type Param, Placeholder } from "../../orm/placeholder";
import type { Preview } from "../../scratch/preview";
import { type Executed, PreviewFailed } from "../../scratch/types";
import type { Datum } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import type { ExplainedParameter } from "../answers";
import { typeName } from "../details/rows";
import { typedValue } from "./inputs";
import { cannotStandIn, runnableSteps } from "./stand-in";
import { type Connect, type Sent, Trace } from "./trace";

/** A placeholder's value before `convert`. */
interface Found {
  readonly value: Datum;
  readonly sample: boolean;
}

type Bound = ExplainedParameter & { readonly value: Datum };

class NotRunYet extends Error {
  constructor(readonly operation: Operation) {
    super("an earlier operation has to run first");
  }
}

/** Looks at the database around each statement, through `LiveRun.aside`. */
export interface Watcher {
  /** The sample rows have been shaped by now. */
  before(next: Omit<Sent, "executed">): Promise<void>;
  after?(sent: Sent): Promise<void>;
}

/** Runs operations on a preview, giving each placeholder its value on the way. */
export class LiveRun {
  /** What each operation returned; nothing for one that failed. None runs twice. */
  private readonly results = new Map<Operation, { readonly result: unknown } | undefined>();

  constructor(
    private readonly preview: Preview,
    private readonly connect: Connect,
    private readonly inputs: ReadonlyMap<string, string> = new Map(),
  ) {}

  /** May throw `PreviewFailed`. */
  async run(operations: readonly Operation[], watcher?: Watcher): Promise<Trace> {
    const trace = new Trace();
    for (const operation of operations) {
      const before = trace.sent.length;
      this.results.set(operation, undefined);
      try {
        this.results.set(operation, { result: await this.perform(operation, trace, watcher) });
      } catch (cause) {
        trace.end(cause, operation, trace.sent.length > before);
        break;
      }
    }
    return trace;
  }

  /** Runs a statement of our own, which Django doesn't send. Gives the database's complaint if it refuses. */
  async aside(statement: Statement): Promise<Executed | Raised | Undecidable> {
    const found = await this.findAll(statement.params, statement);
    return this.execute(
      statement,
      statement.params.map((param) => bound(param, found)),
    );
  }

  private execute(statement: Statement, parameters: readonly Bound[]): Promise<Executed | Raised | Undecidable> {
    return this.preview
      .execute(
        statement,
        parameters.map(({ value }) => value),
      )
      .catch((error: unknown) => {
        if (error instanceof Raised || error instanceof Undecidable) return error;
        throw error;
      });
  }

  private async perform(operation: Operation, trace: Trace, watcher: Watcher | undefined): Promise<unknown> {
    const needed = await this.findAll(operation.needs ?? [], undefined, trace);
    const resolve = (placeholder: Placeholder): Param => {
      const found = needed.get(placeholder);
      return found ? converted(placeholder, found) : placeholder;
    };
    let isFirst = true;
    const connection: Connection = {
      ...this.connect(operation, trace.assume),
      resolve,
      peek: (placeholder) => this.peek(placeholder, isFirst),
      probe: trace.prober(operation),
    };
    const [steps, first] = await this.started(operation, connection);
    for (let step = first; ;) {
      if (step.done) return step.value;
      const statement: Statement = step.value;
      const found = await this.findAll(statement.params, statement, trace);
      const next = {
        operation,
        statement,
        connection,
        parameters: statement.params.map((param) => bound(param, found)),
      };
      const run = statement.standIn ?? statement;
      const values = statement.standIn ? await this.findAll(run.params, run) : found;
      if (isFirst) await this.preview.shape(run, (placeholder) => values.get(placeholder)?.value);
      await watcher?.before(next);
      const executed = await this.execute(
        run,
        run.params.map((param) => bound(param, values)),
      );
      const isRefused = executed instanceof Error;
      if (isRefused && statement.standIn) throw cannotStandIn(executed);
      const sent = { ...next, executed: isRefused ? undefined : executed };
      trace.sent.push(sent);
      await watcher?.after?.(sent);
      isFirst = false;
      step = isRefused ? steps.throw(executed) : steps.next(executed);
    }
  }

  /** Compiles the first statement, running each earlier operation whose result turns out to decide its SQL. */
  private async started(
    operation: Operation,
    connection: Connection,
  ): Promise<[Steps, IteratorResult<Statement, unknown>]> {
    for (;;) {
      const steps = runnableSteps(operation, connection);
      try {
        return [steps, steps.next()];
      } catch (error) {
        if (!(error instanceof NotRunYet)) throw error;
        await this.run([error.operation]);
      }
    }
  }

  private async findAll(
    params: readonly Param[],
    statement?: Statement,
    trace?: Trace,
  ): Promise<Map<Placeholder, Found>> {
    const found = new Map<Placeholder, Found>();
    for (const param of params) if (param instanceof Placeholder) found.set(param, await this.find(param, statement));
    for (const [{ name, type, provenance }, each] of found) {
      if (provenance.kind !== "contentType") trace?.inputs.set(name, { name, type: typeName(type), ...each });
    }
    return found;
  }

  private async find(placeholder: Placeholder, statement: Statement | undefined): Promise<Found> {
    const { provenance, name } = placeholder;
    if (provenance.kind === "contentType" && !this.inputs.has(name)) {
      return { value: await this.preview.contentTypeId(provenance.model), sample: false };
    }
    const awaited = this.awaitedBy(placeholder);
    if (awaited) await this.run([awaited]);
    const known = this.known(placeholder);
    if (known === undefined) return { value: await this.preview.sample(placeholder, statement), sample: true };
    if (!(known instanceof Placeholder)) return { value: known, sample: false };
    const inner = await this.find(known, statement);
    return { ...inner, value: converted(known, inner) };
  }

  private peek(placeholder: Placeholder, mayStartOver: boolean): Datum | undefined {
    // A typed value has to stay a parameter, or it could not be typed again.
    if (this.inputs.has(placeholder.name)) return undefined;
    const awaited = this.awaitedBy(placeholder);
    if (awaited && mayStartOver) throw new NotRunYet(awaited);
    const known = this.known(placeholder);
    return known instanceof Placeholder ? undefined : known;
  }

  /** The operation that has to run before a placeholder has its value. */
  private awaitedBy({ provenance, name }: Placeholder): Operation | undefined {
    if (provenance.kind !== "result" || this.inputs.has(name)) return undefined;
    return this.results.has(provenance.operation) ? undefined : provenance.operation;
  }

  /** What was typed or fetched for a placeholder, which may be another one. */
  private known({ provenance, name }: Placeholder): Param | undefined {
    const typed = this.inputs.get(name);
    if (typed !== undefined) return typedValue(typed);
    if (provenance.kind !== "result") return undefined;
    const earlier = this.results.get(provenance.operation);
    return earlier && provenance.read(earlier.result);
  }
}

function converted(placeholder: Placeholder, { value, sample }: Found): Datum {
  try {
    return placeholder.convert(value);
  } catch (error) {
    // Django would refuse the user's own value too, but a value that we made up says nothing about the code.
    if (sample && error instanceof Raised) throw new PreviewFailed(`no sample value suits \`${placeholder.name}\``);
    throw error;
  }
}

function bound(param: Param, values: ReadonlyMap<Placeholder, Found>): Bound {
  if (!(param instanceof Placeholder)) return { value: param };
  const found = values.get(param) ?? { value: null, sample: true };
  return { name: param.name, value: converted(param, found), given: found.value, sample: found.sample };
}
