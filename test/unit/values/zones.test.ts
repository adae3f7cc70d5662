import { expect, test } from "vitest";
import { Zone } from "../../../server/src/values/zone";

// The offsets are those that zoneinfo gives.
test.each([
  ["America/Vancouver", "2027-01-15", -7 * 3600],
  ["America/Asuncion", "2025-07-01", -3 * 3600],
  ["Europe/Oslo", "2024-07-01", 7200],
  ["Europe/Oslo", "9998-07-01", 7200],
  ["Europe/Oslo", "9998-01-01", 3600],
  ["Europe/London", "2024-01-01", 0],
  ["Asia/Tokyo", "0001-01-02", 33_539],
])("%s on %s", (key, day, offset) => {
  expect(Zone.named(key).offsetAt(Date.parse(`${day}T00:00Z`) / 1000)).toBe(offset);
});

test("the names are those of zoneinfo", () => {
  const names = [
    "US/Eastern",
    "EST5EDT",
    "Asia/Calcutta",
    "Factory",
    "asia/tokyo",
    "utc",
    "PST",
    "JST",
    "+01:00",
    "Asia_Tokyo",
    "",
  ];
  expect(names.filter((name) => Zone.find(name))).toEqual(names.slice(0, 4));
});
