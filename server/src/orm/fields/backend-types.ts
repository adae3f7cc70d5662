import type { Connection } from "../connection";
import type { FieldType } from "../schema/field";
import { storageKind } from "../schema/field-kinds";
import { type ByClass, inherited } from "./by-class";

interface Sizes {
  readonly length: string;
  readonly digits: string;
}

type Names = ByClass<string | ((sizes: Sizes) => string)>;

const varchar = ({ length }: Sizes): string => `varchar(${length})`;

/** What `Cast` writes on MySQL, which has fewer types for that than for columns. */
const MYSQL: Names = {
  BinaryField: "longblob",
  BooleanField: "bool",
  CharField: ({ length }) => (length === "None" ? "char" : `char(${length})`),
  SlugField: varchar,
  FileField: varchar,
  FilePathField: varchar,
  TextField: "char",
  DateField: "date",
  DateTimeField: "datetime(6)",
  TimeField: "time(6)",
  DurationField: "signed integer",
  DecimalField: ({ digits }) => `decimal(${digits})`,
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

const nvarchar = ({ length }: Sizes): string => `NVARCHAR2(${length === "None" ? 2000 : length})`;

const ORACLE: Names = {
  BinaryField: "BLOB",
  BooleanField: "NUMBER(1)",
  CharField: nvarchar,
  FileField: nvarchar,
  FilePathField: nvarchar,
  TextField: "NVARCHAR2(2000)",
  DateField: "DATE",
  DateTimeField: "TIMESTAMP",
  TimeField: "TIMESTAMP",
  DurationField: "INTERVAL DAY(9) TO SECOND(6)",
  DecimalField: ({ digits }) => `NUMBER(${digits})`,
  FloatField: "DOUBLE PRECISION",
  IntegerField: "NUMBER(11)",
  BigIntegerField: "NUMBER(19)",
  SmallAutoField: "NUMBER(5)",
  IPAddressField: "VARCHAR2(15)",
  GenericIPAddressField: "VARCHAR2(39)",
  JSONField: "NCLOB",
  UUIDField: "VARCHAR2(32)",
};

/** A type's name in a cast, on a database for which we compile but make no tables. */
export function compiledCastType(
  type: FieldType,
  maxLength: number | undefined,
  { vendor }: Connection,
): string | undefined {
  const kind = storageKind(type);
  if (kind === "UUIDField" && vendor === "mariadb") return "uuid";
  const name = inherited(vendor === "oracle" ? ORACLE : MYSQL, { kind });
  const sizes = {
    length: String(maxLength ?? "None"),
    digits: `${type.maxDigits ?? "None"}, ${type.decimalPlaces ?? "None"}`,
  };
  return typeof name === "function" ? name(sizes) : name;
}

const ORACLE_DIGITS: ByClass<bigint> = { IntegerField: 11n, BigIntegerField: 19n, SmallAutoField: 5n };

export function greatestOnOracle(type: FieldType): bigint {
  return 10n ** (inherited(ORACLE_DIGITS, { kind: storageKind(type) }) ?? 11n) - 1n;
}
