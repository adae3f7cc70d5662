import { Raised, Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { Dict, Tuple } from "../objects/containers";
import { STR } from "../objects/types";
import { plain, Unknown, type Value } from "../objects/value";
import { getItem } from "../runtime/items";
import { converted, format, joined, str, type Text } from "../runtime/text";
import { toInteger } from "./numbers";

const DIRECTIVE = /%(?:\(([^)]*)\))?([-+ #0]*)(\d*)(\.\d+)?(.?)/gs;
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

function directive(
  py: Interpreter,
  value: Value,
  [whole, , flags = "", width = "", precision = "", type = ""]: RegExpExecArray,
): Text {
  if (value instanceof Unknown) return str(py, value);
  const align = flags.includes("-") ? "<" : "";
  if (/[sra]/.test(type))
    return format(py, converted(py, value, type), width || precision ? (align || ">") + width + precision : "");
  const layout = align + (/[+ ]/.exec(flags)?.[0] ?? "") + (flags.includes("0") && !align ? "0" : "") + width;
  if (typeof plain(value) === "string" && /[diufFxXo]/.test(type))
    throw new Raised("TypeError", `\`${whole}\` needs a number.`);
  if (/[diu]/.test(type)) return format(py, toInteger(value), `${layout}d`);
  if (/[fFxXo]/.test(type) && !flags.includes("#")) return format(py, value, layout + precision + type);
  if (/[eEgGcxXo*]/.test(type)) throw new Undecidable(`the format \`${whole}\` is not supported`);
  throw new Raised("ValueError", `\`${whole}\` is not a format.`);
}

/** `template % args`. */
export function percentFormat(py: Interpreter, template: string, args: Value): Text {
  const given = plain(args);
  const obstacle = given instanceof Tuple ? given.more : given;
  if (obstacle instanceof Unknown)
    return obstacle.derive(`${JSON.stringify(template)} % ${obstacle.text}`, { cls: STR });
  const pending = given instanceof Tuple ? [...given.items] : [args];
  const use = { byName: given instanceof Dict };
  const text = substituted(template, DIRECTIVE, (match) => {
    const [whole, key] = match;
    if (whole === "%%") return "%";
    use.byName ||= key !== undefined;
    const value = key === undefined ? pending.shift() : getItem(py, args, key);
    if (value === undefined) throw new Raised("TypeError", "The format has more placeholders than values.");
    return directive(py, value, match);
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
      const value = converted(py, valueOf(path), conversion);
      const layout = fill(specification);
      return layout instanceof Unknown ? layout : format(py, value, layout);
    });
  return fill(template);
}
