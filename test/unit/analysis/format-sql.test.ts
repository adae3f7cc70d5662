import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { formatSql } from "../../../server/src/analysis/report/format-sql";
import { ROOT } from "../../support/build";

test("a clause to a line", () => {
  const sql = `SELECT "a"."id", "a"."n" FROM "a" WHERE ("a"."n" > %s AND django_time_diff("a"."t", %s)) ORDER BY 1 ASC`;
  expect(formatSql(sql, "sqlite", 80).split("\n")).toEqual([
    `SELECT "a"."id", "a"."n"`,
    `FROM "a"`,
    `WHERE ("a"."n" > %s AND django_time_diff("a"."t", %s))`,
    `ORDER BY 1 ASC`,
  ]);
});

test("a long list fills its lines, and long conditions get one each", () => {
  const sql = `SELECT "one", "two", "three", "four", "five" FROM "a" WHERE ("one" = %s AND "two" = %s AND "three" = %s)`;
  expect(formatSql(sql, "sqlite", 30).split("\n")).toEqual([
    `SELECT "one", "two", "three",`,
    `  "four", "five"`,
    `FROM "a"`,
    `WHERE (`,
    `  "one" = %s`,
    `  AND "two" = %s`,
    `  AND "three" = %s`,
    `)`,
  ]);
});

test.each([`SELECT 'two\n    lines' FROM a`, `SELECT a, -- note\nb FROM a`, `SELECT 'open FROM a`])(
  "SQL that joining lines would change is left as it is: %s",
  (sql) => expect(formatSql(sql, "postgresql", 80)).toBe(sql),
);

test.each(["sqlite", "postgresql"] as const)(
  "Django's SQL for %s is formatted, and only its spacing changes",
  (vendor) => {
    const selects = ["aggregation", "expressions", "json_fields", "timezones"]
      .flatMap((stem) =>
        readFileSync(path.join(ROOT, `test/recorded/bookshop/expected/${vendor}/${stem}.jsonl`), "utf8")
          .trim()
          .split("\n"),
      )
      .flatMap((line) => (JSON.parse(line) as { statements: { sql: string }[] }).statements.map(({ sql }) => sql))
      .filter((sql) => sql.includes(" FROM "));
    expect(selects.length).toBeGreaterThan(100);
    for (const sql of selects) {
      const formatted = formatSql(sql, vendor, 86);
      expect(formatted, sql).toMatch(/\nFROM /);
      expect(formatted.replaceAll(/\s/g, "")).toBe(sql.replaceAll(/\s/g, ""));
    }
  },
);
