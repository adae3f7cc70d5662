import { CivilDate } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import type { Datum } from "../../../values/datum";
import { Duration } from "../../../values/duration";
import { naiveDateTime, naiveTime, TEXT_ADAPTERS } from "../../fields/adapters";
import { type ByClass, inherited } from "../../fields/by-class";
import { quoted } from "../../fields/sqlite-literal";
import { storageKind } from "../../schema/field-kinds";
import { storage as mysql } from "../mysql/storage";
import { precision, type Sizes, type Storage, type TypeName } from "../storage";

const nvarchar = ({ length }: Sizes): string => `NVARCHAR2(${length ?? 2000})`;

const types: ByClass<TypeName> = {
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
  DecimalField: (sizes) => `NUMBER(${precision(sizes)})`,
  FloatField: "DOUBLE PRECISION",
  IntegerField: "NUMBER(11)",
  BigIntegerField: "NUMBER(19)",
  SmallAutoField: "NUMBER(5)",
  IPAddressField: "VARCHAR2(15)",
  GenericIPAddressField: "VARCHAR2(39)",
  JSONField: "NCLOB",
  UUIDField: "VARCHAR2(32)",
};

const DIGITS: ByClass<bigint> = { IntegerField: 11n, BigIntegerField: 19n, SmallAutoField: 5n };

function literal(value: Datum): string {
  if (value instanceof DateTime) return `TIMESTAMP ${quoted(value.toString())}`;
  if (value instanceof CivilDate) return `DATE ${quoted(value.toString())}`;
  if (value instanceof Duration) return `NUMTODSINTERVAL(${Number(value.microseconds) / 1e6}, 'SECOND')`;
  if (value instanceof Uint8Array) return `HEXTORAW('${Buffer.from(value).toString("hex")}')`;
  return typeof value === "string" ? quoted(value) : mysql.literal(value);
}

export const storage: Storage = {
  types,
  integerRange(_bits, isPositive, type) {
    const greatest = 10n ** (inherited(DIGITS, { kind: storageKind(type) }) ?? 11n) - 1n;
    return [isPositive ? 0n : -greatest, greatest];
  },
  adapters: {
    ...TEXT_ADAPTERS,
    DateField: (value) => value,
    DateTimeField: (value, type, connection) => DateTime.fromIso(naiveDateTime(value, type, connection)),
    TimeField: (value, type) => DateTime.fromIso(`1900-01-01 ${naiveTime(value, type)}`),
    DurationField: (value) => value,
  },
  literal,
};
