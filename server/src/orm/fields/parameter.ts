import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { type Datum, isList, JsonText } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised, Undecidable } from "../../values/errors";
import { dumpJson } from "../../values/json";
import { padded } from "../../values/numbers";
import { pythonTypeName } from "../../values/repr";
import { CivilTime } from "../../values/time";
import { Uuid } from "../../values/uuid";
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import type { FieldType } from "../schema/field";
import { isA } from "../schema/field-kinds";
import { valueType } from "../schema/relations";
import { type ByClass, inherited, subject } from "./by-class";
import { coerce } from "./coerce";
import { integerArray } from "./postgres-literal";

/** What Django passes to `cursor.execute` for a value that is already coerced. */
export function toParameter(type: FieldType, coerced: Datum, connection: Connection): Datum {
  if (type.hooks?.toParameter) return type.hooks.toParameter(coerced, connection);
  return builtInParameter(type, coerced, connection);
}

/** `super().get_db_prep_value(value, connection, prepared=True)` in a user's field class. */
export function builtInParameter(type: FieldType, coerced: Datum, connection: Connection): Datum {
  const target = valueType(type);
  if (target !== type) return toParameter(target, coerced, connection);
  if (isA(type, "JSONField")) return jsonParameter(coerced, type, connection);
  const adapter = isA(type, "ArrayField") ? arrayParameter : inherited(dialectOf(connection).storage.adapters, type);
  return coerced === null || !adapter ? coerced : adapter(coerced, type, connection);
}

/** What Django passes to save a value that is not yet coerced. Here `None` is SQL NULL for a JSONField too. */
export function toStoredParameter(type: FieldType, value: Datum, connection: Connection): Datum {
  if (type.hooks?.toStored) return type.hooks.toStored(value, connection);
  const target = valueType(type);
  if (isA(type, "ForeignKey")) {
    const holdsText = isA(target, "CharField", "TextField", "FileField", "FilePathField");
    if (value === null || (value === "" && !holdsText)) return null;
  }
  if (value === null && isA(target, "JSONField")) return null;
  const { inner } = target;
  if (inner && isList(value) && connection.release.savesArrayItemsSingly && !target.hooks) {
    return value.map((item) => toStoredParameter(inner, item, connection));
  }
  return toParameter(target, coerce(target, value, connection), connection);
}

function isoDuration(duration: Duration): string {
  const isNegative = duration.microseconds < 0n;
  const { days, seconds, fraction } = isNegative ? duration.negated() : duration;
  const clock = `${padded(Math.floor(seconds / 3600))}H${padded(Math.floor(seconds / 60) % 60)}M${padded(seconds % 60)}`;
  return `${isNegative ? "-" : ""}P${days}DT${clock}${fraction ? `.${padded(fraction, 6)}` : ""}S`;
}

/** The texts that DjangoJSONEncoder writes for values that JSON lacks. */
function richJson(value: Datum): Datum | undefined {
  if (value instanceof CivilTime && value.offset !== undefined) {
    throw new Raised("ValueError", "A time with a zone can't be written as JSON.");
  }
  if (value instanceof DateTime || value instanceof CivilTime) {
    const toMilliseconds = value.isoformat().replace(/(\.\d{3})\d{3}/, "$1");
    return toMilliseconds.replace(/\+00:00$/, "Z");
  }
  if (value instanceof Duration) return isoDuration(value);
  return value instanceof CivilDate || value instanceof Decimal || value instanceof Uuid ? value.toString() : undefined;
}

function jsonParameter(value: Datum, type: FieldType, connection: Connection): Datum {
  const fallback = (item: Datum): Datum | undefined => {
    if (type.jsonEncoder !== "custom") return type.jsonEncoder && richJson(item);
    throw new Undecidable(
      `${subject(type)} has its own encoder, which decides how a ${pythonTypeName(item)} is stored.`,
    );
  };
  const text = dumpJson(value, { fallback });
  return dialectOf(connection).nativeJson ? new JsonText(text) : text;
}

/** An automatic key states no width. */
const INTEGER_TYPES: ByClass<string | null> = {
  SmallIntegerField: "int2",
  IntegerField: "int4",
  BigIntegerField: "int8",
  SmallAutoField: null,
  AutoField: null,
  BigAutoField: null,
};

function arrayParameter(value: Datum, { inner }: FieldType, connection: Connection): Datum {
  if (!isList(value) || !inner) return value;
  const items = value.map((item) => toParameter(inner, coerce(inner, item, connection), connection));
  let leaf = inner;
  while (leaf.inner) leaf = leaf.inner;
  const width = inherited(INTEGER_TYPES, leaf);
  return width ? integerArray(items, width) : items;
}
