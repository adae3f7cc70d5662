import { describe, expect, test } from "vitest";
import { detailOf } from "../../../server/src/analysis/details/detail";
import { Asking } from "../analysis/asking";
import { rowsOf, view, Views } from "./views";

const views = new Views();
const CREATE = 'Author.objects.create(name="Zoë")';
const COUNT = 'Author.objects.filter(name="Zoë").count()  # ?';

describe.each(["sqlite", "postgresql"] as const)("on %s with sample data", (vendor) => {
  const exactRows = async (...lines: string[]) => {
    const answer = await views.explain(view(...lines), { vendor });
    expect([answer.status, answer.assumptions, answer.problems]).toEqual(["ok", [], []]);
    return rowsOf(answer);
  };

  test("a query sees what its function wrote, and nothing is made up beside it", async () => {
    expect(await exactRows(CREATE, COUNT)).toEqual(["1"]);
    expect(await exactRows("Review.objects.all().delete()", "Review.objects.filter(stars=5).count()  # ?")).toEqual([
      "0",
    ]);
  });

  test("an earlier get() finds its row, also after a write", async () => {
    const rows = await exactRows(
      CREATE,
      'author = Author.objects.get(name="Nobody Else", age=77)',
      "author.age += 1",
      "author.save()",
      'Author.objects.filter(age=78).values("name")  # ?',
    );
    expect(rows).toEqual(["Nobody Else"]);
  });

  test("a table that is first used in a block that is rolled back keeps its rows and its keys", async () => {
    const rows = await exactRows(
      CREATE,
      "with transaction.atomic():",
      "  lost = Note.objects.create(data=1)",
      "  transaction.set_rollback(True)",
      "kept = Note.objects.create(data=2)",
      "Note.objects.filter(pk__gte=lost.pk).annotate(step=F('pk') - lost.pk).values('step')  # ?",
    );
    expect(rows).toEqual([vendor === "sqlite" ? "0" : "1"]);
  });

  test("each row gets a UUID of its own, which is marked as made up", async () => {
    const made = 'Store.objects.create(name="Kiosk", opens="09:00", grid="A1")';
    expect(await exactRows(made, made, 'Store.objects.filter(name="Kiosk").count()  # ?')).toEqual(["2"]);
    const { statements } = await views.explain(view(`${made}  # ?`), { vendor });
    expect(statements[0]?.parameters[0]).toMatchObject({ name: "default of id", sample: true });
  });

  test("an error that an earlier write causes is certain", async () => {
    const made = 'Publisher.objects.create(name="Tern", country="IS")';
    expect(await views.explain(view(made, `${made}  # ?`), { vendor })).toMatchObject({
      error: { type: "IntegrityError" },
    });
  });
});

test.each([
  [
    "a package that isn't found",
    ["import importer", "importer.load()"],
    /^line 4, which is skipped.*`importer` was not found/,
  ],
  ["a form", ["request.form.save()"], /^line 3, which is skipped/],
  [
    "a cursor's DDL",
    ["with connection.cursor() as cursor:", "  cursor.execute('DROP TABLE shop_author')"],
    /^line 4, which is skipped.*one SELECT, INSERT, UPDATE or DELETE/,
  ],
  [
    "a table that no model has",
    ["with transaction.atomic():", "  connection.cursor().execute('DELETE FROM legacy')"],
    /^line 4, which is skipped.*the scratch database refuses/,
  ],
  ["an unknown condition", ["if key:", `  ${CREATE}`], /^`key` is true$/],
  ["the block that isn't taken", ["if key:", "  pass", "else:", `  ${CREATE}`], /^`key` is true$/],
])("a write in %s is an assumption", async (_, lines, assumption) => {
  expect((await views.explain(view(...lines, COUNT))).assumptions[0]).toMatch(assumption);
});

test("code that can't write leaves the answer exact", async () => {
  const lines = ["import logging", "logging.getLogger().info(request.GET.get('q').strip())", "if key:", "  page = 1"];
  expect((await views.explain(view(...lines, COUNT))).assumptions).toEqual([]);
});

test("the path to the query is taken where its conditions aren't known", async () => {
  const answer = await views.explain(
    view("if request.method != 'POST':", "  return Author.objects.all().delete()", CREATE, COUNT),
  );
  expect([rowsOf(answer), answer.assumptions]).toEqual([["1"], []]);
});

test("a line that the rows don't lead to says so", async () => {
  const answer = await views.explain(view(CREATE, "if not Author.objects.exists():", `  ${COUNT}`));
  expect([rowsOf(answer), answer.assumptions]).toEqual([["1"], [expect.stringContaining("this line is reached")]]);
});

test("in a loop, the first pass that gets there is shown", async () => {
  const source = view(
    "for book in Book.objects.order_by('pk'):",
    "  if book.pk == 3:",
    "    book.reviews.count()  # ?",
  );
  const { statements, notes } = await views.explain(source, { data: "fixtures" });
  expect(statements[0]?.parameters).toMatchObject([{ value: 3n }]);
  expect(notes).toEqual([expect.stringContaining("pass 3")]);
});

test("a fetched value keeps its name, and can be typed over", async () => {
  const source = view("book = Book.objects.get(pk=1)", "Book.objects.filter(pages__gt=book.pages).count()  # ?");
  const { statements } = await views.explain(source, { data: "fixtures", inputs: new Map([["book.pages", "99999"]]) });
  expect(statements).toMatchObject([{ parameters: [{ name: "book.pages", value: 99999n }], rows: [[0n]] }]);
});

test("the number of a page can be typed over", async () => {
  const source = view(
    "from django.core.paginator import Paginator",
    "page = Paginator(Book.objects.order_by('pk').values('pk'), 2).page(key)",
    "list(page.object_list)  # ?",
  );
  const answer = await views.explain(source, { data: "fixtures", inputs: new Map([["key", "2"]]) });
  expect(rowsOf(answer)).toEqual(["3", "4"]);
});

test("the sample for str() of an unknown value is text", async () => {
  const { statements } = await views.explain(view("Note.objects.filter(data__name=str(key)).count()  # ?"));
  expect(typeof statements[0]?.parameters.at(-1)?.value).toBe("string");
});

test("a query that only the rows can tell has an answer", async () => {
  const source = view(
    "name = Category.objects.create(slug='pages').slug",
    "name = Category.objects.get(pk=name).slug",
    "Book.objects.values(name)  # ?",
  );
  expect((await views.explain(source)).statements[0]?.columns).toEqual(["pages"]);
});

test("a row that was just stamped is older than now, unless the clock is set", async () => {
  const source = view(
    "Review.objects.all().update(posted=timezone.now())",
    "Review.objects.filter(posted__lt=timezone.now()).exists()  # ?",
  );
  expect(rowsOf(await views.explain(source, { now: undefined }))).toEqual(["1"]);
  expect(rowsOf(await views.explain(source))).toEqual([]);
});

test("a runaway loop ends at the limit, and the query sees what it wrote so far", async () => {
  const source = view("while Author.objects.exists():", `  ${CREATE}`, COUNT);
  for (const [run, limit] of [
    ["always", 2000],
    ["ifReady", 250],
  ] as const) {
    const answer = await views.explain(source, { run });
    expect(rowsOf(answer)).toEqual([String(limit / 2)]);
    expect(answer.assumptions.join()).toContain(`the limit of ${limit.toLocaleString("en")} statements`);
  }
});

test("a slow statement gives way to other work, and the function goes on where it was", async () => {
  const slow =
    "WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 1500000) SELECT max(id) AS id FROM n";
  let turns = 0;
  const timer = setInterval(() => turns++);
  const source = view(CREATE, `list(Author.objects.raw("${slow}"))`, CREATE, COUNT);
  const answer = await views
    .explain(source, { signal: new AbortController().signal })
    .finally(() => clearInterval(timer));
  expect(rowsOf(answer)).toEqual(["2"]);
  expect(turns).toBeGreaterThan(10);
});

test("the steps of a query count what its function wrote", async () => {
  const steps = await detailOf(
    "steps",
    ...views.about(view(CREATE, CREATE, 'Author.objects.filter(name="Zoë")  # ?'), { data: "empty" }),
  );
  expect(steps).toMatchObject({ steps: [{ rows: 2 }, { rows: 2 }] });
});

test("a scratchpad is one function, and at the top of a module each query stands alone", async () => {
  const source = `${CREATE}\n${COUNT}`;
  const { statements } = await new Asking().report(source, { data: "empty" });
  expect(statements[0]?.table?.rows[0]?.[0]?.text).toBe("1");
  const alone = await views.explain(source, { data: "empty" });
  expect([rowsOf(alone), alone.notes]).toEqual([["0"], [expect.stringContaining("stands alone")]]);
});

test("a query in a test sees the test's own rows, and no others", async () => {
  const source = `class Base(TestCase):
  @classmethod
  def setUpTestData(cls):
    cls.first = Author.objects.create(name="Ann", age=1)
class AuthorTests(Base):
  def setUp(self):
    self.second = Author.objects.create(name="Bo", age=self.first.age + 1)
  def test_names(self):
    with self.assertRaises(Author.DoesNotExist):
      Author.objects.get(age=3)
    self.assertEqual(list(Author.objects.filter(age__lte=self.second.age).values_list("name")), [])  # ?`;
  const answer = await views.explain(source);
  expect([rowsOf(answer), answer.assumptions, answer.run.kind]).toEqual([["Ann", "Bo"], [], "empty"]);
  expect((await views.explain(source, { isDataChosen: true })).run.kind).toBe("sample");
});

test("shaping ends where each row that is made for a query changes the query", async () => {
  const answer = await views.explain(
    view('keys = list(Book.objects.values_list("pk", flat=True))', "Book.objects.exclude(pk__in=keys).count()  # ?"),
  );
  expect(rowsOf(answer)).toEqual(["0"]);
});
