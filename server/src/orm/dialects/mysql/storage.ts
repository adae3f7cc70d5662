import type { Datum } from "../../../values/datum";
import { Decimal } from "../../../values/decimal";
import { pythonStr } from "../../../values/repr";
import { naiveTime, TEXT_ADAPTERS } from "../../fields/adapters";
import type { ByClass } from "../../fields/by-class";
import { toUuid } from "../../fields/coerce";
import { quoted, sqliteLiteral } from "../../fields/sqlite-literal";
import { precision, signedRange, type Storage, type TypeName, varchar } from "../storage";

/** What `Cast` writes on MySQL, which has fewer types for that than for columns. */
const types: ByClass<TypeName> = {
  BinaryField: "longblob",
  BooleanField: "bool",
  CharField: ({ length }) => (length === undefined ? "char" : `char(${length})`),
  SlugField: varchar,
  FileField: varchar,
  FilePathField: varchar,
  TextField: "char",
  DateField: "date",
  DateTimeField: "datetime(6)",
  TimeField: "time(6)",
  DurationField: "signed integer",
  DecimalField: (sizes) => `decimal(${precision(sizes)})`,
  FloatField: "double precision",
  IntegerField: "signed integer",
  PositiveIntegerField: "unsigned integer",
  PositiveBigIntegerField: "unsigned integer",
  PositiveSmallIntegerField: "unsigned integer",
  IPAddressField: "char(15)",
  GenericIPAddressField: "char(39)",
  JSONField: "json",
  UUIDField: "char(32)",
};

function literal(value: Datum): string {
  if (typeof value === "bigint" || value instanceof Decimal) return value.toString();
  if (value === null || typeof value === "boolean" || typeof value === "number" || value instanceof Uint8Array) {
    return sqliteLiteral(value);
  }
  return quoted(pythonStr(value).replaceAll("\\", "\\\\").replaceAll("\0", "\\0"));
}

export const storage: Storage = {
  types,
  integerRange: (bits, isPositive) => signedRange(isPositive ? bits + 1n : bits, isPositive),
  adapters: { ...TEXT_ADAPTERS, TimeField: (value, type) => naiveTime(value, type).replace(/^[\d:]+$/, "$&.000000") },
  literal,
  sendsDatetimesAsText: true,
};

export const mariadbStorage: Storage = {
  ...storage,
  types: { ...types, UUIDField: "uuid" },
  adapters: { ...storage.adapters, UUIDField: toUuid },
};
