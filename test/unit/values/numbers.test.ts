import { expect, test } from "vitest";
import { Decimal } from "../../../server/src/values/decimal";
import { datumKey } from "../../../server/src/values/equality";
import { floatRepr, floorDivide, floorModulo, parseInteger, parseReal } from "../../../server/src/values/numbers";

test.each([
  ["1.50", "plus", "2.5", "4.00"],
  ["1.30", "times", "1.20", "1.5600"],
  ["1", "dividedBy", "3", "0.3333333333333333333333333333"],
  ["2.400", "dividedBy", "2", "1.200"],
  ["1E+3", "dividedBy", "10", "1E+2"],
  ["-7", "integerDivide", "2", "-3"],
  ["-7", "modulo", "2.0", "-1.0"],
  ["1.10", "power", "2", "1.2100"],
] as const)("Decimal %s %s %s is %s", (left, operation, right, expected) => {
  expect(Decimal.of(left)[operation](Decimal.of(right)).toString()).toBe(expected);
});

test("a decimal rounds half to even, and refuses more digits than it may have", () => {
  expect(["2.665", "2.675"].map((text) => Decimal.of(text).quantize(-2).toString())).toEqual(["2.66", "2.68"]);
  expect(() => Decimal.of("1000").quantize(-2, "ROUND_HALF_EVEN", 5)).toThrow(/more than 5 digits/);
  expect(Decimal.of(0.1).toString()).toBe("0.1000000000000000055511151231257827021181583404541015625");
});

test("floats are written as Python writes them", () => {
  const texts = ["1.0", "1e+16", "1e-05", "0.0001", "-0.0", "inf", "1.5e+300"];
  expect([1, 1e16, 1e-5, 1e-4, -0, Infinity, 1.5e300].map(floatRepr)).toEqual(texts);
});

test("integer division rounds down", () => {
  expect([floorDivide(-7n, 2n), floorModulo(-7n, 2n), floorModulo(7n, -2n)]).toEqual([-4n, 1n, -1n]);
});

test("numbers are read as Python reads them", () => {
  expect([" 1_000 ", "1.0", "", "0x1"].map(parseInteger)).toEqual([1000n, undefined, undefined, undefined]);
  expect([".5", "1e3", "-Inf", "1_"].map(parseReal)).toEqual([0.5, 1000, -Infinity, undefined]);
});

test("equal numbers of any type share a key, and text doesn't", () => {
  expect(new Set([1n, 1, true, Decimal.of("1.00")].map(datumKey)).size).toBe(1);
  expect(datumKey("1")).not.toBe(datumKey(1n));
});
