import { expect, test } from "vitest";
import { type Answer, type Case, difference, disagreement, isExact, same, whole } from "./compare";

test.each([
  // want, got, as cells, as parameters
  [1, 1 + 1e-13, true, true],
  [1, 1 + 1e-11, false, false],
  [1e14, 1e14 + 1, false, false],
  ["9007199254740993", "9007199254740992", false, false],
  ["007", "7", false, false],
  ["1e999", "1", false, false],
  ["[9007199254740993]", "[9007199254740992]", false, false],
  ["[9007199254740993]", "[ 9007199254740993 ]", false, true],
  ["2024-02-30T00:00:00", "2024-03-01T00:00:00", false, false],
  ["00:60", "01:00", false, false],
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

test("no rows is not the same as rows that weren't fetched", () => {
  const empty = { ...recorded, statements: [{ ...statement, rows: [] }] };
  expect(difference(empty, answerWith({ rows: undefined }))).toMatch(/^rows/);
});

const update = { sql: "UPDATE a SET b = 1", params: [], changed: 1 };
const story: Case = { ...recorded, def: 1, earlier: [update] };

test("a whole story has its statements in order", () => {
  expect(difference(whole(story), { status: "ok", statements: [update, statement] })).toBeUndefined();
  expect(difference(whole(story), { status: "ok", statements: [statement, update] })).toMatch(/^sql/);
});

test("two recordings of a story may disagree before its last statement", () => {
  expect(disagreement(story, story)).toBeUndefined();
  expect(disagreement(story, { ...story, earlier: [{ ...update, changed: 2 }] })).toMatch(/^changed/);
  expect(disagreement(story, { ...whole(story) })).toMatch(/^number of earlier/);
  expect(disagreement(story, { ...story, error: "ValueError" })).toMatch(/^error/);
});

test("an exact answer says that it assumes nothing, and has no gaps", () => {
  const answers = [{ assumptions: [] }, { assumptions: ["a"] }, { assumptions: [], gaps: ["a"] }, {}];
  expect(answers.map(isExact)).toEqual([true, false, false, false]);
});
