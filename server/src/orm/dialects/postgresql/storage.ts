import type { Datum } from "../../../values/datum";
import { pythonStr } from "../../../values/repr";
import { COMMON_ADAPTERS } from "../../fields/adapters";
import type { ByClass } from "../../fields/by-class";
import { refuse, toUuid } from "../../fields/coerce";
import { compressedIpv6, isIpAddress } from "../../fields/ip-address";
import { postgresLiteral } from "../../fields/postgres-literal";
import type { FieldType } from "../../schema/field";
import { isA } from "../../schema/field-kinds";
import { CONTRIB_TYPES, precision, signedRange, type Storage, type TypeName, varchar } from "../storage";

const types: ByClass<TypeName> = {
  ...CONTRIB_TYPES,
  CharField: varchar,
  FileField: varchar,
  FilePathField: varchar,
  DecimalField: (sizes, release) =>
    sizes.digits === undefined && release.allowsDecimalsWithoutPrecision ? "numeric" : `numeric(${precision(sizes)})`,
  AutoField: "integer",
  BigAutoField: "bigint",
  SmallAutoField: "smallint",
  IntegerField: "integer",
  BigIntegerField: "bigint",
  SmallIntegerField: "smallint",
  PositiveIntegerField: "integer",
  PositiveBigIntegerField: "bigint",
  PositiveSmallIntegerField: "smallint",
  FloatField: "double precision",
  BooleanField: "boolean",
  BinaryField: "bytea",
  TextField: "text",
  JSONField: "jsonb",
  UUIDField: "uuid",
  IPAddressField: "inet",
  GenericIPAddressField: "inet",
  DateField: "date",
  DateTimeField: "timestamp with time zone",
  TimeField: "time",
  DurationField: "interval",
};

function inet(value: Datum, type: FieldType): Datum {
  if (value === "") return null;
  const text = pythonStr(value);
  return isIpAddress(text) ? (compressedIpv6(text) ?? text) : refuse("ValueError", type, "an IP address", value);
}

export const storage: Storage = {
  types,
  castType: (type, { length }) => (isA(type, "CharField") && length === undefined ? "varchar" : undefined),
  integerRange: signedRange,
  adapters: { ...COMMON_ADAPTERS, GenericIPAddressField: inet, UUIDField: toUuid },
  literal: postgresLiteral,
  instantType: "timestamptz",
};
