import { expect, test } from "vitest";
import { type Answer, type Case, difference, same } from "./compare";

test.each([
  // want, got, as cells, as parameters
  [1, 1 + 1e-12, true, true],
  [1, 1.001, false, false],
  ["1.50", "1.5", true, true],
  ["1", 1, false, true],
  [true, 1, false, true],
  [true, "true", false, false],
  [null, undefined, false, false],
  [null, 0, false, false],
  ["PT5400.000000S", "PT5400S", true, true],
  ["2024-01-01T01:00:00+01:00", "2024-01-01T00:00:00+00:00", false, true],
  ["2024-01-01T00:00:00", "2024-01-01T00:00:00+00:00", false, false],
  ["2024-01-01T00:00:00.000001", "2024-01-01T00:00:00", false, false],
  ["2024-01-01", "2024-01-01T00:00:00", false, false],
  ['{"a": 1}', '{"a":1}', false, true],
  [{ a: 1 }, { a: 1, b: 2 }, false, false],
  [[1], [1, 2], false, false],
])("%j against %j", (want, got, asCells, asParameters) => {
  expect([same(want, got), same(want, got, true)]).toEqual([asCells, asParameters]);
});

const statement = { sql: "SELECT a WHERE b = %s", params: [1], rows: [[1], [2]] };
const recorded: Case = { line: 1, endLine: 1, source: "", statements: [statement] };
const answerWith = (change: object): Answer => ({ status: "ok", statements: [{ ...statement, ...change }] });

test("rows may come in any order", () => {
  expect(difference(recorded, answerWith({ rows: [[2], [1]] }))).toBeUndefined();
});

test.each<[string, Answer]>([
  ["status", {}],
  ["status", { status: "unknown" }],
  ["error", { ...answerWith({}), status: "error", error: { type: "ValueError", message: "" } }],
  ["number", { status: "ok", statements: [statement, statement] }],
  ["sql", answerWith({ sql: "SELECT a WHERE b > %s" })],
  ["params", answerWith({ params: [2] })],
  ["rows", answerWith({ rows: [[1], [1]] })],
  ["rows", answerWith({ rows: [[1], [2], [2]] })],
  ["rows", answerWith({ rows: undefined })],
  ["changed", answerWith({ changed: 0 })],
])("notices a wrong %s", (what, answer) => {
  expect(difference(recorded, answer)).toMatch(new RegExp(`^${what}`));
});
