import { Raised } from "../../values/errors";
import { asBytes, between, bytesOf, latin1, lengthOf } from "../builtins/characters";
import type { Interpreter } from "../interpreter";
import { checkSize } from "../objects/budget";
import type { Class } from "../objects/class";
import { List, Stream } from "../objects/containers";
import {
  asInteger,
  asString,
  fn,
  method,
  nativeClass,
  NO_OP,
  optional,
  property,
  Slot,
  type Members,
} from "../objects/native";
import { Unknown, type Value } from "../objects/value";
import { partlyKnown } from "../runtime/items";

interface Contents {
  /** Unknown once something unknown was written. */
  readonly text: string | Unknown;
  readonly position: number;
}

const CONTENTS = new Slot<Contents>("a file in memory");
const CLOSED = new Slot<true>("a closed file");
export const SEEK = { SEEK_SET: 0n, SEEK_CUR: 1n, SEEK_END: 2n };

function contentsOf(self: Value): { text: string; position: number } {
  if (CLOSED.get(self)) throw new Raised("ValueError", "The file is closed.");
  const { text, position } = CONTENTS.get(self) ?? { text: "", position: 0 };
  if (text instanceof Unknown) throw partlyKnown(text);
  return { text, position };
}

function inMemory(read: (value: Value | undefined) => string, write: (text: string) => Value): Members {
  const take = (self: Value, size: Value | undefined, isLine: boolean): Value => {
    const { text, position } = contentsOf(self);
    const most = optional(size, asInteger) ?? -1;
    const rest = between(text, position, most < 0 ? undefined : position + most);
    const taken = isLine ? rest.slice(0, rest.indexOf("\n") + 1 || undefined) : rest;
    CONTENTS.set(self, { text, position: position + lengthOf(taken) });
    return write(taken);
  };
  const all = method((self) => write(contentsOf(self).text));
  const able = fn(() => true);
  return {
    __init__: method((self, call) => {
      const [initial] = call.bind("initial_value?", "newline?", "**");
      CONTENTS.set(self, { text: initial instanceof Unknown ? initial : (optional(initial, read) ?? ""), position: 0 });
      return null;
    }),
    read: method((self, { args: [size] }) => take(self, size, false)),
    readline: method((self, { args: [size] }) => take(self, size, true)),
    write: method((self, { args: [given] }) => {
      const { text, position } = contentsOf(self);
      if (given instanceof Unknown) return (CONTENTS.set(self, { text: given, position }), given.derive("the length"));
      const added = read(given);
      const end = position + lengthOf(added);
      checkSize(end);
      const gap = "\0".repeat(Math.max(0, position - lengthOf(text)));
      CONTENTS.set(self, { text: between(text, 0, position) + gap + added + between(text, end), position: end });
      return BigInt(end - position);
    }),
    seek: method((self, { args: [offset, whence = 0n] }) => {
      const { text, position } = contentsOf(self);
      const target = Math.max(0, asInteger(offset) + ([0, position, lengthOf(text)][asInteger(whence)] ?? 0));
      CONTENTS.set(self, { text, position: target });
      return BigInt(target);
    }),
    truncate: method((self, { args: [given] }) => {
      const { text, position } = contentsOf(self);
      const size = optional(given, asInteger) ?? position;
      CONTENTS.set(self, { text: between(text, 0, size), position });
      return BigInt(size);
    }),
    tell: method((self) => BigInt(contentsOf(self).position)),
    getvalue: all,
    getbuffer: all,
    readable: able,
    writable: able,
    seekable: able,
  };
}

export function ioModule(py: Interpreter): Members {
  function* linesOf(self: Value): Generator<Value> {
    for (let line; py.isTrue((line = py.callMethod(self, "readline")));) {
      py.spend(1);
      yield line;
    }
  }
  const unable = fn(() => false);
  const unsupported = fn(() => {
    throw new Raised("UnsupportedOperation", "This file can't do that.");
  });
  const base = nativeClass("io.IOBase", [], {
    closed: property((self) => CLOSED.get(self) ?? false),
    close: method((self) => (CLOSED.set(self, true), null)),
    __enter__: method((self) => self),
    __exit__: method((self) => (py.callMethod(self, "close"), null)),
    __iter__: method((self) => new Stream([...linesOf(self)])),
    readlines: method((self) => new List([...linesOf(self)])),
    writelines: method((self, { args: [lines = null] }) => {
      for (const line of py.iterate(lines)) py.callMethod(self, "write", [line]);
      return null;
    }),
    flush: NO_OP,
    ...Object.fromEntries(["readable", "writable", "seekable", "isatty"].map((name) => [name, unable])),
    ...Object.fromEntries(["seek", "tell", "truncate", "fileno"].map((name) => [name, unsupported])),
  });
  const kind = (name: string): Class => nativeClass(`io.${name}`, [base]);
  const [text, buffered] = [kind("TextIOBase"), kind("BufferedIOBase")];
  const errors = ["OSError", "ValueError"].map((name) => py.exceptionClass(name));
  return {
    ...SEEK,
    DEFAULT_BUFFER_SIZE: 8192n,
    IOBase: base,
    RawIOBase: kind("RawIOBase"),
    TextIOBase: text,
    BufferedIOBase: buffered,
    StringIO: nativeClass(
      "io.StringIO",
      [text],
      inMemory(asString, (each) => each),
    ),
    BytesIO: nativeClass(
      "io.BytesIO",
      [buffered],
      inMemory(
        (each) => latin1(asBytes(each)),
        (each) => bytesOf(each),
      ),
    ),
    UnsupportedOperation: py.defineException(nativeClass("io.UnsupportedOperation", errors)),
    open: py.builtins.get("open") ?? null,
  };
}
