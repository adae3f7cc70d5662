import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { Tuple } from "../objects/containers";
import { asBigInt } from "../objects/native";
import { STR, typeOf } from "../objects/types";
import { isScalar, plain, Unknown, type Value } from "../objects/value";
import { formatScalar } from "../runtime/format";
import { getItem } from "../runtime/items";
import { converted, format, joined, str, type Text } from "../runtime/text";
import { backslashed } from "./encodings";
import { floatOf, integerOf } from "./conversions";

const DIRECTIVE = /%(?:\(([^)]*)\))?([-+ #0]*)(\*|\d*)(\.(?:\*|\d*))?[hlL]?(.?)/gs;
const FIELD = /\{\{|\}\}|\{([^{}!:]*)(?:!(\w))?(?::((?:[^{}]|\{[^{}]*\})*))?\}|[{}]/g;

function substituted(template: string, pattern: RegExp, replace: (match: RegExpExecArray) => Text): Text {
  const pieces: Text[] = [];
  let position = 0;
  for (const match of template.matchAll(pattern)) {
    pieces.push(template.slice(position, match.index), replace(match));
    position = match.index + match[0].length;
  }
  return joined([...pieces, template.slice(position)]);
}

/** Applies `!r`, `!a` or `!s`. */
export function withConversion(py: Interpreter, value: Value, conversion: string | undefined): Value {
  const text = converted(py, value, conversion);
  if (conversion !== "a" || typeof text !== "string") return text;
  return text.replace(/\P{ASCII}/gu, (each) => backslashed(each.codePointAt(0) ?? 0));
}

interface Directive {
  readonly flags: string;
  readonly width: string;
  readonly precision: string;
  readonly type: string;
}

function directive(py: Interpreter, value: Value, { flags, width, precision, type }: Directive): Text {
  if (value instanceof Unknown) return str(py, value);
  const align = flags.includes("-") ? "<" : "";
  const inner = plain(value);
  if (/[srac]/.test(type)) {
    const text = type === "c" && typeof inner === "bigint" ? String.fromCodePoint(Number(inner)) : value;
    const layout = width || precision ? (align || ">") + width + precision : "";
    return format(py, withConversion(py, text, type === "c" ? "s" : type), layout);
  }
  if (!/[diuxXoeEfFgG]/.test(type)) throw new Raised("ValueError", `\`%${type}\` is not a format.`);
  if (typeof inner === "string" || inner instanceof Uint8Array)
    throw new Raised("TypeError", `\`%${type}\` needs a number.`);
  const sign = flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
  const style = sign + (flags.includes("#") ? "#" : "");
  const layout = align + style + (flags.includes("0") && !align ? "0" : "") + width;
  if (/[eEfFgG]/.test(type)) return formatScalar(floatOf(py, value), layout + precision + type);
  const [whole, letter] = /[diu]/.test(type) ? [integerOf(py, value), "d"] : [asBigInt(value), type];
  if (!precision) return formatScalar(whole, layout + letter);
  const digits = formatScalar(whole, style + letter).replace(/(?<=^[-+ ]?(?:0[xXo])?)[\da-fA-F]+$/, (each) =>
    formatScalar(each, `0>${precision.slice(1)}`),
  );
  return formatScalar(digits, (align || ">") + width);
}

/** `template % args`. `asText` has the first say on each value of a `%s`. */
export function percentFormat(py: Interpreter, template: string, args: Value, asText?: (value: Value) => Value): Text {
  const given = plain(args);
  const obstacle = given instanceof Tuple ? given.more : given;
  if (obstacle instanceof Unknown)
    return obstacle.derive(`${JSON.stringify(template)} % ${obstacle.text}`, { cls: STR });
  const pending = given instanceof Tuple ? [...given.items] : [args];
  const use = {
    byName: !(given instanceof Tuple || isScalar(given)) && typeOf(args).ownerOf("__getitem__") !== undefined,
  };
  const next = (): Value => {
    const value = pending.shift();
    if (value === undefined) throw new Raised("TypeError", "The format has more placeholders than values.");
    return value;
  };
  const text = substituted(template, DIRECTIVE, ([whole, key, flags = "", size = "", places = "", type = ""]) => {
    if (whole === "%%") return "%";
    use.byName ||= key !== undefined;
    const width = size === "*" ? String(asBigInt(next())) : size;
    const precision = places === ".*" ? `.${asBigInt(next())}` : places.replace(/^\.$/, ".0");
    const value = key === undefined ? next() : getItem(py, args, key);
    const parts = {
      flags: width.startsWith("-") ? `-${flags}` : flags,
      width: width.replace("-", ""),
      precision,
      type,
    };
    return asText && /[sb]/.test(type)
      ? directive(py, asText(value), { ...parts, type: "s" })
      : directive(py, value, parts);
  });
  if (pending.length > 0 && !use.byName) throw new Raised("TypeError", "The format has more values than placeholders.");
  return text;
}

/** `template.format(*args, **keywords)`. */
export function braceFormat(py: Interpreter, template: string, args: Value, keywords: Value): Text {
  let position = 0n;
  const valueOf = (path: string): Value => {
    const [, head = "", steps = ""] = /^([^.[]*)(.*)$/s.exec(path) ?? [];
    const index = (text: string): Value => (/^\d+$/.test(text) ? BigInt(text) : text);
    const key = head === "" ? position++ : index(head);
    let value = getItem(py, typeof key === "string" ? keywords : args, key);
    for (const [, attribute, item = ""] of steps.matchAll(/\.([^.[]+)|\[([^\]]*)\]/g)) {
      value = attribute === undefined ? getItem(py, value, index(item)) : py.getAttribute(value, attribute);
    }
    return value;
  };
  const fill = (text: string): Text =>
    substituted(text, FIELD, ([whole, path, conversion, specification = ""]) => {
      if (whole.length === 1) throw new Raised("ValueError", `The format has a single \`${whole}\`.`);
      if (path === undefined) return whole.charAt(0);
      const value = withConversion(py, valueOf(path), conversion);
      const layout = fill(specification);
      return layout instanceof Unknown ? layout : format(py, value, layout);
    });
  return fill(template);
}
