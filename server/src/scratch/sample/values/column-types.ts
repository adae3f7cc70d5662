import type { Connection } from "../../../orm/connection";
import { columnType } from "../../../orm/fields/column-type";
import { isIpAddress } from "../../../orm/fields/ip-address";
import type { Field, FieldType } from "../../../orm/schema/field";
import { type FieldKind, isA } from "../../../orm/schema/field-kinds";
import { ifPossible } from "../../tables/rows";
import { ADDRESSES, WORDS } from "./vocabulary";

/** The text that a column type of PostgreSQL reads, where Django has no field for it. */
export interface Notation {
  readonly at: (index: number) => string;
  readonly accepts: (text: string) => boolean;
}

const KINDS: readonly (readonly [RegExp, FieldKind])[] = [
  [/^(big|small)?(int\d?|integer|serial)\b/, "IntegerField"],
  [/^(numeric|decimal|real|double|float|money)/, "FloatField"],
  [/^bool/, "BooleanField"],
  [/^(timestamp|datetime)/, "DateTimeField"],
  [/^date$/, "DateField"],
  [/^time/, "TimeField"],
  [/^interval/, "DurationField"],
  [/^json/, "JSONField"],
  [/^uuid/, "UUIDField"],
  [/^(bytea|blob)/, "BinaryField"],
];

const written = (pattern: RegExp, at: Notation["at"]): Notation => ({ at, accepts: (text) => pattern.test(text) });

const hardwareAddress = (prefix: string): Notation =>
  written(
    /^([\da-f]{2}[:-]){5,7}[\da-f]{2}$/i,
    (index) => `${prefix}:${((index + 1) % 256).toString(16).padStart(2, "0")}`,
  );

const isNetwork = (text: string): boolean => isIpAddress(text.replace(/\/\d{1,3}$/, ""));

const NOTATIONS = new Map<string, Notation>([
  ["inet", { at: ADDRESSES.at, accepts: isNetwork }],
  ["cidr", { at: (index) => `10.${index % 256}.0.0/16`, accepts: isNetwork }],
  ["macaddr", hardwareAddress("00:00:5e:00:53")],
  ["macaddr8", hardwareAddress("00:00:5e:ef:10:00:00")],
  ["ltree", written(/^[\w.]*$/, (index) => `${WORDS.at(index >> 2)}.${index + 1}`)],
  ["point", written(/^\(.+,.+\)$/, (index) => `(${13 + index},52)`)],
  ["xml", written(/^<.*>$/s, (index) => `<topic>${WORDS.at(index)}</topic>`)],
]);

/** A user's `db_type`, on the database that is the stricter one. */
function statedType(field: Field, connection: Connection): string {
  const name = field.hooks?.columnType && ifPossible(() => columnType(field, { ...connection, vendor: "postgresql" }));
  return name?.toLowerCase() ?? "";
}

/** The built-in type whose values the column holds, whatever a user's class makes of them. */
export function storedType(field: Field, connection: Connection): FieldType {
  const { storedAs, maxLength, maxDigits, decimalPlaces, inner, size, kind } = field;
  const options = { maxLength, maxDigits, decimalPlaces, inner, size, jsonEncoder: "django" } as const;
  if (kind !== "Field" || storedAs) return { ...options, kind: storedAs && !isA(field, storedAs) ? storedAs : kind };
  const column = statedType(field, connection);
  return { ...options, kind: KINDS.find(([words]) => words.test(column))?.[1] ?? "CharField" };
}

export function notationOf(field: Field, connection: Connection): Notation | undefined {
  return NOTATIONS.get(statedType(field, connection));
}
