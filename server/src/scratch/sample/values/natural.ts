import { type ByClass, inherited, rangeEndType } from "../../../orm/fields/by-class";
import { isScalar } from "../../../orm/fields/coerce";
import { maxLength } from "../../../orm/fields/column-type";
import type { FieldType, Limits } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { DateTime } from "../../../values/datetime";
import { type Datum, Interval, JsonText } from "../../../values/datum";
import { Duration } from "../../../values/duration";
import { CivilTime } from "../../../values/time";
import { Uuid } from "../../../values/uuid";
import { cycled, seededHex } from "../seeded";
import type { Instants } from "./instants";
import { asNumber } from "./order";
import { ADDRESSES, LATER, LONG_AGO, RARELY_TRUE, usualSpan, WORDS, wordingFor } from "./vocabulary";

/** JSON's own null, which a column can hold as well as SQL's. */
export const JSON_NULL = new JsonText("null");

/** What decides the values of a column. */
export interface Subject {
  /** `model_field`, in lower case. */
  readonly name: string;
  readonly type: FieldType;
  readonly limits?: Limits;
  /** No two rows may be alike. */
  readonly isDistinct?: boolean;
  readonly isKey?: boolean;
  readonly instants: Instants;
}

/** Where in a span each row lies. Two are equal, so that there are ties. Columns start at different places. */
const SPREAD = [0.7, 0.35, 0.9, 0.6, 0.25, 1, 0.6, 0, 0.8, 0.4, 0.1];

function number({ name, type, limits, isDistinct, isKey }: Subject, index: number): number {
  const [usualLeast, usualMost] = isKey ? [1, 1] : usualSpan(name);
  const room = type.maxDigits === undefined ? Infinity : 10 ** (type.maxDigits - (type.decimalPlaces ?? 0)) * 0.9;
  const [floor, ceiling] = [asNumber(limits?.least) ?? -room, asNumber(limits?.most) ?? room];
  const least = usualLeast < floor ? floor : usualLeast < ceiling ? usualLeast : Math.max(floor, Math.min(0, ceiling));
  if (isDistinct) return least + index;
  const most = Math.min(ceiling, usualMost > least ? usualMost : least + usualMost);
  return Math.round((least + (most - least) * cycled(SPREAD, index + (name.length % 4))) * 20) / 20;
}

const IMPLIED_NAMES: ByClass<string> = {
  EmailField: "email",
  URLField: "url",
  SlugField: "slug",
  ImageField: "image",
  FileField: "file",
  FilePathField: "file",
};

function text({ name, type, limits, isDistinct }: Subject, index: number): string {
  const { at, variety } = wordingFor(inherited(IMPLIED_NAMES, type) ?? name, isA(type, "TextField"));
  const longest = Math.min(maxLength(type) ?? Infinity, limits?.longest ?? Infinity);
  const whole = at(index).padEnd(limits?.shortest ?? 0, "x");
  if (!isDistinct) return whole.slice(0, longest).trim();
  if (whole.length <= longest && index < variety) return whole;
  const mark = longest > 2 ? String(index + 1) : index.toString(36);
  return whole.slice(0, Math.max(0, longest - mark.length)) + mark;
}

function moment({ name, instants }: Subject, index: number): DateTime {
  const days = LONG_AGO.test(name)
    ? -9000 - 1237 * (index % 12)
    : (LATER.find(([words]) => words.test(name))?.[1] ?? 0);
  return instants.at(index).plus(Duration.of({ days }));
}

function json({ limits }: Subject, index: number): Datum {
  if (limits?.isList) return Array.from({ length: index % 3 }, (_, place) => WORDS.at(index + place));
  const entries: [string, Datum][] = [
    ["name", WORDS.at(index)],
    ["count", index === 1 ? null : BigInt(index + 1)],
    ["enabled", index % 2 === 0],
    ["tags", [WORDS.at(index + 1), WORDS.at(index + 2)]],
  ];
  return index === 4 ? new Map() : new Map(index === 2 ? entries.slice(0, 1) : entries.slice(0, 3 + (index % 2)));
}

function array(subject: Subject, index: number): Datum {
  const { inner = { kind: "TextField" }, size } = subject.type;
  const length = size ?? (isA(inner, "ArrayField") ? 2 : cycled([2, 1, 3, 2, 0], index));
  const name = isA(inner, "CharField", "TextField") ? "tag" : subject.name;
  // The rows of a nested array must be of one length.
  const item = (place: number): number => (isA(inner, "ArrayField") ? 5 * (index + place) : index + place);
  return Array.from({ length }, (_, place) => naturalValue({ ...subject, name, type: inner }, item(place)));
}

/** No two overlap, so that exclusion constraints hold. */
function range(subject: Subject, index: number): Datum {
  const end = rangeEndType(subject.type);
  const ends = [0, 1].map((place): Datum => {
    if (!isA(end, "DateField")) return BigInt(10 * index + 8 * place);
    const at = subject.instants.at(0).plus(Duration.of({ days: 5 * place - 7 * index - 2 }));
    return isA(end, "DateTimeField") ? at : at.date;
  });
  const [lower = null, upper = null] = ends.filter(isScalar);
  return Interval.of(lower, upper);
}

const MAKERS: ByClass<(subject: Subject, index: number) => Datum> = {
  BooleanField: ({ name }, index) => (index % 3 === 1) === RARELY_TRUE.test(name),
  IntegerField: (subject, index) => BigInt(Math.round(number(subject, index))),
  FloatField: number,
  DecimalField: number,
  DateTimeField: moment,
  DateField: (subject, index) =>
    subject.isDistinct ? moment(subject, 0).date.plusDays(-index) : moment(subject, index).date,
  TimeField: ({ name }, index) =>
    new CivilTime((/_end|clos/.test(name) ? 17 : 8) + (index % 5), 30 * (index % 2), Math.floor(index / 10) % 60),
  DurationField: (_, index) =>
    Duration.of({ minutes: cycled([90, 30, 480, 15, 1560, 45, 240, 60], index) + (index >> 3) }),
  UUIDField: ({ name }, index) => Uuid.fromText(seededHex(`${name} ${index}`).replace(/^(.{12}).(...)./, "$14$2a")),
  BinaryField: (_, index) => new TextEncoder().encode(`${WORDS.at(index)} ${index}`),
  GenericIPAddressField: (_, index) => ADDRESSES.at(index),
  IPAddressField: (_, index) => ADDRESSES.at(index),
  JSONField: json,
  HStoreField: (_, index) => new Map([["topic", WORDS.at(index)]]),
  SearchVectorField: (_, index) => `${WORDS.at(index)} ${WORDS.at(index + 1)}`,
  ArrayField: array,
  RangeField: range,
};

/** A believable value for the row with this index. A number may still have to become a decimal. */
export function naturalValue(subject: Subject, index: number): Datum {
  return (inherited(MAKERS, subject.type) ?? text)(subject, index);
}
