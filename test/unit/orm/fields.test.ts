import { describe, expect, test } from "vitest";
import type { Connection, Vendor } from "../../../server/src/orm/connection";
import { cellReader } from "../../../server/src/orm/fields/cell";
import { coerce } from "../../../server/src/orm/fields/coerce";
import { inlineParameters, sqlLiteral } from "../../../server/src/orm/fields/literal";
import { toStoredParameter } from "../../../server/src/orm/fields/parameter";
import { parseDuration } from "../../../server/src/orm/fields/parse-text";
import { releaseOf } from "../../../server/src/orm/releases";
import type { FieldKind } from "../../../server/src/orm/schema/field-kinds";
import { DateTime } from "../../../server/src/values/datetime";
import type { Datum } from "../../../server/src/values/datum";
import { Duration } from "../../../server/src/values/duration";
import { pythonStr } from "../../../server/src/values/repr";
import { Zone } from "../../../server/src/values/zone";

function on(vendor: Vendor): Connection {
  const zone = Zone.named("Europe/Berlin");
  const now = DateTime.fromIso("2024-11-05T12:00Z");
  return {
    vendor,
    release: releaseOf("5.2"),
    useTz: true,
    defaultZone: zone,
    activeZone: zone,
    storageZone: Zone.UTC,
    now,
    assume: () => undefined,
  };
}

test.each<[FieldKind, Datum, string, string]>([
  ["IntegerField", " 12 ", "12", "12"],
  ["IntegerField", 2.9, "2", "2"],
  ["BooleanField", "t", "1", "true"],
  ["CharField", 1.5, "'1.5'", "'1.5'"],
  ["TextField", "a\\'b", "'a\\''b'", "E'a\\\\''b'"],
  ["DateField", DateTime.fromIso("2023-12-31T23:30Z"), "'2024-01-01'", "'2024-01-01'::date"],
  ["DateTimeField", "2024-7-1 9:05", "'2024-07-01 07:05:00'", "'2024-07-01 09:05:00+02:00'::timestamptz"],
  ["DurationField", Duration.of({ days: 1 }), "86400000000", "'1 day 0:00:00'::interval"],
  ["UUIDField", 1n, `'${"1".padStart(32, "0")}'`, "'00000000-0000-0000-0000-000000000001'::uuid"],
  ["JSONField", new Map([["é", null]]), `'{"\\u00e9": null}'`, `E'{"\\\\u00e9": null}'::jsonb`],
  ["JSONField", null, "NULL", "NULL"],
  ["GenericIPAddressField", "2001:0DB8:0:0::1", "'2001:db8::1'", "'2001:db8::1'"],
  ["BinaryField", new Uint8Array([0, 255]), "X'00ff'", "E'\\\\x00ff'::bytea"],
])("a %s stores %o", (kind, value, ...literals) => {
  const stored = (vendor: Vendor) => sqlLiteral(toStoredParameter({ kind }, value, on(vendor)), vendor);
  expect([stored("sqlite"), stored("postgresql")]).toEqual(literals);
});

test.each<[FieldKind, Datum, string]>([
  ["IntegerField", "1.5", "ValueError"],
  ["IntegerField", [1n], "TypeError"],
  ["DecimalField", "cheap", "ValidationError"],
  ["BooleanField", "yes", "ValidationError"],
  ["DateField", "2024-02-30", "ValidationError"],
  ["DateField", 1n, "TypeError"],
  ["UUIDField", "1234", "ValidationError"],
])("a %s refuses %o with a %s", (kind, value, type) => {
  expect(() => coerce({ kind }, value, on("sqlite"))).toThrow(expect.objectContaining({ type }));
});

test("SQLite's cells become Python's values", () => {
  const read = (kind: FieldKind, cell: Datum, isColumn = true) =>
    pythonStr(cellReader({ kind, maxDigits: 7, decimalPlaces: 2 }, on("sqlite"), isColumn)(cell));
  expect(read("DecimalField", 19.9)).toBe("19.90");
  expect(read("DecimalField", 0.1 + 0.2, false)).toBe("0.300000000000000");
  expect(read("DateTimeField", "2024-03-31 00:59:59.999999")).toBe("2024-03-31 00:59:59.999999+00:00");
  expect(read("BooleanField", 0n)).toBe("False");
  expect(read("JSONField", "not json")).toBe("not json");
});

test.each([
  ["3 04:05:06.5", "3 days, 4:05:06.500000"],
  ["-1 day, 23:00:00", "-1 day, 23:00:00"],
  ["-P1DT1H", "-2 days, 23:00:00"],
  ["90", "0:01:30"],
  ["soon", undefined],
])("the duration %j", (text, expected) => {
  expect(parseDuration(text)?.toString()).toBe(expected);
});

describe("inlined parameters", () => {
  test("can't start a comment or join a word", () => {
    expect(inlineParameters("1-%s LIKE%s %%s", [-1n, "\\"], "postgresql")).toBe("1- -1 LIKE E'\\\\' %s");
  });

  test("must be as many as the placeholders", () => {
    expect(() => inlineParameters("%s, %s", [1n], "sqlite")).toThrow(/2 placeholder/);
  });
});
