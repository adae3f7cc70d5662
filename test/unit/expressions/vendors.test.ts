import { describe, expect, test } from "vitest";
import { explain } from "../../../server/src/analysis/explain";
import { Asking } from "../analysis/asking";
import { check } from "../rules/check";

const asking = new Asking();

const IMPORTS = "import datetime as dt\nfrom django.db.models import *\nfrom shop.models import *\n";

describe("a database that is only compiled for", () => {
  test.for([
    ["mysql", "MySQL", "`shop_book`.`pages` > 300"],
    ["mariadb", "MariaDB", "`shop_book`.`pages` > 300"],
    ["oracle", "Oracle", '"SHOP_BOOK"."PAGES" > 300'],
  ] as const)("%s gets its own SQL, and SQLite's rows under that name", async ([vendor, title, condition]) => {
    const source = `${IMPORTS}Book.objects.filter(pages__gt=300).values("title")`;
    const [own, sqlite] = [await asking.report(source, { vendor }), await asking.report(source, { vendor: "sqlite" })];
    expect(own.runnableSql).toContain(condition);
    expect(own.statements[0]?.table?.rows.length).toBeGreaterThan(0);
    expect(own.statements[0]?.table?.rows).toEqual(sqlite.statements[0]?.table?.rows);
    expect(own.data).toBe(`${sqlite.data}, run on SQLite and not on ${title}`);
  });

  test("keeps its SQL where SQLite can't give the rows", async () => {
    const report = await asking.report(`${IMPORTS}Note.objects.filter(data__contains={"a": 1})`, { vendor: "mysql" });
    expect(report.status).toBe("ok");
    expect(report.runnableSql).toContain("JSON_CONTAINS");
    expect(report.data).toContain("not run: SQLite can't give this query's rows");
  });

  test("has no SQL for a write", async () => {
    const answer = await explain(...asking.about(`${IMPORTS}Book.objects.update(pages=1)`, { vendor: "oracle" }));
    expect(answer).toMatchObject({ status: "unknown", reason: "for Oracle, only statements that read are compiled" });
  });

  test.for([
    ["mysql", String.raw`name="O'Neill\\"`, String.raw`'O''Neill\\'`],
    ["oracle", String.raw`name="O'Neill\\"`, String.raw`'O''Neill\'`],
    ["oracle", "founded=dt.date(1990, 1, 2)", "DATE '1990-01-02'"],
  ] as const)("%s quotes %s its own way", async ([vendor, condition, literal]) => {
    const report = await asking.report(`${IMPORTS}Publisher.objects.filter(${condition})`, { vendor, run: "never" });
    expect(report.runnableSql).toContain(`= ${literal}`);
  });

  test.for([
    ["mysql", "Book.objects.filter(pk__in=Book.objects.order_by('pk')[:2])", "MySQL takes no sliced queryset"],
    ["mariadb", "Book.objects.values(x=Window(Lag('pages', default=0)))", "take no `default`"],
    ["mariadb", "Book.objects.select_for_update(of=['self'])", "doesn't take `of`"],
    ["oracle", "Book.objects.values(x=SHA224('title'))", "Oracle has no SHA224"],
  ] as const)("%s underlines %s, which PostgreSQL takes", async ([vendor, query, message]) => {
    const errors = async (on: typeof vendor | "postgresql") =>
      (await check(query, undefined, { vendor: on })).filter(({ severity }) => severity === "error");
    expect((await errors(vendor)).map((each) => each.message)).toEqual([expect.stringContaining(message)]);
    expect(await errors("postgresql")).toEqual([]);
  });
});
