import { Placeholder, type Param } from "../orm/placeholder";
import { INTEGER } from "../orm/schema/types";
import {
  asString,
  assumed,
  Container,
  Dict,
  Instance,
  isScalar,
  List,
  OBJECT,
  plain,
  Slot,
  STR,
  typeOf,
  Unknown,
} from "../python";
import type { Value } from "../python";
import { Interval, isList, isMapping, JsonText, type Datum } from "../values/datum";
import { Undecidable } from "../values/errors";
import type { Django } from "./context";
import { usedInQuery } from "./utils/lazy";

/** An instance that stands for a database value, such as psycopg's `Range`. */
export const DATUM = new Slot<Datum>("a value");

/** The objects that parameters stand for, by a `convert` that no step has changed yet. */
const OBJECTS = new WeakMap<Placeholder["convert"], Instance>();

/** An object that converts to a whole number, as a named bit does. A field's own lookup gets the object back. */
export function numberLike({ py }: Django, value: Value): Placeholder | undefined {
  if (!(value instanceof Instance) || isScalar(plain(value)) || !value.cls.overrides("__int__")) return undefined;
  const number = py.callMethod(value, "__int__");
  if (typeof number !== "bigint") return undefined;
  py.assume(assumed("sentAsInteger", value.cls.name));
  const param = new Placeholder(String(number), { kind: "input" }, INTEGER, () => number);
  OBJECTS.set(param.convert, value);
  return param;
}

/** An unknown becomes a named parameter. */
export function toParam(dj: Django, given: Value): Param {
  const used = usedInQuery(given);
  // An object that only wraps a value, as a field's file does its name, is sent as that.
  const value = plain(used) instanceof Unknown ? plain(used) : used;
  if (!(value instanceof Unknown)) return numberLike(dj, value) ?? toDatum(dj, value);
  const { tag, failed, imported } = value.facts;
  if (tag instanceof Placeholder) return tag;
  // An input is a value, but code that wasn't read may as well have made an expression.
  if (failed || imported) dj.py.assume(assumed("plainValue", value.text, value.reason));
  return new Placeholder(value.text, { kind: "input", isText: value.cls === STR });
}

/** Throws `Undecidable` where any part is unknown. */
export function toDatum(dj: Django, given: Value): Datum {
  const value = plain(usedInQuery(given));
  if (isScalar(value)) return value;
  const held = DATUM.get(value);
  if (held !== undefined) return held;
  if (value instanceof Unknown) throw new Undecidable(value.reason);
  dj.py.spend(1);
  if (value instanceof Dict) {
    const entry = (key: Value): [string, Datum] => [keyText(dj, key), toDatum(dj, value.get(key) ?? null)];
    return new Map(dj.py.iterate(value).map(entry));
  }
  if (value instanceof Container) return dj.py.iterate(value).map((item) => toDatum(dj, item));
  throw new Undecidable(`how a \`${typeOf(value).name}\` is sent to the database is not known`);
}

/** A dict reaches a database as JSON, whose keys are text. */
function keyText(dj: Django, given: Value): string {
  const key = plain(given);
  return key === null || typeof key === "boolean" ? String(key) : asString(dj.py.str(key));
}

export function fromParam(dj: Django, param: Param): Value {
  if (param instanceof Placeholder) {
    const reason = `\`${param.name}\` is known only at run time`;
    return OBJECTS.get(param.convert) ?? new Unknown(param.name, reason, { tag: param });
  }
  if (isList(param)) return new List(param.map((item) => fromParam(dj, item)));
  if (isMapping(param)) return new Dict(Array.from(param, ([key, item]) => [key, fromParam(dj, item)] as const));
  if (param instanceof JsonText) return DATUM.create(OBJECT, param);
  if (!(param instanceof Interval)) return param;
  const range = dj.py.importName("psycopg.types.range.Range");
  return param.bounds === "empty"
    ? dj.py.call(range, [], new Map([["empty", true]]))
    : dj.py.call(range, [param.lower, param.upper, param.bounds]);
}

/** A default is a value, or something to call for one. */
export function valueOrResult(dj: Django, given: Value): Value {
  return isCallable(dj, given) ? dj.py.call(given) : given;
}

export function isCallable({ py }: Django, value: Value): boolean {
  return py.call(py.importName("builtins.callable"), [value]) === true;
}
