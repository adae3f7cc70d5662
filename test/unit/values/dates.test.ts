import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CivilDate } from "../../../server/src/values/date";
import { DateTime } from "../../../server/src/values/datetime";
import { Duration } from "../../../server/src/values/duration";
import { Zone } from "../../../server/src/values/zone";

const wall = (text: string, zone: string, fold = 0) => DateTime.fromIso(text).replace({ zone: Zone.named(zone), fold });

describe("a wall time", () => {
  test.each([
    ["2024-10-27T02:30", "Europe/Berlin", 0, "2024-10-27T02:30:00+02:00", "repeated"],
    ["2024-10-27T02:30", "Europe/Berlin", 1, "2024-10-27T02:30:00+01:00", "repeated"],
    ["2024-03-31T02:30", "Europe/Berlin", 0, "2024-03-31T02:30:00+01:00", "skipped"],
    ["2024-03-31T02:30", "Europe/Berlin", 1, "2024-03-31T02:30:00+02:00", "skipped"],
    ["2018-11-04T00:00", "America/Sao_Paulo", 0, "2018-11-04T00:00:00-03:00", "skipped"],
    ["2024-04-07T01:45", "Australia/Lord_Howe", 1, "2024-04-07T01:45:00+10:30", "repeated"],
    ["2011-12-30T12:00", "Pacific/Apia", 0, "2011-12-30T12:00:00-10:00", "skipped"],
    ["2024-06-01T12:00:00.000001", "Asia/Kathmandu", 0, "2024-06-01T12:00:00.000001+05:45", undefined],
    ["1880-01-01T00:00", "Europe/Berlin", 0, "1880-01-01T00:00:00+00:53:28", undefined],
  ])("%s in %s with fold %i is %s", (text, zone, fold, iso, anomaly) => {
    const moment = wall(text, zone, fold);
    expect([moment.isoformat(), moment.anomaly]).toEqual([iso, anomaly]);
  });

  test("moves by the clock within one zone, and by the instant between two", () => {
    const before = wall("2024-03-30T12:00", "Europe/Berlin");
    const after = before.plus(Duration.of({ days: 1 }));
    expect(after.isoformat()).toBe("2024-03-31T12:00:00+02:00");
    expect(after.since(before).toString()).toBe("1 day, 0:00:00");
    expect(after.astimezone(Zone.UTC).since(before).toString()).toBe("23:00:00");
  });

  test("can't be compared with a naive one", () => {
    expect(() => wall("2024-01-01", "UTC").compare(DateTime.fromIso("2024-01-01"))).toThrow(/naive/);
  });
});

test("every instant survives a trip through any zone, and through its text", () => {
  const zones = ["Europe/Berlin", "Australia/Lord_Howe", "America/Sao_Paulo", "Asia/Kathmandu", "America/St_Johns"];
  const instants = fc.bigInt({ min: -3_000_000_000_000_000n, max: 4_000_000_000_000_000n });
  const survives = (instant: bigint, zone: string) =>
    DateTime.fromIso(DateTime.fromInstant(instant, Zone.named(zone)).isoformat()).instant === instant;
  fc.assert(fc.property(instants, fc.constantFrom(...zones), survives), { seed: 1, numRuns: 300 });
});

test.each([
  ["2021-01-03", { year: 2020, week: 53, weekday: 7 }],
  ["2024-12-30", { year: 2025, week: 1, weekday: 1 }],
  ["0001-01-01", { year: 1, week: 1, weekday: 1 }],
])("the ISO week of %s", (text, expected) => {
  expect(CivilDate.fromIso(text).isoCalendar()).toEqual(expected);
});

test("dates that don't exist are refused", () => {
  expect(() => new CivilDate(1900, 2, 29)).toThrow("The day must be from 1 to 28, not 29.");
  expect(() => new CivilDate(9999, 12, 31).plusDays(1)).toThrow(/outside the years/);
  expect(Zone.find("Mars/Olympus")).toBeUndefined();
});

test.each([
  [{ microseconds: -1 }, "-1 day, 23:59:59.999999", "PT-0.000001S"],
  [{ weeks: 1, hours: 1.5 }, "7 days, 1:30:00", "PT610200S"],
  [{ microseconds: 2.5 }, "0:00:00.000002", "PT0.000002S"],
])("the duration %o", (amounts, text, iso) => {
  expect([Duration.of(amounts).toString(), Duration.of(amounts).isoformat()]).toEqual([text, iso]);
});
