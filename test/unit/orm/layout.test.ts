import fc from "fast-check";
import { expect, test } from "vitest";
import type { Vendor } from "../../../server/src/orm/connection";
import { DIALECTS } from "../../../server/src/orm/dialects/dialects";
import { layOut } from "../../../server/src/orm/sql/layout/lay-out";
import { isSpace, tokensOf } from "../../../server/src/orm/sql/tokens";
import { COMPILED_SUITES, SUITES } from "../../conformance/recordings";

const laidOut = (sql: string, width: number, vendor: Vendor = "sqlite") =>
  layOut(sql, DIALECTS[vendor], width)
    .map(({ text }) => text)
    .join("");

/** Each is the layout, for a width of 36, of its own text on one line. */
test.each([
  [
    "a clause to a line",
    `SELECT "a"."id", "a"."n"
FROM "a"
WHERE ("n" > %s AND f("t", %s))
ORDER BY 1 ASC
LIMIT 3`,
  ],
  [
    "a long list fills its lines, and long conditions get one each",
    `SELECT "one", "two", "three",
  "four", "five"
FROM "a"
WHERE (
  "one" = %s
  AND "two" BETWEEN %s AND %s
  AND "three" = %s
)`,
  ],
  [
    "joins hang under FROM",
    `SELECT 1
FROM "a"
  INNER JOIN "b" ON ("x" = "y")
  LEFT OUTER JOIN "cc" T3
    ON ("a"."id" = T3."a_id")`,
  ],
  [
    "brackets around a subquery share their lines",
    `SELECT 1
FROM "a"
WHERE NOT (EXISTS(
  SELECT %s AS "a"
  FROM "b" U0
  LIMIT 1
))`,
  ],
  [
    "a CASE has a branch to a line, and a window a clause",
    `SELECT
  CASE
    WHEN "a" = %s THEN %s
    ELSE NULL
  END AS "c",
  RANK() OVER (
    PARTITION BY "b"
    ORDER BY "a" DESC
  ) AS "r"`,
  ],
  [
    "a set operator stands alone",
    `(SELECT 1)
UNION ALL
(SELECT 2)
ORDER BY 1`,
  ],
  [
    "a write",
    `INSERT INTO "a" ("x", "y")
VALUES (%s, %s), (%s, %s)
ON CONFLICT("x")
DO UPDATE SET "y" = EXCLUDED."y"
RETURNING "a"."id"`,
  ],
  [
    "raw SQL in lower case, with keywords that start no clause",
    `select extract(day from t), a.end
from a
where b is distinct from left(c, 1)`,
  ],
])("%s", (_, expected) => {
  const plain = expected.replace(/(?<=\()\n *|\n *(?=\))/g, "").replace(/\n */g, " ");
  expect(laidOut(plain, 36)).toBe(expected);
});

test.each<[Vendor, string]>([
  ["postgresql", `SELECT a, -- note\nb FROM a`],
  ["postgresql", `SELECT a =-- note\nb FROM a`],
  ["postgresql", `SELECT 'open  FROM a`],
  ["postgresql", `SELECT $$two  spaces$$ FROM a`],
  ["postgresql", `SELECT 'one'\n'text' FROM a`],
  ["postgresql", `SELECT (1 FROM a`],
  ["mysql", `SELECT a # note\nFROM a`],
  ["oracle", `SELECT q'[it's  it's]' FROM a`],
  ["sqlite", `SELECT ${"(".repeat(5000)}1${")".repeat(5000)} FROM a`],
])("SQL whose spacing may matter, or that can't be read, is left as it is (%#)", (vendor, sql) =>
  expect(laidOut(sql, 80, vendor)).toBe(sql),
);

test.each<[Vendor, string]>([
  ["sqlite", `'two\n    lines', [a  FROM b], '\\'`],
  ["postgresql", `E'it\\'s  FROM it\\'s'`],
  ["mysql", `'it\\'s  FROM it\\'s', \`a  FROM b\``],
])("quoted text keeps its spaces on %s", (vendor, list) =>
  expect(laidOut(`SELECT  ${list}  FROM a`, 80, vendor)).toBe(`SELECT ${list}\nFROM a`),
);

test("at any width, the layout of recorded SQL changes only the white space between tokens", () => {
  const recorded = [...SUITES, ...COMPILED_SUITES].flatMap(({ vendor, files }) =>
    files
      .flatMap(({ cases }) => cases.flatMap(({ recorded }) => recorded.statements))
      .map(({ sql }) => ({ sql, dialect: DIALECTS[vendor.replace(/-.*/, "") as Vendor] })),
  );
  expect(recorded.length).toBeGreaterThan(5000);
  const statements = fc.noBias(fc.nat(recorded.length - 1)).map((index) => recorded[index] ?? expect.unreachable());
  const property = fc.property(statements, fc.integer({ min: 1, max: 120 }), ({ sql, dialect }, width) => {
    const tokens = layOut(sql, dialect, width);
    const text = tokens.map((token) => token.text).join("");
    const words = (given: string) => tokensOf(given, dialect).flatMap((token) => (isSpace(token) ? [] : token.text));
    expect(text.replace(/\s/g, "")).toBe(sql.replace(/\s/g, ""));
    expect(words(text).join("\n")).toBe(words(sql).join("\n"));
    expect(tokens.filter((token) => !isSpace(token) && !sql.startsWith(token.text, token.at))).toEqual([]);
    if (/^SELECT "\w+"\."\w+" FROM /.test(sql)) expect(text).toMatch(/\nFROM\s/);
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
});
