import { type Connection, isRunnable } from "../connection";
import type { FieldType } from "../schema/field";
import { type FieldKind, isA, storageKind } from "../schema/field-kinds";
import { valueType } from "../schema/relations";
import { compiledCastType, greatestOnOracle } from "./backend-types";
import { type ByClass, inherited } from "./by-class";

const FIXED_TYPES: ByClass<{ readonly sqlite?: string; readonly postgresql: string }> = {
  AutoField: { sqlite: "integer", postgresql: "integer" },
  BigAutoField: { sqlite: "integer", postgresql: "bigint" },
  SmallAutoField: { sqlite: "integer", postgresql: "smallint" },
  IntegerField: { sqlite: "integer", postgresql: "integer" },
  BigIntegerField: { sqlite: "bigint", postgresql: "bigint" },
  SmallIntegerField: { sqlite: "smallint", postgresql: "smallint" },
  PositiveIntegerField: { sqlite: "integer unsigned", postgresql: "integer" },
  PositiveBigIntegerField: { sqlite: "bigint unsigned", postgresql: "bigint" },
  PositiveSmallIntegerField: { sqlite: "smallint unsigned", postgresql: "smallint" },
  FloatField: { sqlite: "real", postgresql: "double precision" },
  BooleanField: { sqlite: "bool", postgresql: "boolean" },
  BinaryField: { sqlite: "BLOB", postgresql: "bytea" },
  TextField: { sqlite: "text", postgresql: "text" },
  JSONField: { sqlite: "text", postgresql: "jsonb" },
  UUIDField: { sqlite: "char(32)", postgresql: "uuid" },
  IPAddressField: { sqlite: "char(15)", postgresql: "inet" },
  GenericIPAddressField: { sqlite: "char(39)", postgresql: "inet" },
  DateField: { sqlite: "date", postgresql: "date" },
  DateTimeField: { sqlite: "datetime", postgresql: "timestamp with time zone" },
  TimeField: { sqlite: "time", postgresql: "time" },
  DurationField: { sqlite: "bigint", postgresql: "interval" },
  HStoreField: { postgresql: "hstore" },
  IntegerRangeField: { postgresql: "int4range" },
  BigIntegerRangeField: { postgresql: "int8range" },
  DecimalRangeField: { postgresql: "numrange" },
  DateRangeField: { postgresql: "daterange" },
  DateTimeRangeField: { postgresql: "tstzrange" },
  SearchVectorField: { postgresql: "tsvector" },
  SearchQueryField: { postgresql: "tsquery" },
};

const DEFAULT_LENGTHS: ByClass<number> = {
  EmailField: 254,
  SlugField: 50,
  URLField: 200,
  FileField: 100,
  FilePathField: 100,
};

/** A column that refers to one of these neither counts up nor refuses negative numbers. */
const REFERRED_TO_AS: ByClass<FieldKind> = {
  AutoField: "IntegerField",
  BigAutoField: "BigIntegerField",
  SmallAutoField: "SmallIntegerField",
  PositiveIntegerField: "IntegerField",
  PositiveBigIntegerField: "BigIntegerField",
  PositiveSmallIntegerField: "SmallIntegerField",
};

export function maxLength(type: FieldType): number | undefined {
  return type.maxLength ?? inherited(DEFAULT_LENGTHS, type);
}

/** `db_type`. Undefined for a field that has no column. */
export function columnType(type: FieldType, connection: Connection): string | undefined {
  return type.hooks?.columnType ? type.hooks.columnType(connection) : builtInColumnType(type, connection);
}

/** `super().db_type` in a user's field class. */
export function builtInColumnType(type: FieldType, connection: Connection): string | undefined {
  const target = valueType(type);
  if (target !== type) {
    const plain = isA(type, "ForeignKey") ? REFERRED_TO_AS[target.kind] : undefined;
    return columnType(plain ? { kind: plain } : target, connection);
  }
  const kind = storageKind(type);
  if (isA(type, "ArrayField")) return arrayOf(type, connection, columnType);
  if (!isRunnable(connection.vendor)) return compiledCastType(type, maxLength(type), connection);
  if (isA({ kind }, "CharField", "FileField", "FilePathField")) {
    const length = maxLength(type);
    return length === undefined ? "varchar" : `varchar(${length})`;
  }
  if (kind === "DecimalField") {
    if (connection.vendor === "sqlite") return "decimal";
    // Django writes Python's None for what is missing, and PostgreSQL then refuses the statement.
    if (type.maxDigits === undefined && connection.release.allowsDecimalsWithoutPrecision) return "numeric";
    return `numeric(${type.maxDigits ?? "None"}, ${type.decimalPlaces ?? "None"})`;
  }
  const names = FIXED_TYPES[kind];
  return names?.[connection.vendor] ?? names?.postgresql;
}

/** The type that `Cast` writes. */
export function castType(type: FieldType, connection: Connection): string {
  const target = valueType(type);
  const isSqlite = connection.vendor === "sqlite";
  if (isA(target, "ArrayField")) return arrayOf(target, connection, castType);
  if (!isRunnable(connection.vendor)) return columnType(target, connection) ?? "None";
  if (isA(target, "CharField") && maxLength(target) === undefined) return isSqlite ? "text" : "varchar";
  if (isSqlite && isA({ kind: storageKind(target) }, "DateField")) return "TEXT";
  return columnType(target, connection) ?? "None";
}

function arrayOf({ inner, size }: FieldType, connection: Connection, name: typeof columnType): string {
  return `${(inner && name(inner, connection)) ?? "None"}[${size || ""}]`;
}

const INTEGER_BITS: ByClass<bigint> = { IntegerField: 32n, BigIntegerField: 64n, SmallIntegerField: 16n };

export function isPositiveInteger(type: FieldType): boolean {
  return storageKind(type).startsWith("Positive");
}

/** The least and the greatest value that an integer column holds. */
export function integerRange(type: FieldType, connection: Connection): [bigint, bigint] | undefined {
  const target = valueType(type);
  const bits = inherited(INTEGER_BITS, { kind: storageKind(target) });
  if (bits === undefined) return undefined;
  const isPositive = isPositiveInteger(target);
  if (connection.vendor === "oracle") return [isPositive ? 0n : -greatestOnOracle(target), greatestOnOracle(target)];
  if (isPositive && !isRunnable(connection.vendor)) return [0n, (1n << bits) - 1n];
  const limit = 1n << ((connection.vendor === "sqlite" ? 64n : bits) - 1n);
  return [isPositive ? 0n : -limit, limit - 1n];
}
