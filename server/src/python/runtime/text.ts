import { Raised } from "../../values/errors";
import { pythonRepr, pythonStr, zoneRepr } from "../../values/repr";
import type { Interpreter } from "../interpreter";
import { charge, checkSize } from "../objects/budget";
import { Class } from "../objects/class";
import { Container, Dict, List, PySet, Tuple } from "../objects/containers";
import { OBJECT, STR, TimeZone, typeOf } from "../objects/types";
import { Instance, isScalar, plain, Unknown, UserFunction, type Value } from "../objects/value";
import { specialMethod } from "./attributes";
import { runForEffects } from "./effects-only";
import { isExact } from "./exactness";
import { formatScalar } from "./format";
import { contentsOf } from "./items";

/** A string, or an unknown one. */
export type Text = string | Unknown;

function asText(value: Value): Text {
  const text = plain(value);
  if (typeof text === "string") return text;
  if (text instanceof Unknown) return text.cls === STR ? text : text.derive(`str(${text.text})`, { cls: STR });
  throw new Raised("TypeError", `Expected a string, not ${typeOf(value).name}.`);
}

export function joined(pieces: readonly Text[], separator = ""): Text {
  const known = pieces.filter((piece) => typeof piece === "string");
  const size = known.reduce((length, piece) => length + piece.length + separator.length, 0);
  checkSize(size);
  charge(size >> 4);
  return pieces.find((piece) => piece instanceof Unknown) ?? known.join(separator);
}

function viaMethod(py: Interpreter, value: Value, name: string, args: readonly Value[] = []): Text | undefined {
  const method = value instanceof Instance ? specialMethod(py, value, name) : undefined;
  return method === undefined ? undefined : asText(py.call(method, args));
}

export function str(py: Interpreter, value: Value): Text {
  if (value instanceof Unknown) {
    if (value.cls?.overrides("__str__")) runForEffects(py, value, (self) => py.callMethod(self, "__str__"));
    return asText(value);
  }
  if (value instanceof TimeZone) return value.zone.toString();
  const inner = plain(value);
  return viaMethod(py, value, "__str__") ?? (isScalar(inner) ? pythonStr(inner) : repr(py, value));
}

/** Whether Python would show only its class and its address. Such a text is often part of a cache's key. */
function hasUsualText(value: Value): value is Instance | UserFunction {
  if (!(value instanceof Instance)) return value instanceof UserFunction;
  return (
    !value.cls.unreadBase &&
    value.cls !== OBJECT &&
    value.cls.mro.every((each) => each === OBJECT || !each.facts.isNative)
  );
}

export function repr(py: Interpreter, given: Value): Text {
  const own = viaMethod(py, given, "__repr__");
  const value = plain(given);
  if (own !== undefined) return own;
  if (isScalar(value)) return pythonRepr(value);
  if (value instanceof Unknown) return value.derive(`repr(${value.text})`, { cls: STR });
  if (value instanceof TimeZone) return zoneRepr(value.zone);
  if (value instanceof Class) return `<class '${value.dottedName}'>`;
  if (isExact(py) && hasUsualText(value)) return `<${typeOf(value).dottedName} object at 0x${value.id.toString(16)}>`;
  if (value instanceof Container && value.more instanceof Unknown) return repr(py, value.more);
  if (!(value instanceof Container) || value.more !== undefined) {
    return new Unknown("repr(…)", `the text of a ${typeOf(value).name} object is not known`, { cls: STR });
  }
  const { items } = contentsOf(py, value);
  const entry = (item: Value): Text =>
    value instanceof Dict ? joined([repr(py, item), repr(py, value.get(item) ?? null)], ": ") : repr(py, item);
  const inside = py.nested(() => joined(items.map(entry), ", "));
  if (value instanceof List) return joined(["[", inside, "]"]);
  if (value instanceof Tuple) return joined(["(", inside, items.length === 1 ? ",)" : ")"]);
  return value instanceof PySet && items.length === 0 ? "set()" : joined(["{", inside, "}"]);
}

/** Applies `!r`, `!a` or `!s`. */
export function converted(py: Interpreter, value: Value, conversion: string | undefined): Value {
  if (!conversion) return value;
  return conversion === "s" ? str(py, value) : repr(py, value);
}

export function format(py: Interpreter, value: Value, specification: string): Text {
  const own = viaMethod(py, value, "__format__", [specification]);
  if (own !== undefined || specification === "") return own ?? str(py, value);
  const inner = plain(value);
  return isScalar(inner) ? formatScalar(inner, specification) : str(py, value);
}
