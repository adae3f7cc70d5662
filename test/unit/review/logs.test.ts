import { expect, test } from "vitest";
import { agreement } from "../../../server/src/analysis/review/sql/compare";
import { loggedStatement } from "../../../server/src/analysis/review/sql/log-text";
import { shapeOf } from "../../../server/src/analysis/review/sql/shape";

const COLUMNS = `"b"."id", "b"."title"`;
const select = (seen: string, pages: string, limit = "21", columns = COLUMNS): string =>
  `SELECT ${columns} FROM "b" WHERE ("b"."seen" > ${seen} AND "b"."pages" IN (${pages})) ORDER BY "b"."title" ASC LIMIT ${limit}`;

const OWN = select("%s", "%s, %s");
const NUMBERED = select("$1", "$2, $3, $4");
const INLINED = select("'2024-01-01 00:00:00+00:00'::timestamp with time zone", " -1, 2.5");

function verdict(text: string, own = OWN, ownValue?: string): string {
  const { sql, values } = loggedStatement(text);
  const agreed = agreement(
    shapeOf(sql, (name) => values.get(name)),
    shapeOf(own, () => ownValue),
  );
  return !agreed ? "other" : agreed.different > 0 ? "other values" : agreed.extent;
}

test.each([
  ["PostgreSQL's log", `2026-03-02 09:14:07 UTC [88] a@b LOG:  duration: 4.8 ms  statement: ${INLINED}`],
  ["a log with details", `LOG:  execute <unnamed>: ${NUMBERED}\n2026-03-02 [88] DETAIL:  parameters: $1 = 'a'`],
  [
    "a log with a plan",
    `LOG:  duration: 9 ms  plan:\n\tQuery Text: ${INLINED}\n\tLimit  (cost=0.00..1.10 rows=1 width=4)`,
  ],
  ["syslog", `Mar  2 db postgres[88]: [5-1] LOG:  statement: ${INLINED.replace(" WHERE", "#012#011WHERE")}`],
  ["a CSV log", `2026-03-02,"app","site",88,"SELECT",LOG,00000,"statement: ${INLINED.replaceAll('"', '""')}",,,"psql"`],
  ["a JSON log", JSON.stringify({ ps: "SELECT", message: `statement: ${INLINED}`, pid: 88 })],
  ["a cursor", `DECLARE "_django_curs_1_sync_1" NO SCROLL CURSOR WITH HOLD FOR ${INLINED}`],
  ["pg_stat_statements", select("$1", "$2 /*, ... */", "$3")],
  ["a row of psql", ` 12 | ${NUMBERED} | 104.2 | 7`],
  ["Sentry", "SELECT .. FROM b WHERE (seen > %s AND pages IN (%s)) ORDER BY title ASC LIMIT %s"],
  ["the debug toolbar", select("'x'", "1, 2, ...", "21", "•••").replaceAll(/ (FROM|WHERE|AND)/g, "\n   $1")],
  ["a shortened list of columns", select("?", "?", "?", `"b"."id", …`)],
  ["Django's log", `(0.001) ${INLINED}; args=(1, 2); alias=default`],
  ["connection.queries", `[{'sql': '${INLINED.replaceAll("'", "\\'")}', 'time': '0.001'}]`],
  ["str(query)", select("2024-01-01 10:00:00+00:00", "1, 2")],
  ["sqlcommenter", `${NUMBERED} /*controller='index',route='%2F'*/;`],
  ["MySQL", INLINED.replaceAll('"', "`")],
  ["lower case", NUMBERED.toLowerCase()],
])("reads %s", (_, text) => expect(verdict(text)).toBe("whole"));

test("a statement agrees wherever it is cut, and is never taken for the whole", () => {
  for (const sql of [NUMBERED, INLINED]) {
    for (let end = 12; end < sql.lastIndexOf(" "); end++) {
      for (const text of [sql.slice(0, end), `${sql.slice(0, end)}...`])
        expect([text, verdict(text)]).toEqual([text, "start"]);
    }
  }
});

test("tells other statements and other values apart", () => {
  for (const [from, to] of [
    [">", ">="],
    ["ASC", "DESC"],
    [`"seen"`, `"sold"`],
    [`"b"."id", `, ""],
    [" IN", " NOT IN"],
  ] as const) {
    expect(verdict(NUMBERED.replace(from, to))).toBe("other");
  }
  expect(verdict(`${NUMBERED.replace(" LIMIT 21", "")};`)).toBe("other");
  expect(verdict(select("$1", "$2", "1"))).toBe("other values");
  const details = (value: string): string => `${NUMBERED}\nDETAIL:  Parameters: $1 = '${value}'`;
  expect([verdict(details("it''s"), OWN, "it's"), verdict(details("b"), OWN, "a")]).toEqual(["whole", "other values"]);
});

test("an INSERT of any number of rows is one shape", () => {
  const insert = (rows: string): string => `INSERT INTO "b" ("x", "y") ${rows} RETURNING "b"."id"`;
  for (const rows of [
    "VALUES (NULL, true), (E'\\'', '{1}'::int[])",
    "SELECT * FROM UNNEST(('{a}')::text[], ($2)::integer[])",
  ]) {
    expect(verdict(insert(rows), insert("VALUES (%s, %s)"))).toBe("whole");
  }
});

test("says why a text is no statement", () => {
  expect(() => loggedStatement(" \n")).toThrow("the text is empty");
  for (const text of ["hello world", "please select a book from the list", "Book.objects.select_related()", "SELECT"]) {
    expect(() => loggedStatement(text)).toThrow("is not SQL");
  }
  expect(() => loggedStatement("LOG:  statement: COMMIT")).toThrow("No query sends COMMIT");
  expect(loggedStatement("select id from books").sql).toBe("select id from books");
});

test("a value of many megabytes is read", () => {
  const value = "x".repeat(9_000_000);
  const { sql } = loggedStatement(`LOG:  statement: SELECT "a" FROM "t" WHERE "b" = '${value}'`);
  expect(shapeOf(sql).terms.at(-1)?.value).toHaveLength(value.length);
});
