import { Interval, isList, isMapping, JsonText, type Datum } from "../values/datum";
import { Raised, Undecidable } from "../values/errors";
import { pythonStr } from "../values/repr";
import type { Interpreter } from "./interpreter";
import { Container, Dict, List } from "./objects/containers";
import { typeOf } from "./objects/types";
import { isScalar, plain, Unknown, type Value } from "./objects/value";

/** A value as plain data. Throws `Undecidable` where part of it is unknown, and `TypeError` for other objects. */
export function datumOf(py: Interpreter, given: Value): Datum {
  const value = plain(given);
  if (isScalar(value)) return value;
  if (value instanceof Unknown) throw new Undecidable(value.reason);
  if (!(value instanceof Container))
    throw new Raised("TypeError", `A value of type ${typeOf(value).name} is not plain data.`);
  py.spend(1);
  const items = py.iterate(value);
  return py.nested(() => {
    if (!(value instanceof Dict)) return items.map((item) => datumOf(py, item));
    return new Map(value.entries().map(([key, item]) => [keyText(datumOf(py, key)), datumOf(py, item)]));
  });
}

/** Keys become text as they do in JSON. */
function keyText(key: Datum): string {
  return key === null || typeof key === "boolean" ? String(key) : pythonStr(key);
}

export function valueOf(datum: Datum): Value {
  if (isList(datum)) return new List(datum.map(valueOf));
  if (isMapping(datum)) return new Dict([...datum].map(([key, item]) => [key, valueOf(item)]));
  if (datum instanceof Interval) throw new Undecidable("a range can't be used as a Python value here");
  return datum instanceof JsonText ? datum.text : datum;
}
