import type { Namespace } from "../objects/namespace";
import type { Value } from "../objects/value";

/**
 * The globals that a test has replaced for a while. They lie over the module's own, because an import is resolved only
 * when its name is read, and must still find what was there before.
 */
export class Patches {
  private readonly byOwner = new Map<Namespace, Map<string, Value>>();

  get(owner: Namespace, name: string): Value | undefined {
    return this.byOwner.size === 0 ? undefined : this.byOwner.get(owner)?.get(name);
  }

  /** Whether any owner has a patch of this name. */
  has(name: string): boolean {
    return [...this.byOwner.values()].some((names) => names.has(name));
  }

  /** Gives the function that takes it back. */
  set(owner: Namespace, name: string, value: Value): () => void {
    const names = this.byOwner.get(owner) ?? new Map<string, Value>();
    const before = names.get(name);
    this.byOwner.set(owner, names.set(name, value));
    return () => {
      if (before === undefined) names.delete(name);
      else names.set(name, before);
    };
  }
}
