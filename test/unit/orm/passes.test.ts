import { describe, expect, test } from "vitest";
import { call, name } from "../../../server/src/orm/expressions/build";
import { COUNT } from "../../../server/src/orm/functions/aggregates";
import { bind } from "../../../server/src/orm/query/bind";
import { draftOf } from "../../../server/src/orm/query/query";
import { groupKeys } from "../../../server/src/orm/statements/grouping";
import { expandOrdering } from "../../../server/src/orm/statements/order-terms";
import { numbered } from "../../../server/src/orm/statements/select-list";
import { writeSelect } from "../../../server/src/orm/statements/select-sql";
import { byStage } from "../../../server/src/orm/statements/stages";
import { planTotals } from "../../../server/src/orm/statements/totals";
import { separateWindows } from "../../../server/src/orm/statements/window-filter";
import { queries } from "./queries";

const built = queries();
const RANK = "RANK() OVER (ORDER BY book.pages)";

describe("byStage", () => {
  test.each([
    ["Q(pages=1)", { where: "book.pages = %s" }],
    ["Q(pages=1) & Q(n=1)", { where: "book.pages = %s", having: "COUNT(review.id) = %s" }],
    ["Q(pages=1) | Q(n=1)", { having: "(book.pages = %s OR COUNT(review.id) = %s)" }],
    ["~(Q(pages=1) | Q(n=1))", { where: "NOT (book.pages = %s)", having: "NOT (COUNT(review.id) = %s)" }],
    ["Q(pages=1) & Q(r=1)", { where: "book.pages = %s", windows: `${RANK} = %s` }],
    ["Q(n=1) | Q(r=1)", { windows: `(COUNT(review.id) = %s OR ${RANK} = %s)` }],
  ])("sorts %s", async (condition, expected) => {
    const { query, text } = await built(
      `Book.objects.alias(n=Count("reviews"), r=Window(Rank(), order_by="pages")).filter(${condition})`,
    );
    const { where, having, windows } = byStage(query.where, true);
    expect({ where: text(where), having: text(having), windows: text(windows) }).toEqual(expected);
  });
});

describe("expandOrdering", () => {
  test.each([
    ["title", ["title"]],
    ["-publisher", ["-id"]],
    ["reviews", ["relation", "-posted"]],
    ["-reviews", ["relation", "posted"]],
    ["reviews__pk", ["id"]],
  ])("spells out %s", async (path, expected) => {
    const terms = expandOrdering((await built("Book.objects.all()")).query, { path });
    expect(
      terms.map((term) => (term.kind === "column" ? (term.descending ? "-" : "") + term.route.field.name : term.kind)),
    ).toEqual(expected);
  });
});

describe("groupKeys", () => {
  test.each([
    ["Publisher.objects.annotate(n=Count('books'))", "postgresql", ["publisher.id"]],
    ["Category.objects.annotate(n=Count('children'))", "sqlite", ["category.slug", "category.parent_id"]],
    ["Book.objects.values('status').annotate(n=Count('pk')).order_by('pages')", "sqlite", [1, 1, "book.pages"]],
    ["Review.objects.values('stars').annotate(n=Count('pk'))", "sqlite", [1, 1]],
    ["Book.objects.values('status')", "sqlite", []],
  ] as const)("of %s on %s", async (source, vendor, expected) => {
    const { query, connection, text } = await built(source, vendor);
    const { items, ordering } = writeSelect(query, connection);
    const keys = groupKeys(query, { outputs: items, ordering }, connection);
    expect(keys.map(({ expression, position }) => position ?? text(expression))).toEqual(expected);
  });
});

describe("planTotals", () => {
  async function plan(source: string, counted: string) {
    const { query, sql, text } = await built(source);
    const draft = draftOf(query);
    const total = bind(draft, call(COUNT, [name(counted)]), { summary: true });
    const made = planTotals(draft, new Map([["total", total]]));
    return "query" in made ? [sql(made.query)] : [text(made.totals.get("total")), sql(made.rows)];
  }

  test.each([
    ["Book.objects.order_by('title')", "pages", ["SELECT COUNT(book.pages) AS total FROM book"]],
    ["Book.objects.annotate(p=F('pages'))", "p", ["SELECT COUNT(book.pages) AS total FROM book"]],
    ["Book.objects.all()[:3]", "pages", ["COUNT(__col1)", "SELECT book.pages AS __col1 FROM book LIMIT 3"]],
    [
      "Book.objects.annotate(n=Count('pk'), most=Max('pages')).order_by('title')",
      "n",
      ["COUNT(n)", "SELECT COUNT(book.id) AS n FROM book GROUP BY book.id"],
    ],
  ])("of %s", async (source, counted, expected) => expect(await plan(source, counted)).toEqual(expected));
});

describe("separateWindows", () => {
  test.each([
    ["annotate", `SELECT book.id AS id, ${RANK} AS r FROM book WHERE book.pages > %s`, "r = %s", undefined],
    ["alias", `SELECT book.id AS id, ${RANK} AS qual0 FROM book WHERE book.pages > %s`, "qual0 = %s", ["id"]],
  ])("after %s()", async (method, rows, condition, visible) => {
    const { query, connection, sql, text } = await built(
      `Book.objects.values("id").${method}(r=Window(Rank(), order_by="pages")).filter(pages__gt=1, r=1)`,
    );
    const { windows, ...earlier } = byStage(query.where, false);
    if (!windows) throw new Error("No condition is on a window");
    const after = separateWindows(query, { ...earlier, windows }, numbered(writeSelect(query, connection).items), []);
    expect([sql(after.rows), text(after.test), after.visible]).toEqual([rows, condition, visible]);
  });
});
