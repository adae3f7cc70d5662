import type { FieldType } from "./field";

/** The field types that need no options. */
export const BINARY: FieldType = { kind: "BinaryField" };
export const BOOLEAN: FieldType = { kind: "BooleanField" };
export const CHAR: FieldType = { kind: "CharField" };
export const DATE: FieldType = { kind: "DateField" };
export const DATETIME: FieldType = { kind: "DateTimeField" };
export const DECIMAL: FieldType = { kind: "DecimalField" };
export const DURATION: FieldType = { kind: "DurationField" };
export const FLOAT: FieldType = { kind: "FloatField" };
export const INTEGER: FieldType = { kind: "IntegerField" };
export const JSON_TYPE: FieldType = { kind: "JSONField" };
export const TEXT: FieldType = { kind: "TextField" };
export const TIME: FieldType = { kind: "TimeField" };
export const UNTYPED: FieldType = { kind: "Field" };
export const UUID: FieldType = { kind: "UUIDField" };
