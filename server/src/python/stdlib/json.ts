import type { Datum } from "../../values/datum";
import { isList, isMapping } from "../../values/datum";
import { Raised } from "../../values/errors";
import { dumpJson, parseJson } from "../../values/json";
import { decode } from "../builtins/encodings";
import { pure } from "../builtins/lifting";
import { valueOf } from "../data";
import type { Interpreter } from "../interpreter";
import { checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { Dict, List, Stream, Tuple } from "../objects/containers";
import { asString, fn, method, nativeClass, optional, type Members } from "../objects/native";
import { LIST, STR, TUPLE, typeOf } from "../objects/types";
import { isScalar, plain, Unknown, type Value } from "../objects/value";
import { partlyKnown } from "../runtime/items";
import { compare } from "../runtime/operators";

const ENCODER_OPTIONS = {
  skipkeys: false,
  ensure_ascii: true,
  check_circular: true,
  allow_nan: true,
  sort_keys: false,
  indent: null,
};

/** Writes values as one `JSONEncoder` is set up to. */
class Writer {
  private readonly open = new Set<Value>();
  private readonly indent: string | undefined;
  private readonly comma: string;
  private readonly colon: string;
  private readonly ensureAscii: boolean;

  constructor(
    private readonly py: Interpreter,
    private readonly encoder: Value,
  ) {
    const indent = py.getAttribute(encoder, "indent");
    if (typeof indent === "bigint") checkSize(indent);
    this.indent = typeof indent === "bigint" ? " ".repeat(Math.max(0, Number(indent))) : optional(indent, asString);
    this.comma = asString(py.getAttribute(encoder, "item_separator"));
    this.colon = asString(py.getAttribute(encoder, "key_separator"));
    this.ensureAscii = this.wants("ensure_ascii");
  }

  write(given: Value, depth = 0): string {
    const { py, open } = this;
    const value = plain(given);
    py.spend(1);
    if (value instanceof Unknown) throw partlyKnown(value);
    const atom = this.atom(value);
    if (atom !== undefined) return atom;
    if (open.has(given)) throw new Raised("ValueError", "The value contains itself.");
    open.add(given);
    const text = py.nested(() => this.compound(given, depth));
    open.delete(given);
    checkSize(text.length >> 4);
    return text;
  }

  private wants(option: keyof typeof ENCODER_OPTIONS): boolean {
    return this.py.isTrue(this.py.getAttribute(this.encoder, option));
  }

  private atom(value: Value): string | undefined {
    if (!isScalar(value) || (typeof value === "object" && value !== null)) return undefined;
    if (typeof value === "number" && !Number.isFinite(value) && !this.wants("allow_nan"))
      throw new Raised("ValueError", `JSON has no ${value}.`);
    return dumpJson(value, { ensureAscii: this.ensureAscii });
  }

  private compound(given: Value, depth: number): string {
    const { py } = this;
    const cls = typeOf(given);
    if (cls.extends(LIST) || cls.extends(TUPLE))
      return this.enclosed(
        "[",
        py.iterate(given).map((item) => this.write(item, depth + 1)),
        "]",
        depth,
      );
    const mapping = plain(given);
    if (!(mapping instanceof Dict)) return this.write(py.callMethod(this.encoder, "default", [given]), depth);
    const pairs = cls.overrides("items")
      ? py.iterate(py.callMethod(given, "items")).map((pair) => py.iterate(pair))
      : py.iterate(mapping).map((key) => [key, mapping.get(key) ?? null]);
    if (this.wants("sort_keys")) pairs.sort(([a = null], [b = null]) => (py.isTrue(compare(py, "<", a, b)) ? -1 : 1));
    const entries = pairs.flatMap(([key = null, item = null]) => {
      const name = this.atom(plain(key));
      if (name === undefined && this.wants("skipkeys")) return [];
      if (name === undefined) throw new Raised("TypeError", `A ${typeOf(key).name} can't be a key in JSON.`);
      return (name.startsWith('"') ? name : `"${name}"`) + this.colon + this.write(item, depth + 1);
    });
    return this.enclosed("{", entries, "}", depth);
  }

  private enclosed(opening: string, parts: readonly string[], closing: string, depth: number): string {
    const margin = (level: number): string =>
      this.indent === undefined || parts.length === 0 ? "" : `\n${this.indent.repeat(level)}`;
    return opening + margin(depth + 1) + parts.join(this.comma + margin(depth + 1)) + margin(depth) + closing;
  }
}

function setUpEncoder(self: Value, { py, keywords }: Call): null {
  for (const [name, usual] of Object.entries(ENCODER_OPTIONS)) py.setAttribute(self, name, keywords.get(name) ?? usual);
  const separators = optional(keywords.get("separators"), (pair) => py.iterate(pair));
  if (separators || (keywords.get("indent") ?? null) !== null)
    py.setAttribute(self, "item_separator", separators?.[0] ?? ",");
  if (separators) py.setAttribute(self, "key_separator", separators[1] ?? null);
  optional(keywords.get("default"), (fallback) => py.setAttribute(self, "default", fallback));
  return null;
}

const DECODER_HOOKS = ["object_hook", "object_pairs_hook", "parse_float", "parse_int", "parse_constant"];

function decoded(py: Interpreter, decoder: Value, text: string): Value {
  const hooks = DECODER_HOOKS.map((name) => py.getAttribute(decoder, name));
  const [ofObject = null, ofPairs = null, ofFloat = null, ofInteger = null, ofConstant = null] = hooks;
  if (hooks.every((hook) => hook === null)) return valueOf(parseJson(text));
  const numbers = (text.match(/"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity|-?\d[\d.eE+-]*/g) ?? []).filter(
    (each) => !each.startsWith('"'),
  );
  let taken = 0;
  const convert = (datum: Datum): Value => {
    if (isList(datum)) return new List(datum.map(convert));
    if (isMapping(datum)) {
      const pairs = Array.from(datum, ([key, item]): [Value, Value] => [key, convert(item)]);
      if (ofPairs !== null) return py.call(ofPairs, [new List(pairs.map((pair) => new Tuple(pair)))]);
      return ofObject === null ? new Dict(pairs) : py.call(ofObject, [new Dict(pairs)]);
    }
    if (typeof datum !== "bigint" && typeof datum !== "number") return valueOf(datum);
    // The hooks get each number as it was written.
    const spelled = numbers[taken++] ?? "";
    const hook = typeof datum === "bigint" ? ofInteger : /\d/.test(spelled) ? ofFloat : ofConstant;
    return hook === null
      ? datum
      : py.call(hook, [Object.is(Number(spelled), Number(datum)) ? spelled : dumpJson(datum)]);
  };
  return convert(parseJson(text));
}

export function jsonModule(py: Interpreter): Members {
  const encoder = nativeClass("json.JSONEncoder", [], {
    item_separator: ", ",
    key_separator: ": ",
    __init__: method(setUpEncoder),
    default: method((_, { args: [value = null] }) => {
      throw new Raised("TypeError", `A ${typeOf(value).name} can't be written as JSON.`);
    }),
    encode: method((self, call) => new Writer(py, self).write(call.bind("o")[0])),
    iterencode: method((self, { args: [value = null] }) => new Stream([new Writer(py, self).write(value)])),
  });
  const decoder = nativeClass("json.JSONDecoder", [], {
    __init__: method((self, { keywords }) => {
      for (const name of DECODER_HOOKS) py.setAttribute(self, name, keywords.get(name) ?? null);
      return null;
    }),
    decode: method((self, { args: [text] }) => decoded(py, self, asString(text))),
  });
  const through = (usual: Value, name: string, value: Value, keywords: ReadonlyMap<string, Value>): Value => {
    const options = new Map([...keywords].filter(([key]) => key !== "cls"));
    return py.callMethod(py.call(keywords.get("cls") ?? usual, [], options), name, [value]);
  };
  const dumps = pure((call) => {
    const [value, options] = call.bind("obj", "**");
    const write = (): Value => through(encoder, "encode", value, options);
    // Outside a request, an object may be a stand-in, so that an error would be ours.
    const text = py.modules.readsThrough ? write() : py.attempt(write);
    return text === undefined || text instanceof Unknown
      ? call.unknown("its text could not be worked out", { cls: STR })
      : text;
  }, STR);
  const loads = pure((call) => {
    const [given, options] = call.bind("s", "**");
    const source = plain(given);
    return through(
      decoder,
      "decode",
      source instanceof Uint8Array ? decode(source, "utf-8-sig") : asString(source),
      options,
    );
  });
  const withFiles: Members = {
    dump: fn(({ args: [value = null, file = null], keywords }) => {
      py.callMethod(file, "write", [py.call(dumps, [value], keywords)]);
      return null;
    }),
    load: fn(({ args: [file = null], keywords }) => py.call(loads, [py.callMethod(file, "read")], keywords)),
  };
  return {
    ...(py.modules.readsThrough ? withFiles : {}),
    dumps,
    loads,
    JSONEncoder: encoder,
    JSONDecoder: decoder,
    JSONDecodeError: py.defineException(nativeClass("json.JSONDecodeError", [py.exceptionClass("ValueError")])),
  };
}
