import { currentAssumptions, merge, NONE, restOn, type Assumptions } from "./assumptions";
import { currentTrial, undoLog } from "./journal";
import type { Value } from "./value";

/** A binding that is worked out each time it is read, such as an import. */
export class Deferred {
  constructor(readonly resolve: () => Value) {}
}

interface Binding {
  readonly value: Value | Deferred;
  readonly assumptions: Assumptions;
}

/** Variables or attributes. Changes follow the journal. */
export class Namespace {
  /** Made on first use: most objects never get an attribute. */
  private bindings: Map<string, Binding> | undefined;
  private readonly born = currentTrial();

  has(name: string): boolean {
    return this.bindings?.has(name) ?? false;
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
    this.write(name, { value, assumptions: currentAssumptions() });
  }

  /** For a value that holds whatever the current computation has assumed. */
  setCertain(name: string, value: Value): void {
    this.write(name, { value, assumptions: NONE });
  }

  /** Takes on all of another's names, each with its own assumptions. */
  adopt(other: Namespace): void {
    for (const [name, binding] of other.bindings ?? []) this.write(name, binding);
  }

  delete(name: string): void {
    this.write(name, undefined);
  }

  /** Notes that the name has its value only under these assumptions. */
  qualify(name: string, assumptions: Assumptions): void {
    const binding = this.bindings?.get(name);
    if (binding) this.write(name, { value: binding.value, assumptions: merge(binding.assumptions, assumptions) });
  }

  assumptionsOf(name: string): Assumptions {
    return this.bindings?.get(name)?.assumptions ?? NONE;
  }

  names(): string[] {
    return [...(this.bindings?.keys() ?? [])];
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
