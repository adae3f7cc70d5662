import type { Connection } from "../../orm/connection";
import { isScalar } from "../../orm/fields/coerce";
import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { type Datum, Interval } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised } from "../../values/errors";
import { parseJson } from "../../values/json";
import { CivilTime, parseFraction } from "../../values/time";
import { Uuid } from "../../values/uuid";

type Reader = (text: string, connection: Connection) => Datum;

const QUOTED = String.raw`"(?:[^"\\]|\\.|"")*"`;
const ARRAY_TOKEN = new RegExp(`${QUOTED}|[{}]|[^{},]+`, "gs");
const HSTORE_PAIR = new RegExp(`(${QUOTED})=>(${QUOTED}|NULL)`, "gs");
const MEMBER = new RegExp(`(${QUOTED}|[^,]*),`, "gs");
const DAYS_IN = new Map([
  ["year", 365n],
  ["mon", 30n],
  ["day", 1n],
]);

function unquoted(token: string): string {
  return token.startsWith('"') ? token.slice(1, -1).replace(/\\(.)|"(")/gs, "$1$2") : token;
}

/** What is between the brackets of a range or a record. Nothing at all is NULL. */
function members(text: string): (string | null)[] {
  return [...`${text.slice(1, -1)},`.matchAll(MEMBER)].map(([, token]) => (token ? unquoted(token) : null));
}

function withinPython<T>(text: string, parse: (text: string) => T | undefined): T {
  try {
    const value = parse(text);
    if (value !== undefined) return value;
  } catch (error) {
    if (!(error instanceof Raised)) throw error;
  }
  throw new Raised("DataError", `PostgreSQL returned ${text}, which Python's dates and times can't hold.`);
}

const timestamp = (text: string): DateTime => withinPython(text, (each) => DateTime.parse(each));
const time = (text: string): CivilTime => withinPython(text, (each) => CivilTime.parse(each));

function interval(text: string): Duration {
  const counts = [...text.matchAll(/([+-]?\d+) (year|mon|day)/g)];
  const days = counts.reduce((sum, [, count = "0", unit = ""]) => sum + BigInt(count) * (DAYS_IN.get(unit) ?? 0n), 0n);
  const [, sign, hours = 0, minutes = 0, seconds = 0, fraction] = /(-?)(\d+):(\d+):(\d+)(?:\.(\d+))?/.exec(text) ?? [];
  const clock = Duration.of({
    hours: BigInt(hours),
    minutes: BigInt(minutes),
    seconds: BigInt(seconds),
    microseconds: parseFraction(fraction),
  });
  return Duration.of({ days }).plus(sign ? clock.negated() : clock);
}

function range(endType: string): Reader {
  return (text, connection) => {
    if (text === "empty") return new Interval(null, null, "empty");
    const [lower = null, upper = null] = members(text).map(postgresReader(endType, connection)).filter(isScalar);
    return Interval.of(lower, upper, text.charAt(0) + text.slice(-1));
  };
}

function array(text: string, read: (cell: string) => Datum): Datum {
  const open: Datum[][] = [[]];
  // Bounds come first where they don't start at 1, as in `[0:1]={a,b}`.
  for (const [token] of text.slice(text.indexOf("{")).matchAll(ARRAY_TOKEN)) {
    if (token === "{") open.push([]);
    else {
      const item = token === "}" ? (open.pop() ?? []) : token === "NULL" ? null : read(unquoted(token));
      open.at(-1)?.push(item);
    }
  }
  return open[0]?.[0] ?? [];
}

/** Any other type stays text: `jsonb` and `inet` too, which Django's fields read themselves. */
const READERS = new Map<string, Reader>([
  ...["int2", "int4", "int8", "oid"].map((name): [string, Reader] => [name, (text) => BigInt(text)]),
  ["float4", (text) => Number(text)],
  ["float8", (text) => Number(text)],
  ["numeric", (text) => Decimal.of(text)],
  ["bool", (text) => text === "t"],
  ["bytea", (text) => Uint8Array.from(Buffer.from(text.slice(2), "hex"))],
  ["uuid", (text) => Uuid.fromText(text)],
  ["json", parseJson],
  ["date", (text) => withinPython(text, (each) => CivilDate.parse(each))],
  ["time", time],
  ["timetz", time],
  ["timestamp", timestamp],
  // Django keeps the session's wall time and replaces its zone.
  ["timestamptz", (text, { useTz, storageZone }) => timestamp(text).withZone(useTz ? storageZone : undefined)],
  ["interval", interval],
  ["int4range", range("int4")],
  ["int8range", range("int8")],
  ["numrange", range("numeric")],
  ["daterange", range("date")],
  ["tsrange", range("timestamp")],
  ["tstzrange", range("timestamptz")],
  ["record", (text) => (text === "()" ? [] : members(text))],
  [
    "hstore",
    (text) =>
      new Map(
        [...text.matchAll(HSTORE_PAIR)].map(([, key = "", value = ""]) => [
          unquoted(key),
          value === "NULL" ? null : unquoted(value),
        ]),
      ),
  ],
]);

/** From the text of a PostgreSQL type to the value that psycopg, as Django sets it up, hands over. */
export function postgresReader(type: string, connection: Connection): (cell: string | null) => Datum {
  const readItem = type.startsWith("_") ? postgresReader(type.slice(1), connection) : undefined;
  const read: Reader | undefined = readItem ? (text) => array(text, readItem) : READERS.get(type);
  return (cell) => (cell === null || !read ? cell : read(cell, connection));
}
