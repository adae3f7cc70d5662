import { merge, NONE, restOn, type Assumptions } from "./assumptions";
import { type Changeable, noteChange } from "./changes";
import { nextSerial } from "./serial";
import { currentEvaluation } from "./evaluation";
import { currentOrigin, undoLog } from "./journal";
import type { NameReads } from "./name-log";
import { PyObject } from "./object";
import type { Value } from "./value";

/** A binding that is worked out each time it is read, such as an import. */
export class Deferred {
  /** A class, a function or a module that it was found to be. That holds for the rest of the traced run. */
  private kept: { readonly trial: number; readonly value: Value } | undefined = undefined;

  constructor(readonly resolve: () => Value) {}

  read(): Value {
    const evaluation = currentEvaluation();
    const { tracer, trial, assumptions } = evaluation;
    if (!tracer || !trial) return this.resolve();
    if (this.kept?.trial === trial.id) return this.kept.value;
    const value = this.resolve();
    if (value instanceof PyObject && value.isDefinition && assumptions.length + evaluation.assumptions.length === 0)
      this.kept = { trial: trial.id, value };
    return value;
  }
}

type Bound = Value | Deferred;

class Qualified {
  constructor(
    /** Undefined for a name that is missing only under the assumptions. */
    readonly value: Bound | undefined,
    readonly assumptions: Assumptions,
  ) {}
}

/** Most values rest on no assumption, and are stored as they are. */
type Binding = Bound | Qualified;

function bindingOf(value: Bound | undefined, assumptions: Assumptions): Binding {
  return assumptions.length === 0 && value !== undefined ? value : new Qualified(value, assumptions);
}

const valueOf = (binding: Binding | undefined): Bound | undefined =>
  binding instanceof Qualified ? binding.value : binding;

const assumptionsIn = (binding: Binding | undefined): Assumptions =>
  binding instanceof Qualified ? binding.assumptions : NONE;

interface Memo {
  delete(name: string): unknown;
}

const FEW_MEMOS = 256;

const isUnknown = (value: Bound | undefined): boolean => value instanceof PyObject && value.isUnknown;

/** Variables or attributes. Changes follow the journal. */
export class Namespace implements Changeable {
  readonly serial = nextSerial();
  /** Made on first use: most objects never get an attribute. */
  private bindings: Map<string, Binding> | undefined = undefined;
  private readonly born = currentOrigin();
  /** What has been worked out from the names that it has. Held weakly, since a base outlives its subclasses. */
  private memos: WeakRef<Memo>[] | undefined = undefined;

  /** Present for a module or a class that was made while the log of names was on. */
  reads: NameReads | undefined = undefined;

  /** Whether it outlasts the trial under way. */
  get isLasting(): boolean {
    return this.born < 0;
  }

  /** Has a memo forget each name that comes or goes. */
  outdates(memo: WeakRef<Memo>): void {
    const memos = (this.memos ??= []);
    const { length } = memos;
    if (length >= FEW_MEMOS && (length & (length - 1)) === 0) this.memos = memos.filter((each) => each.deref());
    this.memos.push(memo);
  }

  /** Whether the name is bound, or is missing only under assumptions. */
  mentions(name: string): boolean {
    return this.bindings?.has(name) === true;
  }

  has(name: string): boolean {
    this.reads?.note(name);
    const binding = this.bindings?.get(name);
    if (!(binding instanceof Qualified)) return binding !== undefined;
    if (binding.value === undefined) restOn(binding.assumptions);
    return binding.value !== undefined;
  }

  get(name: string): Value | undefined {
    this.reads?.note(name);
    const binding = this.bindings?.get(name);
    if (binding === undefined) return undefined;
    let value: Bound | undefined;
    if (binding instanceof Qualified) {
      restOn(binding.assumptions);
      ({ value } = binding);
    } else value = binding;
    return value instanceof Deferred ? value.read() : value;
  }

  /** Reads without resolving an import or taking on assumptions. */
  peek(name: string): Value | Deferred | undefined {
    this.reads?.note(name);
    return valueOf(this.bindings?.get(name));
  }

  set(name: string, value: Value | Deferred): void {
    const { watching, assumptions } = currentEvaluation();
    if (watching) {
      const isNew = valueOf(this.bindings?.get(name)) === undefined;
      // A name that is missing and one that is unknown give the same answers.
      if (!isNew || !isUnknown(value)) watching.note(this, name, isNew);
    }
    this.write(name, bindingOf(value, assumptions));
  }

  /** For a value that holds whatever the current computation has assumed. */
  setCertain(name: string, value: Value): void {
    this.write(name, value);
  }

  /** Takes on all of another's names, each with its own assumptions. */
  adopt(other: Namespace): void {
    other.reads?.noteAll();
    const isNew = !this.memos && !undoLog(this.born);
    other.bindings?.forEach((binding, name) => {
      if (valueOf(binding) === undefined) return;
      if (isNew) (this.bindings ??= new Map<string, Binding>()).set(name, binding);
      else this.write(name, binding);
    });
  }

  delete(name: string): void {
    if (this.peek(name) !== undefined) noteChange(this, name);
    this.write(name, undefined);
  }

  /** Notes that the name has its value only under these assumptions. */
  qualify(name: string, assumptions: Assumptions): void {
    const binding = this.bindings?.get(name);
    if (binding === undefined) return;
    noteChange(this, name);
    this.write(name, bindingOf(valueOf(binding), merge(assumptionsIn(binding), assumptions)));
  }

  /** As `qualify`, and for a name that is missing too. An unknown stands for any value, and so needs no assumption. */
  doubt(name: string, assumptions: Assumptions): void {
    const value = this.peek(name);
    if (isUnknown(value)) return;
    noteChange(this, name);
    this.write(name, bindingOf(value, merge(this.assumptionsOf(name), assumptions)));
  }

  assumptionsOf(name: string): Assumptions {
    return assumptionsIn(this.bindings?.get(name));
  }

  names(): string[] {
    this.reads?.noteAll();
    const names: string[] = [];
    this.bindings?.forEach((binding, name) => valueOf(binding) !== undefined && names.push(name));
    return names;
  }

  entries(): [string, Value][] {
    return this.names().map((name) => [name, this.get(name) ?? null]);
  }

  private write(name: string, binding: Binding | undefined): void {
    const log = undoLog(this.born);
    if (log) {
      const previous = this.bindings?.get(name);
      log.push(() => this.store(name, previous));
    }
    this.store(name, binding);
  }

  private store(name: string, binding: Binding | undefined): void {
    const bindings = (this.bindings ??= new Map<string, Binding>());
    const { size } = bindings;
    if (binding !== undefined) bindings.set(name, binding);
    else bindings.delete(name);
    if (this.memos && bindings.size !== size) for (const memo of this.memos) memo.deref()?.delete(name);
  }
}
