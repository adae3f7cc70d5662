import { Undecidable } from "../../values/errors";
import { currentAssumptions, merge, NONE, type Assumptions } from "./assumptions";
import { currentTrial, undoLog } from "./journal";
import { keyOf } from "./keys";
import { PyObject, Unknown, type Value } from "./value";

const MAX_ITEMS = 1_000_000;

/** Refuses a string or a collection too large to keep. */
export function checkSize(size: number | bigint): void {
  if (size > MAX_ITEMS) throw new Undecidable(`a value would have more than ${MAX_ITEMS} items`);
}

export abstract class Container extends PyObject {
  /** Stands for any number of further items that aren't known. */
  more: Value | undefined;
  /** What its changes since it was made rest on. */
  assumptions: Assumptions = NONE;
  private readonly born = currentTrial();
  private savedIn = 0;

  /** Returns a function that brings the present contents back. */
  protected abstract snapshot(): () => void;

  /** Must precede every change. */
  change(assumptions = currentAssumptions()): this {
    const log = undoLog(this.born);
    if (log && this.savedIn !== currentTrial()) {
      const before = { more: this.more, assumptions: this.assumptions, savedIn: this.savedIn };
      const restore = this.snapshot();
      log.push(restore, () => Object.assign(this, before));
      this.savedIn = currentTrial();
    }
    this.assumptions = merge(this.assumptions, assumptions);
    return this;
  }

  /** Marks it as holding further items, unless `more` is undefined. */
  withMore(more: Value | undefined): this {
    if (more !== undefined) this.change().more = more;
    return this;
  }
}

export abstract class Sequence extends Container {
  constructor(public items: Value[] = []) {
    super();
    checkSize(items.length);
  }

  protected snapshot(): () => void {
    const items = [...this.items];
    return () => (this.items = items);
  }
}

export class List extends Sequence {
  readonly type = "list";
}

export class Tuple extends Sequence {
  readonly type = "tuple";

  override get key(): string {
    return JSON.stringify(this.items.map(keyOf));
  }
}

/** A generator or another iterator, already run to its end. `next` takes items off its front. */
export class Stream extends Sequence {
  readonly type = "generator";
}

abstract class Keyed extends Container {
  protected table = new Map<string, readonly [Value, Value]>();

  get size(): number {
    return this.table.size;
  }

  has(key: Value): boolean {
    return this.table.has(keyOf(key));
  }

  keys(): Value[] {
    return Array.from(this.table.values(), ([key]) => key);
  }

  delete(key: Value): boolean {
    return this.change().table.delete(keyOf(key));
  }

  clear(): void {
    this.change().table.clear();
    this.more = undefined;
  }

  protected snapshot(): () => void {
    const table = new Map(this.table);
    return () => (this.table = table);
  }
}

export class Dict extends Keyed {
  constructor(entries: Iterable<readonly [Value, Value]> = []) {
    super();
    for (const [key, value] of entries) this.set(key, value);
  }

  get(key: Value): Value | undefined {
    return this.table.get(keyOf(key))?.[1];
  }

  /** An unknown key leaves the dict only partly known. */
  set(key: Value, value: Value): void {
    checkSize(this.size);
    if (key instanceof Unknown) this.withMore(key);
    else this.change().table.set(keyOf(key), [key, value]);
  }

  entries(): (readonly [Value, Value])[] {
    return [...this.table.values()];
  }
}

/** Keeps the order of insertion, which Python's doesn't promise. */
export class PySet extends Keyed {
  constructor(items: Iterable<Value> = []) {
    super();
    for (const item of items) this.add(item);
  }

  add(item: Value): void {
    checkSize(this.size);
    this.change().table.set(keyOf(item), [item, item]);
  }
}
