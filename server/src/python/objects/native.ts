import { Raised, Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import type { Call } from "./call";
import { Class, type ClassFacts } from "./class";
import { undoLog } from "./journal";
import { OBJECT } from "./types";
import { Instance, MethodWrapper, NativeFunction, type Payload, plain, Property, Unknown, type Value } from "./value";

/** The attributes of a native class or module. */
export type Members = Readonly<Record<string, Value>>;

export function fn(run: (call: Call) => Value): NativeFunction {
  return new NativeFunction(run);
}

/** `call` holds the arguments after `self`. `self` may be an `Unknown` of the class. */
export function method(run: (self: Value, call: Call) => Value): NativeFunction {
  const shifted = (call: Call): Value => {
    const parts = call.shift();
    return run(parts[0], parts[1]);
  };
  return new NativeFunction(shifted, true, run);
}

export function classMethod(run: (cls: Class, call: Call) => Value): MethodWrapper {
  return new MethodWrapper(
    "class",
    method((cls, call) => run(asClass(cls), call)),
  );
}

export function property(
  get: (self: Value, py: Interpreter) => Value,
  set?: (self: Value, value: Value, py: Interpreter) => void,
): Property {
  const setter = set && method((self, call) => (set(self, call.args[0] ?? null, call.py), null));
  return new Property(
    method((self, call) => get(self, call.py)),
    setter,
  );
}

/** A class that Python code can subclass. `name` is dotted: `django.db.models.Q`. */
export function nativeClass(
  name: string,
  bases: readonly Class[] = [],
  members: Members = {},
  facts: ClassFacts = {},
): Class {
  const dot = name.lastIndexOf(".");
  const module = dot < 0 ? undefined : name.slice(0, dot);
  const cls = new Class(name.slice(dot + 1), bases.length > 0 ? bases : [OBJECT], { module, isNative: true, ...facts });
  return cls.define(members);
}

/** Accepts any arguments and does nothing. */
export const NO_OP = fn(() => null);

/** Returns its first argument, like a decorator that changes nothing. */
export const IDENTITY = fn((call) => call.args[0] ?? null);

function without(list: Payload | undefined, removed: Payload): Payload | undefined {
  return !list || list === removed
    ? list?.next
    : { slot: list.slot, data: list.data, next: without(list.next, removed) };
}

/** A typed place for native data on instances. Replacing the data follows the journal; changing it in place doesn't. */
export class Slot<T> {
  /** `what` completes "expected …": `a queryset`. */
  constructor(private readonly what: string) {}

  get(value: Value | undefined): T | undefined {
    return value instanceof Instance ? (this.payloadOf(value)?.data as T | undefined) : undefined;
  }

  /** Throws `Undecidable` for an unknown, and `TypeError` for anything else without the data. */
  of(value: Value): T {
    const data = this.get(value);
    if (data === undefined) throw unexpected(value, this.what);
    return data;
  }

  set(value: Value, data: T): Instance {
    if (!(value instanceof Instance)) throw unexpected(value, this.what);
    const before = value.payloads;
    const replaced = this.payloadOf(value);
    if (replaced) undoLog(value.born)?.push(() => (value.payloads = before));
    value.payloads = { slot: this, data, next: replaced ? without(before, replaced) : before };
    return value;
  }

  private payloadOf({ payloads }: Instance): Payload | undefined {
    let payload = payloads;
    while (payload && payload.slot !== this) payload = payload.next;
    return payload;
  }

  /** A new instance with this data. No `__init__` runs. */
  create(cls: Class, data: T): Instance {
    return this.set(new Instance(cls), data);
  }
}

/** The error for a value of the wrong kind: `Undecidable` where it is unknown. */
export function unexpected(value: Value | undefined, wanted: string): Error {
  return value instanceof Unknown ? new Undecidable(value.reason) : new Raised("TypeError", `Expected ${wanted} here.`);
}

export function asString(value: Value | undefined): string {
  const text = plain(value ?? null);
  if (typeof text !== "string") throw unexpected(value, "a string");
  return text;
}

export function asBigInt(value: Value | undefined): bigint {
  const integer = plain(value ?? null);
  if (typeof integer !== "bigint" && typeof integer !== "boolean") throw unexpected(value, "an integer");
  return BigInt(integer);
}

export function asInteger(value: Value | undefined): number {
  return Number(asBigInt(value));
}

export function asClass(value: Value | undefined): Class {
  if (!(value instanceof Class)) throw unexpected(value, "a class");
  return value;
}

/** Converts an argument that was given and isn't `None`. */
export function optional<T>(value: Value | undefined, convert: (value: Value) => T): T | undefined {
  return value === undefined || value === null ? undefined : convert(value);
}
