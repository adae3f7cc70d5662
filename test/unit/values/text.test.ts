import { expect, test } from "vitest";
import { dumpJson, parseJson } from "../../../server/src/values/json";
import { pythonRegex } from "../../../server/src/values/regex";
import { pythonRepr } from "../../../server/src/values/repr";
import { Uuid } from "../../../server/src/values/uuid";

test("JSON keeps large integers, floats, the order of keys and any key", () => {
  const text = '{"2": 1.0, "1": 12345678901234567890, "__proto__": [null, true, "\\u00e9"]}';
  expect(dumpJson(parseJson(text))).toBe(text);
});

test("malformed JSON is reported with its place", () => {
  expect(() => parseJson('[1,\n {"a" 2}]')).toThrow('The JSON needs ":" at line 2, column 7.');
  expect(() => parseJson("[".repeat(5000))).toThrow(/nested more than/);
});

test("repr picks quotes and escapes as Python does", () => {
  const values = ["it's", `'"`, "é\n\u00a0", new Uint8Array([0, 65])];
  expect(pythonRepr(values)).toBe(String.raw`["it's", '\'"', 'é\n\xa0', b'\x00A']`);
});

test.each([
  [String.raw`^\w+$`, "Über", true],
  [String.raw`(?a)^\w+$`, "Über", false],
  ["a$", "a\n", true],
  [String.raw`a\Z`, "a\n", false],
  ["(?P<x>a)(?P=x)", "aa", true],
  ["[]a]{,2}b", "]b", true],
  [String.raw`[^\W\d]`, "1_", true],
  ["(?ix) a \\ b # comment", "A B", true],
])("the pattern %s on %j is %s", (pattern, text, matches) => {
  expect(pythonRegex(pattern).test(text)).toBe(matches);
});

test("a malformed pattern raises, and one that can't be translated says so", () => {
  expect(() => pythonRegex("[a")).toThrow(/never closed/);
  expect(() => pythonRegex("a++")).toThrow(/aren't supported/);
});

test("a UUID is read in each of its spellings", () => {
  const text = "12345678-1234-5678-1234-567812345678";
  expect([`{${text}}`, `urn:uuid:${text}`, text.replaceAll("-", "")].map((each) => String(Uuid.parse(each)))).toEqual([
    text,
    text,
    text,
  ]);
  expect(Uuid.parse("1234")).toBeUndefined();
});
