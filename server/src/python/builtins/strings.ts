import { Raised } from "../../values/errors";
import { checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { Dict, List, Stream, Tuple } from "../objects/containers";
import { asInteger, asString, optional, type Members } from "../objects/native";
import { BOOL, BYTES, INT, STR } from "../objects/types";
import { plain, Slice, Unknown, type NativeFunction, type Value } from "../objects/value";
import { partlyKnown, positionOf, positionsOf } from "../runtime/items";
import { joined, type Text } from "../runtime/text";
import { creator, pureCreator, Receiver } from "./lifting";
import { braceFormat, percentFormat } from "./templates";
import { decoded, encoded } from "./encodings";

const text = new Receiver(asString);
const bytes = Receiver.of((value) => value instanceof Uint8Array, "bytes");

function sliced(self: string, slice: Slice): string {
  const characters = Array.from(self);
  return positionsOf(slice, characters.length)
    .map((at) => characters[at])
    .join("");
}

function named(result: Text, call: Call): Text {
  return result instanceof Unknown
    ? result.derive(call.site.text ?? result.text, { cls: STR, span: call.span })
    : result;
}

function stripper(fromStart: boolean, fromEnd: boolean): NativeFunction {
  return text.pure((self, call) => {
    const unwanted = optional(call.bind("chars?")[0], asString);
    const isKept = (each: string): boolean => (unwanted === undefined ? /\S/.test(each) : !unwanted.includes(each));
    const characters = Array.from(self);
    if (!characters.some(isKept)) return "";
    return characters
      .slice(fromStart ? characters.findIndex(isKept) : 0, fromEnd ? characters.findLastIndex(isKept) + 1 : undefined)
      .join("");
  }, STR);
}

function split(self: string, separator: string | undefined, limit: number): string[] {
  if (separator === "") throw new Raised("ValueError", "The separator is empty.");
  if (separator !== undefined) {
    const parts = self.split(separator);
    return limit < 0 || parts.length <= limit ? parts : [...parts.slice(0, limit), parts.slice(limit).join(separator)];
  }
  const words = [...self.matchAll(/\S+/g)];
  return words
    .slice(0, limit < 0 ? undefined : limit + 1)
    .map((word, at) => (at === limit ? self.slice(word.index) : word[0]));
}

function reversed(self: string): string {
  return Array.from(self).reverse().join("");
}

function splitter(isFromEnd: boolean): NativeFunction {
  return text.pure((self, call) => {
    const [given, most] = call.bind("sep?", "maxsplit?");
    const [separator, limit] = [optional(given, asString), optional(most, asInteger) ?? -1];
    if (!isFromEnd) return new List(split(self, separator, limit));
    return new List(
      split(reversed(self), separator && reversed(separator), limit)
        .map(reversed)
        .reverse(),
    );
  });
}

function partitioner(isFromEnd: boolean): NativeFunction {
  return text.pure((self, call) => {
    const separator = asString(call.bind("sep")[0]);
    const at = isFromEnd ? self.lastIndexOf(separator) : self.indexOf(separator);
    if (at < 0) return new Tuple(isFromEnd ? ["", "", self] : [self, "", ""]);
    return new Tuple([self.slice(0, at), separator, self.slice(at + separator.length)]);
  });
}

/** The first argument, the part of the string that `start` and `end` leave, and where that part begins. */
function searched(self: string, call: Call): [Value, string, number] {
  const [sought, start = null, end = null] = call.bind("sub", "start?", "end?");
  const skipped = start === null ? 0 : Array.from(sliced(self, new Slice(null, start, null))).length;
  return [sought, start === null && end === null ? self : sliced(self, new Slice(start, end, null)), skipped];
}

function finder(how: "indexOf" | "lastIndexOf", isRequired: boolean): NativeFunction {
  return text.pure((self, call) => {
    const [sought, part, skipped] = searched(self, call);
    const at = part[how](asString(sought));
    if (at < 0 && isRequired) throw new Raised("ValueError", `"${asString(sought)}" is not in the string.`);
    return at < 0 ? -1n : BigInt(skipped + Array.from(part.slice(0, at)).length);
  }, INT);
}

function affixTest(how: "startsWith" | "endsWith"): NativeFunction {
  return text.pure((self, call) => {
    const [sought, part] = searched(self, call);
    return (sought instanceof Tuple ? call.py.iterate(sought) : [sought]).some((each) => part[how](asString(each)));
  }, BOOL);
}

function padder(before: (missing: number, width: number) => number): NativeFunction {
  return text.pure((self, call) => {
    const [width, fill = " "] = call.bind("width", "fillchar?");
    checkSize(asInteger(width));
    const missing = Math.max(0, asInteger(width) - Array.from(self).length);
    const left = before(missing, asInteger(width));
    return (
      asString(fill).charAt(0).repeat(left) +
      self +
      asString(fill)
        .charAt(0)
        .repeat(missing - left)
    );
  }, STR);
}

function capitalized(self: string): string {
  return self.toLowerCase().replace(/^./su, (first) => first.toUpperCase());
}

function characterTests(patterns: Readonly<Record<string, RegExp>>): Members {
  return Object.fromEntries(
    Object.entries(patterns).map(([name, pattern]) => [name, text.pure((self) => pattern.test(self), BOOL)]),
  );
}

STR.define({
  __new__: creator(STR, (call) => {
    const [value = "", rest] = call.bind("object?", "*");
    return rest.length > 0 ? call.py.callMethod(value, "decode", rest) : call.py.str(value);
  }),
  __len__: text.pure((self) => BigInt(Array.from(self).length), INT),
  __iter__: text.method((self) => new Stream(Array.from(self))),
  __contains__: text.pure((self, call) => self.includes(asString(call.args[0])), BOOL),
  __getitem__: text.pure((self, { args: [index = null] }) => {
    if (index instanceof Slice) return sliced(self, index);
    const characters = Array.from(self);
    return characters[positionOf(index, characters.length)] ?? "";
  }, STR),
  __mod__: text.method((self, call) => named(percentFormat(call.py, self, call.args[0] ?? null), call), STR),
  format: text.method((self, call) => {
    const { py, args, keywords, site } = call;
    const positional = new Tuple([...args]).withMore(site.moreArguments);
    return named(braceFormat(py, self, positional, new Dict(keywords).withMore(site.moreKeywords)), call);
  }, STR),
  format_map: text.method(
    (self, call) => named(braceFormat(call.py, self, new Tuple(), call.bind("mapping")[0]), call),
    STR,
  ),
  join: text.method((self, call) => {
    const { items, more } = call.py.contents(call.bind("iterable")[0]);
    if (more instanceof Unknown) return named(more, call);
    if (more !== undefined) throw partlyKnown(more);
    return named(
      joined(
        items.map((item) => (item instanceof Unknown ? item : asString(item))),
        self,
      ),
      call,
    );
  }, STR),
  lower: text.pure((self) => self.toLowerCase(), STR),
  casefold: text.pure((self) => self.toUpperCase().toLowerCase(), STR),
  upper: text.pure((self) => self.toUpperCase(), STR),
  capitalize: text.pure(capitalized, STR),
  title: text.pure((self) => self.replace(/\p{L}+/gu, capitalized), STR),
  strip: stripper(true, true),
  lstrip: stripper(true, false),
  rstrip: stripper(false, true),
  split: splitter(false),
  rsplit: splitter(true),
  splitlines: text.pure((self, call) => {
    const lines = self.match(/[^\r\n]*(?:\r\n|[\r\n])|[^\r\n]+/g) ?? [];
    return new List(
      call.py.isTrue(call.bind("keepends?")[0]) ? [...lines] : lines.map((line) => line.replace(/[\r\n]+$/, "")),
    );
  }),
  partition: partitioner(false),
  rpartition: partitioner(true),
  find: finder("indexOf", false),
  rfind: finder("lastIndexOf", false),
  index: finder("indexOf", true),
  rindex: finder("lastIndexOf", true),
  count: text.pure((self, call) => {
    const [sought, part] = searched(self, call);
    return BigInt(sought === "" ? Array.from(part).length + 1 : part.split(asString(sought)).length - 1);
  }, INT),
  startswith: affixTest("startsWith"),
  endswith: affixTest("endsWith"),
  removeprefix: text.pure(
    (self, { args: [prefix] }) => (self.startsWith(asString(prefix)) ? self.slice(asString(prefix).length) : self),
    STR,
  ),
  removesuffix: text.pure(
    (self, { args: [suffix] }) =>
      self.endsWith(asString(suffix)) ? self.slice(0, self.length - asString(suffix).length) : self,
    STR,
  ),
  replace: text.pure((self, call) => {
    const [old, replacement, count = -1n] = call.bind("old", "new", "count?");
    if (old === "" && count === -1n) return joined(["", ...Array.from(self), ""], asString(replacement));
    return joined(split(self, asString(old), asInteger(count)), asString(replacement));
  }, STR),
  ljust: padder(() => 0),
  rjust: padder((missing) => missing),
  center: padder((missing, width) => (missing >> 1) + (missing & width & 1)),
  zfill: text.pure((self, { args: [width] }) => {
    checkSize(asInteger(width));
    const sign = /^[-+]?/.exec(self)?.[0] ?? "";
    return sign + self.slice(sign.length).padStart(asInteger(width) - sign.length, "0");
  }, STR),
  encode: text.pure(encoded, BYTES),
  ...characterTests({
    isdigit: /^\p{Nd}+$/u,
    isdecimal: /^\p{Nd}+$/u,
    isnumeric: /^\p{N}+$/u,
    isalpha: /^\p{L}+$/u,
    isalnum: /^[\p{L}\p{N}]+$/u,
    isspace: /^\s+$/,
    isascii: /^\p{ASCII}*$/u,
    isupper: /^(?=.*\p{Lu})\P{Ll}+$/su,
    islower: /^(?=.*\p{Ll})\P{Lu}+$/su,
    isidentifier: /^[\p{XID_Start}_]\p{XID_Continue}*$/u,
  }),
});

BYTES.define({
  __new__: pureCreator(BYTES, (call) => {
    const [source = new List(), rest] = call.bind("source?", "*");
    if (typeof plain(source) === "string") return call.py.callMethod(source, "encode", rest);
    return Uint8Array.from(call.py.iterate(source), asInteger);
  }),
  __len__: bytes.pure((self) => BigInt(self.length), INT),
  __getitem__: bytes.pure((self, { args: [index = null] }) =>
    index instanceof Slice
      ? Uint8Array.from(positionsOf(index, self.length), (at) => self[at] ?? 0)
      : BigInt(self[positionOf(index, self.length)] ?? 0),
  ),
  decode: bytes.pure(decoded, STR),
  hex: bytes.pure((self) => Array.from(self, (byte) => byte.toString(16).padStart(2, "0")).join(""), STR),
});
