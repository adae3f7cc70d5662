import { Raised } from "../../values/errors";
import { charge, checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { List, Stream } from "../objects/containers";
import { undoLog } from "../objects/journal";
import { asInteger, asString, method, nativeClass, optional, type Members } from "../objects/native";
import { BYTES, INT, OBJECT, STR } from "../objects/types";
import { Instance, plain, Slice, Unknown, type Value } from "../objects/value";
import { positionOf, positionsOf } from "../runtime/items";
import { asBytes, bytesOf, latin1 } from "./characters";
import { decoded, encode } from "./encodings";
import { pure, pureCreator, Receiver } from "./lifting";
import { stringMethods } from "./string-methods";
import { percentFormat } from "./templates";

const bytes = new Receiver(asBytes);
const read = (value: Value | undefined): string => latin1(asBytes(value));

function asByte(value: Value | undefined): number {
  const byte = asInteger(value);
  if (byte < 0 || byte > 255) throw new Raised("ValueError", `${byte} doesn't fit a byte.`);
  return byte;
}

function made(call: Call): Uint8Array {
  const [given = new List(), encoding, errors] = call.bind("source?", "encoding?", "errors?");
  const isOwn = given instanceof Instance && given.cls.ownerOf("__bytes__") !== undefined;
  const source = plain(isOwn ? call.py.callMethod(given, "__bytes__") : given);
  if (typeof source === "string") return encode(source, asString(encoding), optional(errors, asString));
  if (source instanceof Uint8Array) return source;
  if (typeof source !== "bigint") return Uint8Array.from(call.py.iterate(source), asByte);
  checkSize(source);
  if (source < 0n) throw new Raised("ValueError", "A count can't be negative.");
  return new Uint8Array(Number(source));
}

export function fromHex(text: string, error = "ValueError"): Uint8Array {
  if (!/^([\da-f]{2})*$/i.test(text)) throw new Raised(error, "The text is not pairs of hexadecimal digits.");
  return bytesOf(text, "hex");
}

const SEQUENCE: Members = {
  __len__: bytes.pure((self) => BigInt(self.length), INT),
  __iter__: bytes.method((self) => new Stream(Array.from(self, BigInt))),
  __getitem__: bytes.pure((self, { args: [index = null] }) => {
    if (!(index instanceof Slice)) return BigInt(self[positionOf(index, self.length)] ?? 0);
    if (index.step === null) return self.subarray(optional(index.start, asInteger), optional(index.stop, asInteger));
    return Uint8Array.from(positionsOf(index, self.length), (at) => self[at] ?? 0);
  }),
  hex: bytes.pure((self, call) => {
    const separator = optional(call.bind("sep?")[0], asString) ?? "";
    return Array.from(self, (byte) => byte.toString(16).padStart(2, "0")).join(separator);
  }, STR),
};

const METHODS: Members = {
  ...SEQUENCE,
  ...stringMethods({
    type: BYTES,
    read,
    readSought: (value) => (typeof value === "bigint" ? String.fromCharCode(asByte(value)) : read(value)),
    write: (text) => bytesOf(text),
    classes: {
      space: " \\t-\\r",
      breaks: "\\n\\r",
      upper: "A-Z",
      lower: "a-z",
      letter: "A-Za-z",
      digit: "0-9",
      number: "0-9",
    },
  }),
  __mod__: bytes.pure((self, { py, args: [values = null] }) => {
    const text = percentFormat(py, latin1(self), values, read);
    return text instanceof Unknown ? text.derive(text.text, { cls: BYTES }) : bytesOf(text);
  }, BYTES),
  join: bytes.pure((self, call) => {
    const parts = call.py.iterate(call.bind("iterable")[0]).map(read);
    const size = parts.reduce((sum, part) => sum + part.length + self.length, 0);
    checkSize(size);
    charge(size >> 4);
    return bytesOf(parts.join(latin1(self)));
  }, BYTES),
  decode: bytes.pure(decoded, STR),
  fromhex: pure(({ args: [text] }) => fromHex(asString(text).replace(/\s/g, "")), BYTES),
  maketrans: pure(({ args: [from, to] }) => {
    const [old, others] = [asBytes(from), asBytes(to)];
    return Uint8Array.from({ length: 256 }, (_, byte) => others[old.lastIndexOf(byte)] ?? byte);
  }, BYTES),
  translate: bytes.pure((self, call) => {
    const [table, removed] = call.bind("table", "delete?").map((each) => optional(each, asBytes));
    return self.filter((byte) => !removed?.includes(byte)).map((byte) => table?.[byte] ?? byte);
  }, BYTES),
};

BYTES.define({ ...METHODS, __new__: pureCreator(BYTES, made) });

/** A `bytearray` holds bytes that never change, and swaps them for others. */
function changing(change: (held: Uint8Array, call: Call) => Uint8Array, returnsItself = false): Value {
  return method((self, call) => {
    if (!(self instanceof Instance)) return self;
    const held = asBytes(self);
    const changed = change(held, call);
    checkSize(changed.length);
    charge(changed.length >> 4);
    undoLog(self.born)?.push(() => (self.plain = held));
    self.plain = changed;
    return returnsItself ? self : null;
  });
}

const followedBy = (held: Uint8Array, more: Uint8Array): Uint8Array => new Uint8Array(Buffer.concat([held, more]));
const extended = (held: Uint8Array, call: Call): Uint8Array => followedBy(held, made(call));
const SHARED = { isFrozen: true };

export const BYTE_TYPES: Members = {
  bytearray: nativeClass(
    "bytearray",
    [],
    {
      ...METHODS,
      __new__: pureCreator(OBJECT, made),
      append: changing((held, { args: [byte] }) => followedBy(held, Uint8Array.of(asByte(byte)))),
      extend: changing(extended),
      __iadd__: changing(extended, true),
      __setitem__: changing((held, { args: [index = null, byte] }) =>
        held.with(positionOf(index, held.length), asByte(byte)),
      ),
      clear: changing(() => new Uint8Array()),
    },
    SHARED,
  ),
  memoryview: nativeClass(
    "memoryview",
    [],
    {
      ...SEQUENCE,
      __new__: pureCreator(OBJECT, ({ args: [held] }) => asBytes(held)),
      tobytes: bytes.pure((self) => self, BYTES),
    },
    SHARED,
  ),
};
