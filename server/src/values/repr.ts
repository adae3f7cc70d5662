import { CivilDate } from "./date";
import { DateTime } from "./datetime";
import { type Datum, Interval, isList, isMapping, JsonText } from "./datum";
import { Decimal } from "./decimal";
import { Duration } from "./duration";
import { floatRepr } from "./numbers";
import { CivilTime } from "./time";
import { Uuid } from "./uuid";
import { Zone } from "./zone";

const PRIMITIVE_NAMES = new Map([
  ["boolean", "bool"],
  ["bigint", "int"],
  ["number", "float"],
  ["string", "str"],
]);

/** `type(value).__name__`. */
export function pythonTypeName(value: Datum): string {
  if (value === null) return "NoneType";
  if (value instanceof Uint8Array) return "bytes";
  if (value instanceof CivilDate) return "date";
  if (value instanceof CivilTime) return "time";
  if (value instanceof DateTime) return "datetime";
  if (value instanceof Duration) return "timedelta";
  if (value instanceof Decimal) return "Decimal";
  if (value instanceof Uuid) return "UUID";
  if (value instanceof Interval) return "Range";
  if (value instanceof JsonText) return "Jsonb";
  return PRIMITIVE_NAMES.get(typeof value) ?? (isList(value) ? "list" : "dict");
}

/** `str(value)`. */
export function pythonStr(value: Datum): string {
  if (typeof value === "string") return value;
  if (value instanceof Interval) {
    const { lower, upper, bounds } = value;
    return bounds === "empty" ? bounds : `${bounds[0]}${pythonStr(lower)}, ${pythonStr(upper)}${bounds[1]}`;
  }
  const isTemporal = value instanceof CivilDate || value instanceof CivilTime || value instanceof DateTime;
  const hasText = isTemporal || value instanceof Duration || value instanceof Decimal || value instanceof Uuid;
  return hasText ? value.toString() : pythonRepr(value);
}

/** `repr(value)`. */
export function pythonRepr(value: Datum): string {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return floatRepr(value);
  if (typeof value === "string") return quoted(value, /[\\'"\p{C}\p{Z}]/gu);
  if (value instanceof Uint8Array) return `b${quoted(Buffer.from(value).toString("latin1"), /[\\'"]|[^ -~]/g)}`;
  if (isList(value)) return `[${value.map(pythonRepr).join(", ")}]`;
  if (isMapping(value)) {
    return `{${[...value].map(([key, item]) => `${pythonRepr(key)}: ${pythonRepr(item)}`).join(", ")}}`;
  }
  if (value instanceof CivilDate) return `datetime.date(${value.year}, ${value.month}, ${value.day})`;
  if (value instanceof CivilTime) return `datetime.time(${clockArguments(value)}${zoneArgument(value)}${fold(value)})`;
  if (value instanceof DateTime) {
    const { year, month, day, timeWithZone: time } = value;
    return `datetime.datetime(${year}, ${month}, ${day}, ${clockArguments(time)}${fold(time)}${zoneArgument(time)})`;
  }
  if (value instanceof Duration) return durationRepr(value);
  if (value instanceof JsonText) return `Jsonb(${value.text})`;
  if (value instanceof Interval) {
    const { lower, upper, bounds } = value;
    return bounds === "empty" ? "Range(empty=True)" : `Range(${pythonRepr(lower)}, ${pythonRepr(upper)}, '${bounds}')`;
  }
  return `${pythonTypeName(value)}('${value.toString()}')`;
}

export function zoneRepr(zone: Zone): string {
  if (zone.key !== undefined) return `zoneinfo.ZoneInfo(key=${pythonRepr(zone.key)})`;
  if (zone === Zone.UTC) return "datetime.timezone.utc";
  const seconds = zone.fixedOffset ?? 0;
  const name = zone.name === Zone.fixed(seconds).name ? "" : `, ${pythonRepr(zone.name)}`;
  return `datetime.timezone(${durationRepr(Duration.of({ seconds }))}${name})`;
}

const ESCAPES = new Map([
  ["\\", "\\\\"],
  ["\n", "\\n"],
  ["\r", "\\r"],
  ["\t", "\\t"],
  [" ", " "],
]);

function quoted(text: string, special: RegExp): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const body = text.replace(special, (character) => {
    if (character === "'" || character === '"') return character === quote ? `\\${quote}` : character;
    const code = character.codePointAt(0) ?? 0;
    const [letter, width] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
    return ESCAPES.get(character) ?? `\\${letter}${code.toString(16).padStart(width, "0")}`;
  });
  return quote + body + quote;
}

function clockArguments({ hour, minute, second, microsecond }: CivilTime): string {
  return [hour, minute, second, microsecond].slice(0, microsecond ? 4 : second ? 3 : 2).join(", ");
}

function zoneArgument({ zone }: CivilTime): string {
  return zone ? `, tzinfo=${zoneRepr(zone)}` : "";
}

function fold(time: CivilTime): string {
  return time.fold ? ", fold=1" : "";
}

function durationRepr({ days, seconds, fraction }: Duration): string {
  const parts = Object.entries({ days, seconds, microseconds: fraction }).filter(([, amount]) => amount !== 0);
  return `datetime.timedelta(${parts.map((part) => part.join("=")).join(", ") || "0"})`;
}
