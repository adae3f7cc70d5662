import { nextSerial } from "./serial";
import { undoLog } from "./journal";
import { Deferred } from "./namespace";
import type { Module, Value } from "./value";

interface Replacement {
  readonly name: string;
  readonly serial: number;
  readonly before: Value | Deferred;
}

/** The names of modules that other code has assigned to. An import is resolved late, and must still give what it found. */
export class Replacements {
  private readonly byModule = new WeakMap<Module, Replacement[]>();

  /** Must precede the assignment. */
  note(module: Module, name: string): void {
    const before = module.attributes.peek(name);
    if (before === undefined) return;
    const all = this.byModule.get(module) ?? [];
    this.byModule.set(module, all);
    all.push({ name, serial: nextSerial(), before });
    undoLog(0)?.push(() => all.pop());
  }

  /** What a name was when `nextSerial` gave this. Undefined unless it has been replaced since. */
  valueAt(module: Module, name: string, serial: number): Value | undefined {
    const { before } = this.byModule.get(module)?.find((each) => each.name === name && each.serial > serial) ?? {};
    return before instanceof Deferred ? before.read() : before;
  }
}
