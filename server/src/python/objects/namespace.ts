import { currentAssumptions, merge, NONE, restOn, type Assumptions } from "./assumptions";
import { type Changeable, nextSerial, noteChange } from "./changes";
import { currentTrial, undoLog } from "./journal";
import { PyObject } from "./object";
import type { Value } from "./value";

/** A binding that is worked out each time it is read, such as an import. */
export class Deferred {
  constructor(readonly resolve: () => Value) {}
}

interface Binding {
  /** Undefined for a name that is missing only under the assumptions. */
  readonly value: Value | Deferred | undefined;
  readonly assumptions: Assumptions;
}

const isUnknown = (value: Binding["value"]): boolean => value instanceof PyObject && value.isUnknown;

/** Variables or attributes. Changes follow the journal. */
export class Namespace implements Changeable {
  readonly serial = nextSerial();
  /** Made on first use: most objects never get an attribute. */
  private bindings: Map<string, Binding> | undefined;
  private readonly born = currentTrial();

  has(name: string): boolean {
    const binding = this.bindings?.get(name);
    if (!binding) return false;
    if (binding.value === undefined) restOn(binding.assumptions);
    return binding.value !== undefined;
  }

  get(name: string): Value | undefined {
    const binding = this.bindings?.get(name);
    if (!binding) return undefined;
    restOn(binding.assumptions);
    return binding.value instanceof Deferred ? binding.value.resolve() : binding.value;
  }

  /** Reads without resolving an import or taking on assumptions. */
  peek(name: string): Value | Deferred | undefined {
    return this.bindings?.get(name)?.value;
  }

  set(name: string, value: Value | Deferred): void {
    const isNew = this.peek(name) === undefined;
    // A name that is missing and one that is unknown give the same answers.
    if (!isNew || !isUnknown(value)) noteChange(this, name, isNew);
    this.write(name, { value, assumptions: currentAssumptions() });
  }

  /** For a value that holds whatever the current computation has assumed. */
  setCertain(name: string, value: Value): void {
    this.write(name, { value, assumptions: NONE });
  }

  /** Takes on all of another's names, each with its own assumptions. */
  adopt(other: Namespace): void {
    for (const [name, binding] of other.bindings ?? []) if (binding.value !== undefined) this.write(name, binding);
  }

  delete(name: string): void {
    if (this.peek(name) !== undefined) noteChange(this, name);
    this.write(name, undefined);
  }

  /** Notes that the name has its value only under these assumptions. */
  qualify(name: string, assumptions: Assumptions): void {
    const binding = this.bindings?.get(name);
    if (!binding) return;
    noteChange(this, name);
    this.write(name, { value: binding.value, assumptions: merge(binding.assumptions, assumptions) });
  }

  /** As `qualify`, and for a name that is missing too. An unknown stands for any value, and so needs no assumption. */
  doubt(name: string, assumptions: Assumptions): void {
    const value = this.peek(name);
    if (isUnknown(value)) return;
    noteChange(this, name);
    this.write(name, { value, assumptions: merge(this.assumptionsOf(name), assumptions) });
  }

  assumptionsOf(name: string): Assumptions {
    return this.bindings?.get(name)?.assumptions ?? NONE;
  }

  names(): string[] {
    return [...(this.bindings?.keys() ?? [])].filter((name) => this.peek(name) !== undefined);
  }

  entries(): [string, Value][] {
    return this.names().map((name) => [name, this.get(name) ?? null]);
  }

  private write(name: string, binding: Binding | undefined): void {
    const bindings = (this.bindings ??= new Map<string, Binding>());
    const log = undoLog(this.born);
    if (log) {
      const previous = bindings.get(name);
      log.push(() => (previous ? bindings.set(name, previous) : bindings.delete(name)));
    }
    if (binding) bindings.set(name, binding);
    else bindings.delete(name);
  }
}
