import { Raised } from "../../values/errors";
import { dumpJson, parseJson } from "../../values/json";
import { pure } from "../builtins/lifting";
import { datumOf, valueOf } from "../data";
import type { Interpreter } from "../interpreter";
import { asString, nativeClass, type Members } from "../objects/native";
import { STR } from "../objects/types";

export function jsonModule(py: Interpreter): Members {
  const partial = { isPartial: true };
  return {
    dumps: pure((call) => {
      const [value, , sortKeys, ensureAscii = true, others] = call.bind(
        "obj",
        "*",
        "sort_keys?",
        "ensure_ascii?",
        "**",
      );
      const style = { sortKeys: py.isTrue(sortKeys), ensureAscii: py.isTrue(ensureAscii) };
      const text = others.size > 0 ? undefined : py.attempt(() => dumpJson(datumOf(py, value), style));
      return text ?? call.unknown("its text could not be worked out", { cls: STR });
    }, STR),
    loads: pure((call) =>
      call.keywords.size > 0
        ? call.unknown("the options of `loads` are not supported")
        : valueOf(parseJson(asString(call.args[0]))),
    ),
    JSONEncoder: nativeClass("json.JSONEncoder", [], {}, partial),
    JSONDecoder: nativeClass("json.JSONDecoder", [], {}, partial),
    JSONDecodeError: py.defineException(nativeClass("json.JSONDecodeError", [py.exceptionClass("ValueError")])),
  };
}

export function stringModule(): Members {
  const [lower, digits] = ["abcdefghijklmnopqrstuvwxyz", "0123456789"];
  const upper = lower.toUpperCase();
  return { ascii_lowercase: lower, ascii_uppercase: upper, ascii_letters: lower + upper, digits };
}

export function unicodedataModule(): Members {
  return {
    normalize: pure((call) => {
      const [form, text] = call.bind("form", "unistr");
      if (!/^NFK?[CD]$/.test(asString(form))) throw new Raised("ValueError", "There is no such normal form.");
      return asString(text).normalize(asString(form));
    }, STR),
  };
}
