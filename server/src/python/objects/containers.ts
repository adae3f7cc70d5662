import { Raised } from "../../values/errors";
import { stableHash, inHashOrder } from "../../values/set-order";
import { assumed, currentAssumptions, merge, NONE, restOn, type Assumptions } from "./assumptions";
import { charge, checkSize } from "./budget";
import { type Changeable, noteChange } from "./changes";
import { nextSerial } from "./serial";
import { currentEvaluation } from "./evaluation";
import { currentOrigin, currentTrial, undoLog } from "./journal";
import { hasOwnHash, isSameKey, keyOf } from "./keys";
import { PyObject } from "./object";
import { Instance, Unknown, type Value } from "./value";

export abstract class Container extends PyObject implements Changeable {
  readonly serial = nextSerial();
  /** Stands for any number of further items that aren't known. */
  more: Value | undefined = undefined;
  /** What its changes since it was made rest on. */
  assumptions: Assumptions = NONE;
  private readonly born = currentOrigin();
  private savedIn = 0;

  /** How many of its items are known. */
  abstract get size(): number;

  /** Whether it outlasts the trial under way. */
  get isLasting(): boolean {
    return this.born < 0;
  }

  /** Returns a function that brings the present contents back. */
  protected abstract snapshot(): () => void;

  /** Must precede every change. */
  change(assumptions = currentAssumptions()): this {
    const log = undoLog(this.born);
    if (log && this.savedIn !== currentTrial()) {
      const { more, assumptions: before, savedIn } = this;
      log.push(this.snapshot(), () => {
        this.more = more;
        this.assumptions = before;
        this.savedIn = savedIn;
      });
      this.savedIn = currentTrial();
    }
    if (assumptions.length > 0) this.assumptions = merge(this.assumptions, assumptions);
    noteChange(this);
    return this;
  }

  doubt(_: string, assumptions: Assumptions): void {
    this.change(assumptions);
  }

  /** Marks it as holding further items, unless `more` is undefined. */
  withMore(more: Value | undefined): this {
    if (more !== undefined) this.change().more = more;
    return this;
  }
}

/** For an item that is added after `more`. Known items are kept in front of the others. */
export function doubtOrder(more: Value | undefined): void {
  if (more instanceof Unknown) restOn([assumed("orderIrrelevant", more.text)]);
}

export abstract class Sequence extends Container {
  constructor(public items: Value[] = []) {
    super();
    checkSize(items.length);
    charge(items.length);
  }

  get size(): number {
    return this.items.length;
  }

  protected snapshot(): () => void {
    const items = [...this.items];
    charge(items.length);
    return () => (this.items = items);
  }
}

export class List extends Sequence {
  readonly type = "list";
}

export class Tuple extends Sequence {
  readonly type = "tuple";

  override get key(): string {
    const parts = this.items.map(keyOf);
    const key = parts.map((part) => `${part.length}:${part}`).join("");
    checkSize(key.length);
    charge(key.length);
    return `t${key}`;
  }
}

/** The code of a generator function, stopped at a `yield`. */
export interface Resumable {
  /** Runs it to its next item, after giving it a value or an exception. Undefined at its end. */
  resume(sent: Value | Raised): Value | undefined;
  /** What it has returned. */
  readonly result: Value;
}

/** A generator or another iterator. It has been run to its end, unless it has a `rest`. */
export class Stream extends Sequence {
  readonly type = "generator";
  code: Resumable | undefined = undefined;
  /** Native code has been handed all its items, and may read them more than once. */
  isKept = false;
  /** Works out the next item after `items`. It is told whether all of them are wanted. */
  private rest: ((wantsAll: boolean) => Value | undefined) | undefined = undefined;

  /** One whose code runs only as items are taken. `items` first receives whether all of them are wanted at once. */
  static lazy(items: (wantsAll: boolean) => Iterable<Value>): Stream {
    let iterator: Iterator<Value, unknown> | undefined;
    return Stream.of((wantsAll) => {
      const step = (iterator ??= items(wantsAll)[Symbol.iterator]()).next();
      return step.done ? undefined : step.value;
    });
  }

  /** `next` gives undefined after the last item. */
  static of(next: (wantsAll: boolean) => Value | undefined): Stream {
    const stream = new Stream();
    stream.rest = next;
    return stream;
  }

  get isLazy(): boolean {
    return this.rest !== undefined;
  }

  /** Takes the next item. Undefined after the last one that is known. */
  pull(wantsAll = false): Value | undefined {
    return this.items.length > 0 ? this.change().items.shift() : this.rest?.(wantsAll);
  }

  *pulled(): Generator<Value> {
    for (let item = this.pull(); item !== undefined; item = this.pull()) yield item;
  }

  /** Runs it to its end. */
  fill(): void {
    for (let item = this.rest?.(true); item !== undefined; item = this.rest?.(true)) checkSize(this.items.push(item));
  }
}

/** A string that starts with a later character than this is its own code. Looking it up then makes no new string. */
const TAKEN = "'";
const TAKEN_CODE = TAKEN.charCodeAt(0);

function firstCode(key: Value): string {
  if (typeof key === "string" && key.charCodeAt(0) > TAKEN_CODE) return (charge(key.length >> 4), key);
  const code = keyOf(key);
  return code.startsWith("s") && code.charCodeAt(1) > TAKEN_CODE ? code.slice(1) : `#${code}`;
}

abstract class Keyed extends Container {
  protected table = new Map<string, readonly [Value, Value]>();
  /** Whether it has had a key with a `__hash__` of its own. */
  private hasHashed = false;

  get size(): number {
    return this.table.size;
  }

  has(key: Value): boolean {
    return this.table.has(this.codeOf(key));
  }

  /** Keys that share a hash and aren't equal take the next free code. */
  protected codeOf(key: Value): string {
    let code = firstCode(key);
    if (!this.hasHashed && !hasOwnHash(key)) return code;
    for (let entry = this.table.get(code); entry && !isSameKey(entry[0], key); entry = this.table.get(code))
      code = TAKEN + code;
    return code;
  }

  keys(): Value[] {
    const keys: Value[] = [];
    for (const entry of this.table.values()) keys.push(entry[0]);
    return keys;
  }

  delete(key: Value): boolean {
    if (key instanceof Unknown && !this.has(key) && this.size > 0) this.change([assumed("removesNothing", key.text)]);
    return this.change().table.delete(this.codeOf(key));
  }

  clear(): void {
    this.change().table.clear();
    this.more = undefined;
  }

  /** An equal key that is there already stays. */
  protected store(key: Value, value: Value): void {
    if (key instanceof List || key instanceof Dict) throw new Raised("TypeError", "A list or a dict can't be a key.");
    this.hasHashed ||= hasOwnHash(key);
    const code = this.codeOf(key);
    charge(8);
    this.change().table.set(code, [this.table.get(code)?.[0] ?? key, value]);
  }

  protected snapshot(): () => void {
    const table = new Map(this.table);
    charge(table.size);
    return () => (this.table = table);
  }
}

export class Dict extends Keyed {
  constructor(entries: Iterable<readonly [Value, Value]> = []) {
    super();
    for (const entry of entries) this.set(entry[0], entry[1]);
  }

  get(key: Value): Value | undefined {
    return this.table.get(this.codeOf(key))?.[1];
  }

  /** An unknown key leaves the dict only partly known. */
  set(key: Value, value: Value): void {
    checkSize(this.size);
    if (key instanceof Unknown) this.overlay(key);
    else this.store(key, value);
  }

  /** As `withMore`, for entries that come after the known ones, and so may replace them. */
  overlay(more: Value | undefined): this {
    if (more instanceof Unknown && this.size > 0) this.change([assumed("replacesNoKey", more.text)]);
    return this.withMore(more);
  }

  entries(): (readonly [Value, Value])[] {
    return [...this.table.values()];
  }
}

export class OrderedDict extends Dict {}

const hashOf = (item: Value): bigint | undefined =>
  stableHash(item instanceof Instance ? (item.identity?.(item)?.hashed ?? item.plain) : item);

/** Keeps the order of insertion, which Python's doesn't promise. Where code is traced, whole numbers come in Python's order. */
export class PySet extends Keyed {
  constructor(items: Iterable<Value> = []) {
    super();
    for (const item of items) this.add(item);
  }

  get hasFixedOrder(): boolean {
    return super.keys().every((item) => hashOf(item) !== undefined);
  }

  override keys(): Value[] {
    const items = super.keys();
    if (!currentEvaluation().tracer || !this.hasFixedOrder) return items;
    return inHashOrder(items.map((value) => ({ value, hash: hashOf(value) ?? 0n })));
  }

  add(item: Value): void {
    checkSize(this.size);
    this.store(item, item);
  }
}

export class FrozenSet extends PySet {
  override get key(): string {
    return `f${JSON.stringify(this.keys().map(keyOf).sort())}`;
  }
}
