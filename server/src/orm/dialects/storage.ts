import type { Datum } from "../../values/datum";
import type { Connection } from "../connection";
import type { ByClass } from "../fields/by-class";
import type { Release } from "../releases";
import type { FieldType } from "../schema/field";

/** What a type's name may depend on. */
export interface Sizes {
  readonly length: number | undefined;
  readonly digits: number | undefined;
  readonly places: number | undefined;
}

export type TypeName = string | ((sizes: Sizes, release: Release) => string);

/** Turns a value that is not None into what the driver is given. */
export type Adapter = (value: Datum, type: FieldType, connection: Connection) => Datum;

/** Turns a cell that is not NULL into the field's value. `isColumn` is false for any other expression. */
export type Converter = (cell: Datum, type: FieldType, connection: Connection, isColumn: boolean) => Datum;

export type IntegerRange = [least: bigint, greatest: bigint];

/** How a database keeps the values of each class of field. */
export interface Storage {
  /** For a database on which we make no tables, these are the names that `Cast` writes. */
  readonly types: ByClass<TypeName>;
  /** The name in a cast, where that isn't the column's. */
  readonly castType?: (type: FieldType, sizes: Sizes) => string | undefined;
  /** `bits` is the width that the field's class stands for. */
  readonly integerRange: (bits: bigint, isPositive: boolean, type: FieldType) => IntegerRange;
  readonly adapters: ByClass<Adapter>;
  /** Absent where the driver gives each field's own values, or where nothing is run. */
  readonly converters?: ByClass<Converter>;
  /** A parameter as SQL text. Raises what the driver would for a value that it can't send. */
  readonly literal: (value: Datum) => string;
  /** The column type that keeps a datetime as an instant. Absent where datetimes are kept without a zone. */
  readonly instantType?: string;
  /** The driver is given a datetime as text. */
  readonly sendsDatetimesAsText?: boolean;
}

export const varchar = ({ length }: Sizes): string => (length === undefined ? "varchar" : `varchar(${length})`);

/** Django writes Python's None for what is missing, and the database then refuses the statement. */
export const precision = ({ digits, places }: Sizes): string => `${digits ?? "None"}, ${places ?? "None"}`;

export function signedRange(bits: bigint, isPositive: boolean): IntegerRange {
  const limit = 1n << (bits - 1n);
  return [isPositive ? 0n : -limit, limit - 1n];
}

/** The fields of `contrib.postgres` state these types whatever the database. */
export const CONTRIB_TYPES: ByClass<TypeName> = {
  HStoreField: "hstore",
  IntegerRangeField: "int4range",
  BigIntegerRangeField: "int8range",
  DecimalRangeField: "numrange",
  DateRangeField: "daterange",
  DateTimeRangeField: "tstzrange",
  SearchVectorField: "tsvector",
  SearchQueryField: "tsquery",
};
