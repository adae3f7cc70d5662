import { Raised } from "../../values/errors";
import { asBytes, bytesOf } from "../builtins/characters";
import { codecName, decode, encode } from "../builtins/encodings";
import { pure } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import { asString, fn, method, nativeClass, NO_OP, optional, type Members } from "../objects/native";
import { BYTES, INT, STR } from "../objects/types";
import { Instance, type Value } from "../objects/value";

/** An object with these attributes and no others. */
export const objectWith = (name: string, members: Members): Instance => new Instance(nativeClass(name, [], members));

export function stringModule(): Members {
  const [lower, digits] = ["abcdefghijklmnopqrstuvwxyz", "0123456789"];
  const upper = lower.toUpperCase();
  return { ascii_lowercase: lower, ascii_uppercase: upper, ascii_letters: lower + upper, digits };
}

const CATEGORIES = "Ll Lu Nd Zs Po Cc Lt Lm Lo Mn Mc Me Nl No Pc Pd Ps Pe Pi Pf Sm Sc Sk So Zl Zp Cf Cs Co";

/** Normalizing sorts marks by their combining class, which shows whether a character has one. */
const isCombining = (mark: string): boolean =>
  mark.normalize("NFD") === mark && [`\u0345${mark}`, `${mark}\u0334`].some((pair) => pair.normalize("NFD") !== pair);

export function unicodedataModule(): Members {
  const categories = CATEGORIES.split(" ").map((name) => [name, `\\p{${name}}`] as const);
  const normalized = (form: Value, text: Value): string => {
    if (!/^NFK?[CD]$/.test(asString(form))) throw new Raised("ValueError", "There is no such normal form.");
    return asString(text).normalize(asString(form));
  };
  return {
    normalize: pure((call) => normalized(...call.bind("form", "unistr")), STR),
    is_normalized: pure((call) => normalized(...call.bind("form", "unistr")) === asString(call.args[1])),
    category: pure(
      ({ args: [text] }) => categories.find(([, source]) => new RegExp(source, "u").test(asString(text)))?.[0] ?? "Cn",
      STR,
    ),
    combining: pure((call) => {
      const mark = asString(call.args[0]);
      if (!isCombining(mark)) return 0n;
      const sortsAfter = (a: string, b: string): boolean => (a + b).normalize("NFD") !== a + b;
      const like = [
        ["\u0301", 230n],
        ["\u0323", 220n],
        ["\u0327", 202n],
        ["\u094d", 9n],
        ["\u3099", 8n],
        ["\u093c", 7n],
      ] as const;
      const same = like.find(([known]) => !sortsAfter(known, mark) && !sortsAfter(mark, known));
      return same?.[1] ?? call.unknown("its combining class is not known", { cls: INT, isPresent: true });
    }, INT),
  };
}

export function codecsModule(py: Interpreter): Members {
  const options = (...given: (Value | undefined)[]): (string | undefined)[] =>
    given.map((each) => optional(each, asString));
  return {
    BOM_UTF8: bytesOf("\ufeff", "utf8"),
    lookup: pure(({ args: [name] }) => objectWith("codecs.CodecInfo", { name: codecName(asString(name)) })),
    encode: pure((call) => {
      const [text, ...rest] = call.bind("obj", "encoding?", "errors?");
      return encode(asString(text), ...options(...rest));
    }, BYTES),
    decode: pure((call) => {
      const [bytes, ...rest] = call.bind("obj", "encoding?", "errors?");
      return decode(asBytes(bytes), ...options(...rest));
    }, STR),
    getreader: pure(({ args: [encoding] }) =>
      fn(({ args: [stream = null, errors] }) =>
        objectWith("codecs.StreamReader", {
          read: fn(() => decode(asBytes(py.callMethod(stream, "read")), ...options(encoding, errors))),
        }),
      ),
    ),
  };
}

/** No catalog is read: each message is its own translation. */
export function gettextModule(): Members {
  const catalog: Members = {
    gettext: fn(({ args: [message = null] }) => message),
    pgettext: fn(({ args: [, message = null] }) => message),
    ngettext: pure(({ args: [one = null, many = null, count] }) => (count === 1n ? one : many)),
    npgettext: pure(({ args: [, one = null, many = null, count] }) => (count === 1n ? one : many)),
  };
  const base = nativeClass("gettext.NullTranslations", [], {
    ...catalog,
    __init__: method(() => null),
    add_fallback: NO_OP,
  });
  return {
    ...catalog,
    NullTranslations: base,
    GNUTranslations: nativeClass("gettext.GNUTranslations", [base]),
    translation: fn(() => new Instance(base)),
  };
}
