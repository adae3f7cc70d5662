import path from "node:path";
import { describe, expect, test } from "vitest";
import { detailOf } from "../../../server/src/analysis/details/detail";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import { traceJson } from "../../../server/src/analysis/report/json";
import type { PlanReport } from "../../../server/src/analysis/report/types";
import { traceFunction } from "../../../server/src/analysis/trace-function";
import { planText } from "../../../server/src/cli/plan-text";
import { temporaryFolder } from "../../support/build";
import { MODELS, writeProject } from "../../support/project";
import { fixed, flat, Planning } from "./planning";

const planning = new Planning();
const folder = temporaryFolder();
const withoutName = (index: string) => index.replace(/, name="\w+"\)$/, ")");
const advised = ({ advice }: PlanReport) => advice.map(({ index }) => withoutName(index)).sort();

describe("on PostgreSQL", () => {
  const plan = (source: string, root?: string) =>
    planning.plan(source, { vendor: "postgresql", plan: { rows: 4000 } }, root);

  test("a plan has rows, its costliest node, links to the Python, and one sentence", async () => {
    const source = `Book.objects.filter(title="Dune").order_by("-pages")`;
    const report = await plan(source);
    const [{ summary, nodes } = { nodes: [] }] = report.plans;
    expect(summary).toBe("Reads all 4,000 books to return 3.");
    const python = flat(nodes).map(({ label, region, rows }) => [
      label,
      rows,
      region && source.slice(region.column - 1, region.endColumn - 1),
    ]);
    expect(python).toEqual([
      ["Sort", 3, `.order_by("-pages")`],
      ["Seq Scan on shop_book", 3, `title="Dune"`],
    ]);
    expect(flat(nodes).filter(({ isCostliest }) => isCostliest)).toHaveLength(1);
    expect(report.advice).toMatchObject([
      { model: "shop.Book", index: `models.Index(fields=["title"], name="shop_book_title_idx")` },
    ]);
    expect(planText(report)).toMatch(
      /^Plan: Reads all.*1 estimated.*← test.querysight:1 title="Dune".*makemigrations.*Cost \d+ → .*synthetic/s,
    );
  });

  test.each([
    [`Book.objects.filter(status="sale").order_by("-published")[:5]`, `models.Index(fields=["status", "published"])`],
    [`Book.objects.order_by("pages", "-price")[:5]`, `models.Index(fields=["pages", "-price"])`],
    [`Book.objects.filter(title__iexact="dune")`, `models.Index(Upper("title"))`],
    [
      `Book.objects.filter(title__startswith="Dune")`,
      `models.Index(fields=["title"], opclasses=["varchar_pattern_ops"])`,
    ],
    [`Book.objects.filter(title__icontains="dragon")`, `GinIndex(OpClass(Upper("title"), name="gin_trgm_ops"))`],
    [`Book.objects.filter(price=12).update(pages=1)`, `models.Index(fields=["price"])`],
    [`Review.objects.filter(book__title="Dune")`, `models.Index(fields=["title"])`],
    [`Review.objects.filter(hidden=True).count()`, `models.Index(fields=["id"], condition=models.Q(hidden=True))`],
    [`Note.objects.filter(data__kind="x")`, `models.Index(models.F("data__kind"))`],
    [`Note.objects.filter(data__contains={"a": 1})`, `GinIndex(fields=["data"])`],
    [`Display.objects.filter(topics__contains=["x", "y"])`, `GinIndex(fields=["topics"])`],
    [
      `Book.objects.filter(Q(title="a") | Q(price=3))`,
      `models.Index(fields=["price"])`,
      `models.Index(fields=["title"])`,
    ],
  ])("%s is advised %s", async (source, ...indexes) => {
    const report = await plan(source);
    expect(advised(report)).toEqual(indexes);
    expect(report.plans[0]?.summary).not.toContain("none");
    for (const { costBefore, costAfter } of report.advice) expect(costAfter * 2).toBeLessThanOrEqual(costBefore);
  });

  test.each([
    `Book.objects.filter(pk=7)`,
    `Book.objects.filter(publisher_id=7).order_by("title")`,
    `Book.objects.filter(in_print=True, status="sale")`,
    `Book.objects.filter(pages__gt=100)`,
    `Book.objects.filter(title__icontains="a")[:10]`,
    `Book.objects.order_by("title")`,
    `Label.objects.filter(text__startswith="dune")`,
    `Book.objects.create(title="x", pages=1, price=1, publisher_id=1)`,
  ])("%s is advised nothing", async (source) => {
    const { plans, advice } = await plan(source);
    expect(plans.map(({ reason, rewrites }) => [reason, rewrites])).toEqual([[undefined, []]]);
    expect(advice).toEqual([]);
  });

  test.each([
    [`Book.objects.filter(published__date=date(2024, 3, 1))`, /"published" >= %s AND .*"published" < %s/, 1],
    [`Book.objects.order_by("-id")[3000:3020]`, /"id" < \(%s\) ORDER BY .* LIMIT 20$/, 0],
    [`found = Book.objects.filter(pages__gt=100).count() > 0`, /^SELECT %s AS "a" .* LIMIT 1$/, 0],
  ])("%s gets a rewrite", async (source, sql, indexes) => {
    const { plans, advice } = await plan(source);
    const [rewrite] = plans[0]?.rewrites ?? [];
    expect(advice).toEqual([]);
    expect(rewrite?.plan.sql).toMatch(sql);
    expect(rewrite?.plan.advice).toHaveLength(indexes);
  });

  test("values for two tables go into rows that are joined", async () => {
    const { plans } = await plan(`Book.objects.filter(title="Dune", publisher__name="Tor")`);
    expect(plans[0]?.summary).toMatch(/to return 3\.$/);
  });

  test("a write reads the rows that its filter turns away too", async () => {
    const { plans } = await plan(`Book.objects.filter(id__lte=200, title="Dune").update(pages=1)`);
    expect(plans[0]?.summary).toBe("Reads about 200 of 4,000 books through `shop_book_pkey` to update about 1.");
  });

  test("the nodes of a subquery are not linked to the clauses around it", async () => {
    const latest = `Subquery(Review.objects.filter(book=OuterRef("pk")).values("posted")[:1])`;
    const { plans } = await plan(`Book.objects.annotate(last=${latest})[:20]`);
    const limits = flat(plans[0]?.nodes ?? []).filter(({ label }) => label.endsWith("Limit"));
    expect(limits.map(({ label, python }) => [label, python])).toEqual([
      ["Limit", "[:20]"],
      [expect.stringMatching(/^SubPlan \w+: Limit$/), `book=OuterRef("pk")`],
    ]);
  });

  test("a count that is used as a number gets none", async () => {
    expect((await plan(`many = Book.objects.count() > 5`)).plans[0]?.rewrites).toEqual([]);
  });

  test("an index that serves several statements takes the place of their own", async () => {
    const report = await plan(`Book.objects.order_by("pages")[:5]\nBook.objects.order_by("pages", "-price")[:5]`);
    expect(advised(report)).toEqual([`models.Index(fields=["pages", "-price"])`]);
    expect(planText(report)).toMatch(/Advice for plans 1, 2: .*Serves 2 statements/s);
  });

  test("a model of Django's own gets a note, since its Meta can't be changed", async () => {
    const { advice, plans } = await plan(`User.objects.filter(email="a@b.org")`);
    expect(advice).toEqual([]);
    expect(plans[0]?.notes.join()).toMatch(/auth\.User is not one of.*CREATE INDEX "auth_user_email_idx"/);
  });

  test("a value that was put into the rows is gone for the next plan", async () => {
    await plan(`Book.objects.filter(title="Dune")`);
    const { plans } = await plan(`Book.objects.raw("SELECT id FROM shop_book WHERE title = 'Dune'")`);
    expect(plans[0]?.summary).toBe("Reads all 4,000 books to return none.");
  });

  const INDEX = `models.Index(fields=["code"], name="shop_item_code_idx")`;
  const BASE = `class Base(models.Model):\n    at = models.IntegerField()\n    class Meta:\n        abstract = True\n        indexes = [models.Index(fields=["at"])]\n`;
  const FIELD = `    code = models.CharField(max_length=40)  # unique one day\n`;
  const META = `class Item(models.Model):\n${FIELD}    class Meta:\n`;
  const LIST = `        indexes = [\n            ${INDEX},\n        ]\n`;
  const INHERITED = LIST.replace("[\n", "[\n            *Base.Meta.indexes,\n");
  const OTHER = `models.Index(fields=["-id"], name="newest")`;
  const fixRoot = writeProject(folder, { "shop/fixtures/books.json": null });

  // `«old|new»` marks what the fix changes.
  test.each([
    ["no Meta", `class Item(models.Model):\n${FIELD}«|\n    class Meta:\n${LIST}»\n    def f(self):\n        pass\n`],
    ["a Meta", `${META}        ordering = ["id"]\n«|${LIST}»`],
    ["an abstract base", `${BASE}class Item(Base):\n${FIELD}«|\n    class Meta(Base.Meta):\n${INHERITED}»`],
    [
      "an inherited Meta",
      `${BASE}class Item(Base):\n${FIELD}    class Meta(Base.Meta):\n        pass\n«|${INHERITED}»`,
    ],
    ["a list on one line", `${META}        indexes = [${OTHER}«|, ${INDEX}»]\n`],
    [
      "a list of lines",
      `${META}        indexes = [\n            ${OTHER}«|,»  # why\n«|            ${INDEX},\n»        ]\n`,
    ],
    ["an empty tuple", `${META}        indexes = («|${INDEX},»)\n`],
    ["an item in brackets", `${META}        indexes = «|[*(»[(${OTHER})]«|), ${INDEX}]»\n`],
    [
      "a list that a condition replaces",
      `${META}        indexes = []\n        if models:\n            indexes = [${OTHER}]\n«|${LIST.replace("[\n", "[\n            *indexes,\n")}»`,
    ],
    [
      "a generic base",
      `from typing import Generic, TypeVar\n${BASE.replace("Model)", 'Model, Generic[TypeVar("T")])')}class Item(Base[int]):\n${FIELD}«|\n    class Meta(Base.Meta):\n${INHERITED}»`,
    ],
    ["a name", `SHARED = []\n${META}        indexes = «|[*»SHARED«|, ${INDEX}]»\n`],
  ])("the fix adds the index to a model with %s", async (_, marked) => {
    const [before = "", after] = ["$1", "$2"].map(
      (side) => `from django.db import models\n${marked.replaceAll(/«(.*?)\|(.*?)»/gs, side)}`,
    );
    const [file, query] = [path.join(fixRoot, "shop/models.py"), `Item.objects.filter(code="x")`];
    planning.edit(file, before);
    const [{ fix } = {}] = (await plan(query, fixRoot)).advice;
    expect(fix && fixed(fix, before)).toBe(after);
    planning.edit(file, after);
    const { advice, plans } = await plan(query, fixRoot);
    expect([advice, plans[0]?.summary]).toEqual([
      [],
      "Reads 3 of 4,000 items through `shop_item_code_idx` to return 3.",
    ]);
  });

  test.each([
    [
      "a Meta that is assigned",
      `class Shared:\n    db_table = "items"\nclass Item(models.Model):\n${FIELD}    Meta = Shared\n`,
    ],
    ["indexes under a condition", `${META}        if models:\n            indexes = [${OTHER}]\n`],
    ["a base from a call", `${BASE}def base():\n    return Base\nclass Item(base()):\n${FIELD}`],
  ])("there is no fix that might hide the options of %s", async (_, models) => {
    planning.edit(path.join(fixRoot, "shop/models.py"), `from django.db import models\n${models}`);
    const { advice } = await plan(`Item.objects.filter(code="x")`, fixRoot);
    expect(advice.map(({ fix }) => fix)).toEqual([undefined]);
  });

  const JOB = `from django.db import models
class Job(models.Model):
    batch = models.IntegerField()
    code = models.CharField(max_length=40)
    processed = models.DateTimeField(null=True)
    next_run = models.DateTimeField()
    class Meta:
        indexes = [models.Index(fields=["batch", "code"], name="batch_code")]
`;

  test.each([
    [
      `Job.objects.filter(processed=None).count()`,
      `models.Index(fields=["id"], condition=models.Q(processed__isnull=True))`,
    ],
    [`Job.objects.filter(next_run__lt=timezone.now())`, `models.Index(fields=["next_run"])`],
    [`Job.objects.filter(code__iexact="x").first()`, `models.Index(Upper("code"), models.F("id"))`],
    [`Job.objects.filter(code="x")`, `models.Index(fields=["code"])`],
  ])("in a queue, %s is advised %s", async (source, index) => {
    planning.edit(path.join(fixRoot, "shop/models.py"), JOB);
    const report = await planning.plan(source, { vendor: "postgresql", plan: { rows: 20_000 } }, fixRoot);
    expect(advised(report)).toEqual([index]);
  });
});

describe("on SQLite", () => {
  const plan = (source: string, options: Partial<ExplainOptions> = {}, root?: string) =>
    planning.plan(source, { plan: { rows: 500 }, ...options }, root);
  const sizes = ({ indexes }: PlanReport) => indexes.map(({ table, rows }) => `${table} ${rows ?? ""}`);

  test("the panel's plan has the scans, the indexes and the caveat", async () => {
    const question = planning.asking.about(`Review.objects.filter(book__pages__gt=least, stars=5)`, {
      plan: { rows: 500 },
    });
    const { plans, indexes, caveat } = (await detailOf("plan", ...question)) as PlanReport;
    expect(flat(plans[0]?.nodes ?? []).flatMap(({ access }) => access ?? [])).toEqual(["scan", "index"]);
    expect(plans[0]?.notes.join()).toMatch(/`book__pages__gt` is planned with \d+, so that about 1%/);
    expect(indexes[0]?.indexes).toEqual(["`id` (primary key)", "`book, reader` (unique)", "`book`", "`reader`"]);
    expect(caveat).toMatch(/synthetic.*not the production plan/);
  });

  test("each statement of a trace has a plan and its advice in JSON", async () => {
    const source = `for book in Book.objects.all()[:3]: book.publisher.name`;
    const trace = await traceFunction(...planning.asking.about(source, { data: "sample", plan: { rows: 500 } }));
    const { statements, advice } = JSON.parse(trace ? traceJson(trace) : "{}") as {
      statements: { plan: { summary: string }; advice: unknown[] }[];
      advice: unknown[];
    };
    expect(statements.map((each) => [each.plan.summary, each.advice])).toEqual([
      ["Scans up to 500 books to return 3.", []],
      ...Array.from({ length: 3 }, () => ["Looks up publishers through the primary key to return 1.", []]),
    ]);
    expect(advice).toEqual([]);
  });

  test("a table has its size although its optional one-to-one has fewer rows to point at", async () => {
    const options = { plan: { rows: 500, rowsByModel: new Map([["User", 50]]) } };
    expect(sizes(await plan("Author.objects.all()", options))).toEqual(["shop_author 500"]);
  });

  test("a table whose name has spaces is found in the plan", async () => {
    const models = `from django.db import models\nclass Item(models.Model):\n    class Meta:\n        db_table = "old items"\n`;
    const root = writeProject(folder, { "shop/models.py": models, "shop/fixtures/books.json": null });
    expect((await plan("Item.objects.all()", {}, root)).plans[0]?.summary).toBe("Reads all 500 items to return 500.");
  });

  test("an index that ends a scan for each row is advised", async () => {
    const source = `Author.objects.filter(Exists(Book.objects.filter(title=OuterRef("name"))))`;
    const report = await plan(source, { plan: { rows: 20_000 } });
    expect(report.plans[0]?.notes).toEqual(["It would take too long to run, so its numbers are estimates."]);
    expect(advised(report)).toEqual([`models.Index(fields=["title"])`]);
  });

  test("a fill goes on after it is cancelled, and lasts until its table changes", async () => {
    const root = writeProject(folder);
    const [query, stop] = [`Review.objects.filter(book__pages=1)`, new AbortController()];
    const fillsFor = async (options?: Partial<ExplainOptions>) => {
      planning.fills.length = 0;
      return [(await plan(query, options, root)).hasFailed, ...planning.fills];
    };
    const [books, reviews] = ["Filling shop_book with 500 rows", "Filling shop_review with 500 rows"];
    planning.onFill = () => {
      if (planning.fills.length === 2) stop.abort();
    };
    expect(await fillsFor({ signal: stop.signal })).toEqual([true, reviews, books]);
    expect(await fillsFor()).toEqual([undefined, books]);
    expect(await fillsFor()).toEqual([undefined]);
    planning.edit(path.join(root, "shop/models.py"), MODELS.replace("stars = models.IntegerField(", "$&db_index=True"));
    expect(await fillsFor()).toEqual([undefined, reviews]);
  });

  test("sizes come from the options, and then from pyproject.toml", async () => {
    const root = writeProject(folder, { "pyproject.toml": "[tool.querysight.rows]\ndefault = 30\nshop.Book = 20\n" });
    const query = `Review.objects.filter(book__pages=1)`;
    expect(sizes(await plan(query, { plan: {} }, root))).toEqual(["shop_review 30", "shop_book 20"]);
    expect(sizes(await plan(query, { plan: { rows: 40 } }, root))).toEqual(["shop_review 40", "shop_book 20"]);
    const rowsByModel = new Map([["book", 10]]);
    expect(sizes(await plan(query, { plan: { rowsByModel } }, root))).toEqual(["shop_review 30", "shop_book 10"]);
  });

  test.each([
    ["rows = 2_000_000", /must give `default` from 1 to 1,000,000 rows/],
    [`rows = { Book = "many" }`, /must give `Book` from 1/],
    ["rows = { Bok = 5 }", /names `Bok`, which is no model/],
    ["rows = ", /not valid TOML at line 2/],
  ])("`%s` is refused before any fill", async (line, reason) => {
    const root = writeProject(folder, { "pyproject.toml": `[tool.querysight]\n${line}\n` });
    planning.fills.length = 0;
    const { caveat, hasFailed } = await plan("Book.objects.all()", {}, root);
    expect([hasFailed, planning.fills]).toEqual([true, []]);
    expect(caveat).toMatch(reason);
  });
});

test.each(["sqlite", "postgresql"] as const)("every table of the bookshop fills on %s", async (vendor) => {
  const models =
    "Publisher Author Label Ebook Review Store Stock Category Order OrderLine Note Permission Book.authors.through";
  const source = models.replaceAll(/\S+ ?/g, (name) => `${name.trim()}.objects.count()\n`);
  const { plans, indexes, notes } = await planning.plan(source, { vendor, plan: { rows: 300 } });
  expect([notes, plans.flatMap(({ reason }) => reason ?? []), plans.length]).toEqual([[], [], 13]);
  expect(indexes.filter(({ rows }) => rows !== 300).map(({ table }) => table)).toEqual(["auth_permission"]);
});
