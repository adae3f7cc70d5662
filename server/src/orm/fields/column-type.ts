import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import type { IntegerRange, Sizes } from "../dialects/storage";
import type { FieldType } from "../schema/field";
import { type FieldKind, isA, storageKind } from "../schema/field-kinds";
import { valueType } from "../schema/relations";
import { type ByClass, inherited } from "./by-class";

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
  if (isA(type, "ArrayField")) return arrayOf(type, connection, columnType);
  const name = inherited(dialectOf(connection).storage.types, { kind: storageKind(type) });
  return typeof name === "function" ? name(sizesOf(type), connection.release) : name;
}

/** The type that `Cast` writes. */
export function castType(type: FieldType, connection: Connection): string {
  const target = valueType(type);
  if (isA(target, "ArrayField")) return arrayOf(target, connection, castType);
  return dialectOf(connection).storage.castType?.(target, sizesOf(target)) ?? columnType(target, connection) ?? "None";
}

const sizesOf = (type: FieldType): Sizes => ({
  length: maxLength(type),
  digits: type.maxDigits,
  places: type.decimalPlaces,
});

function arrayOf({ inner, size }: FieldType, connection: Connection, name: typeof columnType): string {
  return `${(inner && name(inner, connection)) ?? "None"}[${size || ""}]`;
}

const INTEGER_BITS: ByClass<bigint> = { IntegerField: 32n, BigIntegerField: 64n, SmallIntegerField: 16n };

export function isPositiveInteger(type: FieldType): boolean {
  return storageKind(type).startsWith("Positive");
}

/** The least and the greatest value that an integer column holds. */
export function integerRange(type: FieldType, connection: Connection): IntegerRange | undefined {
  const target = valueType(type);
  const bits = inherited(INTEGER_BITS, { kind: storageKind(target) });
  return bits === undefined
    ? undefined
    : dialectOf(connection).storage.integerRange(bits, isPositiveInteger(target), target);
}
