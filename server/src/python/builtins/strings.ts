import { Raised } from "../../values/errors";
import { SPACE } from "../../values/patterns/character-set";
import type { Call } from "../objects/call";
import { Dict, Stream, Tuple } from "../objects/containers";
import { asInteger, asString, fn, method, optional } from "../objects/native";
import { BOOL, BYTES, INT, STR, typeOf } from "../objects/types";
import { Instance, NOT_IMPLEMENTED, plain, Slice, Unknown, type Value } from "../objects/value";
import { specialMethod } from "../runtime/attributes";
import { isException } from "../runtime/exceptions";
import { formatScalar } from "../runtime/format";
import { getItem, partlyKnown, positionOf, positionsOf } from "../runtime/items";
import { joined, type Text } from "../runtime/text";
import { asBytes, between, isNarrow, lengthOf } from "./characters";
import { decode, encoded } from "./encodings";
import { creator, Receiver, unknownResult } from "./lifting";
import { stringMethods } from "./string-methods";
import { braceFormat, percentFormat } from "./templates";

const text = new Receiver(asString);

function sliced(self: string, slice: Slice): string {
  if (slice.step === null) return between(self, optional(slice.start, asInteger), optional(slice.stop, asInteger));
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

/** `str(value)`. What `__str__` returns keeps its class, which is how text stays marked as safe. */
function made(call: Call, isExact: boolean): Value {
  const { py } = call;
  const [value = "", encoding, errors] = call.bind("object?", "encoding?", "errors?");
  if (encoding !== undefined || errors !== undefined)
    return unknownResult(call, STR) ?? decode(asBytes(value), optional(encoding, asString), optional(errors, asString));
  const isOwn = isExact && value instanceof Instance && value.cls.overrides("__str__");
  const own = isOwn ? specialMethod(py, value, "__str__") : undefined;
  if (own === undefined) return py.str(value);
  const result = py.call(own);
  if (result instanceof Unknown) return py.str(result);
  asString(result);
  return result;
}

const codeOf = (character: string): bigint => BigInt(character.codePointAt(0) ?? 0);

function translationTable({ py, args: [first = null, second, removed = ""] }: Call): Dict {
  const given = plain(first);
  if (second === undefined && given instanceof Dict)
    return new Dict(
      py.iterate(given).map((key) => [typeof key === "string" ? codeOf(key) : key, given.get(key) ?? null]),
    );
  const [from = [], to = []] = [first, second].map((each) => Array.from(asString(each), codeOf));
  if (from.length !== to.length) throw new Raised("ValueError", "The two strings differ in length.");
  const table = new Dict(from.map((code, at) => [code, to[at] ?? null]));
  for (const character of asString(removed)) table.set(codeOf(character), null);
  return table;
}

function translated(character: string, table: Value, { py }: Call): Text {
  let found: Value | undefined;
  try {
    const isPlain = table instanceof Dict && table.more === undefined;
    if (isPlain) py.assume(...table.assumptions);
    found = isPlain ? table.get(codeOf(character)) : getItem(py, table, codeOf(character));
  } catch (error) {
    if (!(error instanceof Raised && isException(py, error, "LookupError"))) throw error;
  }
  if (found === undefined) return character;
  if (found instanceof Unknown) return found;
  return typeof found === "bigint" ? String.fromCodePoint(Number(found)) : asString(found ?? "");
}

const test = (pattern: RegExp): Value => text.pure((self) => pattern.test(self), BOOL);

const comparison = (isSame: boolean): Value =>
  text.pure((self, { args: [other = null] }) =>
    typeof plain(other) === "string" ? (self === plain(other)) === isSame : NOT_IMPLEMENTED,
  );

STR.define({
  ...stringMethods({
    type: STR,
    read: asString,
    readSought: asString,
    write: (self) => self,
    classes: {
      space: SPACE,
      breaks: String.raw`\n-\r\x1c-\x1e\x85\u2028\u2029`,
      upper: String.raw`\p{Uppercase}\p{Lt}`,
      lower: String.raw`\p{Lowercase}`,
      letter: String.raw`\p{L}`,
      digit: String.raw`\p{Nd}²³¹⁰⁴-⁹₀-₉①-⑨`,
      number: String.raw`\p{N}`,
    },
  }),
  __new__: creator(STR, (call, cls) => made(call, cls === STR)),
  __len__: text.pure((self) => BigInt(lengthOf(self)), INT),
  __iter__: text.method((self) => new Stream(Array.from(self))),
  __getitem__: text.pure((self, { args: [index = null] }) => {
    if (index instanceof Slice) return sliced(self, index);
    const characters = isNarrow(self) ? self : Array.from(self);
    return characters[positionOf(index, characters.length)] ?? "";
  }, STR),
  __eq__: comparison(true),
  __ne__: comparison(false),
  __add__: method((self, { args: [other = null] }) => {
    const [left, right] = [plain(self), plain(other)];
    const givesWay = self === left && typeOf(other).ownerOf("__radd__") !== undefined;
    return typeof left === "string" && typeof right === "string" && !givesWay ? joined([left, right]) : NOT_IMPLEMENTED;
  }),
  __format__: method((self, call) => {
    const layout = asString(call.args[0]);
    return layout === "" || self instanceof Unknown ? call.py.str(self) : formatScalar(asString(self), layout);
  }),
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
  casefold: text.pure((self) => self.toUpperCase().toLowerCase().replaceAll("ς", "σ"), STR),
  maketrans: fn((call) => unknownResult(call) ?? translationTable(call)),
  translate: text.pure((self, call) => {
    const [table] = call.bind("table");
    return named(joined(Array.from(self, (each) => translated(each, table, call))), call);
  }, STR),
  encode: text.pure(encoded, BYTES),
  isdecimal: test(/^\p{Nd}+$/u),
  isnumeric: test(/^\p{N}+$/u),
  isprintable: test(/^(?: |[^\p{C}\p{Z}])*$/u),
  isidentifier: test(/^[\p{XID_Start}_]\p{XID_Continue}*$/u),
});
