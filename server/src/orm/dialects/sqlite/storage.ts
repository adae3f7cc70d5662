import { TEXT_ADAPTERS } from "../../fields/adapters";
import type { ByClass } from "../../fields/by-class";
import { sqliteLiteral } from "../../fields/sqlite-literal";
import { isA, storageKind } from "../../schema/field-kinds";
import { CONTRIB_TYPES, signedRange, type Storage, type TypeName, varchar } from "../storage";
import { converters } from "./converters";

const types: ByClass<TypeName> = {
  ...CONTRIB_TYPES,
  CharField: varchar,
  FileField: varchar,
  FilePathField: varchar,
  DecimalField: "decimal",
  AutoField: "integer",
  BigAutoField: "integer",
  SmallAutoField: "integer",
  IntegerField: "integer",
  BigIntegerField: "bigint",
  SmallIntegerField: "smallint",
  PositiveIntegerField: "integer unsigned",
  PositiveBigIntegerField: "bigint unsigned",
  PositiveSmallIntegerField: "smallint unsigned",
  FloatField: "real",
  BooleanField: "bool",
  BinaryField: "BLOB",
  TextField: "text",
  JSONField: "text",
  UUIDField: "char(32)",
  IPAddressField: "char(15)",
  GenericIPAddressField: "char(39)",
  DateField: "date",
  DateTimeField: "datetime",
  TimeField: "time",
  DurationField: "bigint",
};

export const storage: Storage = {
  types,
  castType(type, { length }) {
    if (isA(type, "CharField") && length === undefined) return "text";
    return isA({ kind: storageKind(type) }, "DateField") ? "TEXT" : undefined;
  },
  integerRange: (_bits, isPositive) => signedRange(64n, isPositive),
  adapters: TEXT_ADAPTERS,
  converters,
  literal: sqliteLiteral,
  sendsDatetimesAsText: true,
};
