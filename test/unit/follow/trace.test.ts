import { expect, test } from "vitest";
import { shortSql, traceReportOf } from "../../../server/src/analysis/report/trace";
import type { ReportedNode } from "../../../server/src/analysis/report/types";
import { traceFunction } from "../../../server/src/analysis/trace-function";
import { view, Views } from "./views";

const views = new Views();

const linesOf = (nodes: readonly ReportedNode[], indent = ""): string[] =>
  nodes.flatMap(({ region, count, label, outcome, children }) => [
    `${indent}${region?.line} ${count} × ${label.split(" WHERE")[0]}${outcome ? `: ${outcome}` : ""}`,
    ...linesOf(children, `${indent}  `),
  ]);

const commandsOf = ({ statements }: Awaited<ReturnType<Views["trace"]>>) =>
  statements.map(({ sql }) => sql.split(" ")[0]);

test("statements stand under their loops, calls and transactions, with repeats folded", async () => {
  const source = `def label(book):
  return book.publisher.name
def view():  # ?
  for book in Book.objects.filter(pk__lte=3):
    label(book)
  with transaction.atomic():
    Review.objects.filter(pk=1).update(stars=1)
    transaction.set_rollback(True)`;
  const trace = await views.trace(source, { data: "fixtures" });
  expect(linesOf(traceReportOf(trace).nodes)).toEqual([
    "5 1 × SELECT … FROM shop_book: 3 rows",
    "5 1 × for book in Book.objects.filter(pk__lte=3): 3 passes",
    "  6 3 × label()",
    "    3 3 × SELECT … FROM shop_publisher: 3 rows",
    "7 1 × atomic: rolled back",
    "  8 1 × UPDATE shop_review SET stars = %s: 1 row changed",
  ]);
  expect(trace.statements[1]?.stack.map(({ line }) => line)).toEqual([3, 6]);
  expect([trace.gaps, trace.assumptions]).toEqual([[], []]);
});

test("what isn't followed is a gap at its line, and the trace goes on", async () => {
  const trace = await views.trace(view("import reports", "reports.render(Book.objects.all())", "Book.objects.count()"));
  expect(trace.gaps).toMatchObject([
    { region: { line: 4 }, reason: expect.stringContaining("`reports` was not found") as string },
  ]);
  expect(commandsOf(trace)).toEqual(["SELECT"]);
});

test.each([
  ["a guard on an unknown value", ["if not key:", "  raise ValueError"], "`key` is true"],
  ["a made-up argument", ["Book.objects.filter(pk=key).count()"], "`key` is 1"],
  [
    "a loop over a set of text",
    ["for name in {'a', 'b'}:", "  Author.objects.filter(name=name).count()"],
    "the set `{'a', 'b'}`",
  ],
  ["an attribute of an unknown object", ["key.owner"], "reading `key.owner`"],
  [
    "a generator that sends between its items, inside a transaction",
    ["def both():", "  with transaction.atomic():", "    yield 1", "    yield Book.objects.count()", "next(both())"],
    "runs to its end",
  ],
])("with %s, a trace doesn't claim to be complete", async (_, lines, assumption) => {
  expect((await views.trace(view(...lines))).assumptions.join()).toContain(assumption);
});

test("a runaway loop ends at the limit, with what was seen so far", async () => {
  const trace = await views.trace(view("def more():", "  while Book.objects.exists():", "    pass", "more()"));
  expect(trace.statements).toHaveLength(2000);
  expect(trace.gaps).toMatchObject([{ reason: "the limit of 2,000 statements is reached, so the trace ends here" }]);
});

test("an exception ends the trace", async () => {
  const trace = await views.trace(view("Book.objects.get(pk=999)", "Book.objects.count()"), { data: "fixtures" });
  expect(trace).toMatchObject({
    status: "error",
    error: { type: "DoesNotExist" },
    statements: [{ rowCount: 0 }],
    gaps: [],
  });
});

test("without a database it has the SQL, and says that nothing ran", async () => {
  const trace = await views.trace(view("for book in Book.objects.all():", "  book.publisher"), { run: "untrusted" });
  expect(commandsOf(trace)).toEqual(["SELECT", "SELECT"]);
  expect(trace.assumptions.join()).toContain("nothing is run");
});

test("outside a function there is nothing to trace", async () => {
  expect(await traceFunction(...views.about("Book.objects.count()"))).toBeUndefined();
});

test("a test's statements are its own, under its patches, settings and fixtures", async () => {
  const source = `def notify():
  Author.objects.all().delete()
@override_settings(LIMIT=2)
class BookTests(TestCase):
  fixtures = ["common"]
  def setUp(self):
    Author.objects.create(name="Ann")
  @mock.patch("shop.probe.notify", return_value=5)
  def test_books(self, patched):  # ?
    self.assertCountEqual(Book.objects.filter(pk__lt=settings.LIMIT + notify() - 5).values_list("pk", flat=True), [1])
    transaction.on_commit(Book.objects.count)
    with self.captureOnCommitCallbacks(execute=True):
      transaction.on_commit(lambda: Review.objects.update(hidden=True))`;
  const trace = await views.trace(source);
  expect([commandsOf(trace), trace.gaps, trace.assumptions]).toEqual([["SELECT", "UPDATE"], [], []]);
  expect(trace.notes).toEqual(["The test's set-up ran first, with 1 statement."]);
});

const inTest = (...lines: string[]): string =>
  ["class Tests(TestCase):", "  def test(self):  # ?", ...lines.map((line) => `    ${line}`)].join("\n");

const LOCAL = ["import threading", "Author.objects.filter(pk=getattr(threading.local(), 'key', 7)).count()"];

test("a thread's own attribute is unset in a test, and unknown elsewhere", async () => {
  const [tested, viewed] = [await views.trace(inTest(...LOCAL)), await views.trace(view(...LOCAL))];
  expect([tested.statements[0]?.parameters, tested.assumptions]).toMatchObject([[{ value: 7n }], []]);
  expect(viewed.statements[0]?.parameters).toMatchObject([{ sample: true }]);
});

test("a patch holds for getattr() and for an import inside the function", async () => {
  const source = inTest(
    "import sys",
    "with mock.patch('shop.probe.LIMIT', 4):",
    "  from shop.probe import LIMIT as late",
    "  Book.objects.filter(pk__range=(late, getattr(sys.modules[__name__], 'LIMIT'))).count()",
  );
  const { statements } = await views.trace(`LIMIT = 1\n${source}`);
  expect(statements[0]?.parameters).toMatchObject([{ value: 4n }, { value: 4n }]);
});

test("a deleted setting is gone", async () => {
  const lines = ["settings.KEY = 1", "del settings.KEY", "Book.objects.filter(pk=getattr(settings, 'KEY', 2)).count()"];
  expect((await views.trace(view(...lines))).statements[0]?.parameters).toMatchObject([{ value: 2n }]);
});

test("in a test, random values differ and are owned up to", async () => {
  const lines = ["import random", "for _ in 'ab':", "  Book.objects.filter(pk=random.randint(1, 10**6)).count()"];
  const { statements, assumptions } = await views.trace(inTest(...lines));
  expect(new Set(statements.map(({ parameters }) => parameters[0]?.value)).size).toBe(2);
  expect(assumptions).toEqual(["`random.randint(1, 10**6)` is a made-up value"]);
});

test("a command that no app has is a gap", async () => {
  const trace = await views.trace(view("from django.core.management import call_command", "call_command('flush')"));
  expect(trace.gaps[0]?.reason).toContain("the command `flush` is not followed");
});

test("an assertion that fails is a gap, since the test is likelier to be right than the trace", async () => {
  const source =
    "class BookTests(TestCase):\n  def test_none(self):  # ?\n    self.assertEqual(Book.objects.count(), 3)";
  expect((await views.trace(source)).gaps).toMatchObject([
    { reason: expect.stringContaining("`assertEqual` fails") as string },
  ]);
});

test.each([
  [
    'SELECT COUNT(*) AS "__count" FROM "a" WHERE "a"."b" IN (%s, %s, %s, %s)',
    "SELECT COUNT(*) AS __count FROM a WHERE b IN (%s, …)",
  ],
  ['SELECT "a"."x" FROM "a" INNER JOIN "b" ON ("a"."x" = "b"."y")', "SELECT a.x FROM a INNER JOIN b ON (a.x = b.y)"],
  ['INSERT INTO "a" ("x") VALUES (%s) RETURNING "a"."id"', "INSERT INTO a …"],
])("a statement is shortened for its line: %s", (sql, short) => {
  expect(shortSql(sql)).toBe(short);
});

test("a cached function sends its statement once for each argument, until its cache is cleared", async () => {
  const source = `from functools import lru_cache
@lru_cache(maxsize=8)
def author(pk):
  return Author.objects.get(pk=pk)
def view():  # ?
  author(1)
  author(1)
  author(2)
  author.cache_clear()
  author(1)`;
  const trace = await views.trace(source, { data: "fixtures" });
  expect(trace.statements.map(({ parameters }) => parameters[0]?.value)).toEqual([1n, 2n, 1n]);
});

test("a generator sends only what its items need, under whichever code asks for them", async () => {
  const source = `def counts():
  while True:
    yield Book.objects.count()
def again(items):
  next(items)
def view():  # ?
  items = counts()
  next(items)
  again(items)`;
  const trace = await views.trace(source, { data: "fixtures" });
  expect(trace.statements.map(({ stack }) => stack.map(({ line }) => line))).toEqual([
    [4, 9],
    [4, 6, 10],
  ]);
  expect([trace.gaps, trace.assumptions]).toEqual([[], []]);
});
