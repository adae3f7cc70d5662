import { describe, expect, test } from "vitest";
import { DateTime } from "../../../server/src/values/datetime";
import { rowsOf, view, Views } from "./views";

const views = new Views();

describe.each(["sqlite", "postgresql"] as const)("on %s", (vendor) => {
  const ask = (inputs: Record<string, string>, ...lines: string[]) =>
    views.explain(view(...lines), { vendor, data: "fixtures", inputs: new Map(Object.entries(inputs)) });

  test.each([
    ["pk__in", "[1, 2, 3]", `"id" IN (%s, %s, %s)`],
    ["title__in", `("a, b", 'c')`, `"title" IN (%s, %s)`],
    ["rating", "None", `"rating" IS NULL`],
    ["in_print", "False", `WHERE NOT "shop_book"."in_print"`],
    ["in_print", "True", `WHERE "shop_book"."in_print"`],
  ])("%s=%s, when typed, shapes the SQL", async (lookup, key, sql) => {
    const answer = await ask({ key }, `Book.objects.filter(${lookup}=key).values("id")  # ?`);
    expect(answer.statements[0]?.sql).toContain(sql);
    expect(answer.problems).toEqual([]);
  });

  test("a flag that is no parameter is still offered as an input", async () => {
    const { inputs } = await ask({}, "Book.objects.filter(in_print=key).count()  # ?");
    expect(inputs).toMatchObject([{ name: "key", value: true, sample: true }]);
  });

  test("two loops with one name have an input each", async () => {
    const answer = await ask(
      { n: "2", "n#2": "3" },
      "rows = Book.objects.order_by('id').values('id')",
      "for n in key.lows:",
      "  rows = rows.filter(pk__gte=n)",
      "for n in key.highs:",
      "  rows = rows.filter(pk__lte=n)",
      "list(rows)  # ?",
    );
    expect(rowsOf(answer)).toEqual(["2", "3"]);
  });

  test("Now() follows the now that is set, and text that names a clock stays text", async () => {
    const source = view(
      "from django.db.models.expressions import RawSQL",
      "from django.db.models.functions import Now",
      `Book.objects.filter(pk=1).values(at=Now(), text=RawSQL("('CURRENT_TIMESTAMP') || ('NOW')", []))  # ?`,
    );
    const now = DateTime.fromIso("2001-02-03T04:05:00+00:00");
    const answer = await views.explain(source, { vendor, data: "fixtures", now, allowsRawSql: true });
    expect(rowsOf(answer)).toEqual(["2001-02-03 04:05:00+00:00|CURRENT_TIMESTAMPNOW"]);
  });
});
