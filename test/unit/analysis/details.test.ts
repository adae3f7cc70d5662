import { describe, expect, test } from "vitest";
import type { Region } from "../../../server/src/analysis/answers";
import { detailOf } from "../../../server/src/analysis/details/detail";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import type { Detail, Table } from "../../../server/src/analysis/report/types";
import { Asking } from "./asking";

const asking = new Asking();

async function detail<Kind extends Detail["kind"]>(kind: Kind, source: string, options?: Partial<ExplainOptions>) {
  return (await detailOf(kind, ...asking.about(source, options))) as Extract<Detail, { kind: Kind }>;
}

const textAt = (source: string, { line, column, endColumn }: Region) =>
  source.split("\n")[line - 1]?.slice(column - 1, endColumn - 1);
const texts = (table: Table | undefined) => table?.rows.map((row) => row.map(({ text }) => text));

/** The Python behind the `nth` token of the SQL that reads `word`. */
async function pythonBehind(source: string, word: string, nth = 0): Promise<string | undefined> {
  const statement = (await asking.report(source, { run: "never" })).statements.at(-1);
  const origin = statement?.sql.filter(({ text }) => text === word)[nth]?.origins?.at(-1);
  const region = origin === undefined ? undefined : statement?.origins[origin];
  return region && textAt(source, region);
}

describe("the Python behind the SQL", () => {
  const CHAIN = `Book.objects.filter(pages__gt=1).exclude(pages__gt=900).values("title", n=Count("reviews")).order_by("-n")[:3]`;
  const OWN_SQL = `class Swapped(Func):
    def as_sql(self, compiler, connection):
        (a, first), (b, second) = [compiler.compile(each) for each in self.source_expressions]
        return f"SWAP({b}, {a})", [*second, *first]
Book.objects.annotate(s=Swapped(Lower("title"), Upper("title")))`;
  test.each([
    [CHAIN, ">", 0, "pages__gt=1"],
    [CHAIN, ">", 1, "pages__gt=900"],
    [CHAIN, "COUNT", 0, `Count("reviews")`],
    [CHAIN, "JOIN", 0, `"reviews"`],
    [CHAIN, "ORDER", 0, `.order_by("-n")`],
    [CHAIN, "LIMIT", 0, "[:3]"],
    [`Book.objects.order_by(Lower("title").desc())`, "LOWER", 0, `Lower("title")`],
    [CHAIN, "FROM", 0, "Book.objects"],
    [`Book.objects.values("title").distinct().all()`, "DISTINCT", 0, ".distinct()"],
    [`Book.objects.values("title").distinct().all()`, `"title"`, 0, `"title"`],
    [`Book.objects.values("title").distinct().all()`, "SELECT", 0, `.values("title")`],
    [`long = Book.objects.filter(pages__gt=300)\nAuthor.objects.filter(edited__in=long)`, ">", 0, "pages__gt=300"],
    // The same SQL twice has two origins.
    [`Book.objects.annotate(a=Abs(F("pages") - 1), b=Sign(F("pages") - 1) + Abs("pages"))`, "ABS", 1, `Abs("pages")`],
    [
      `Book.objects.annotate(a=Func(Lower("title"), template="F(%(expressions)s, %(expressions)s)"))`,
      "LOWER",
      1,
      `Lower("title")`,
    ],
    [OWN_SQL, "LOWER", 0, `Lower("title")`],
    [OWN_SQL, "UPPER", 0, `Upper("title")`],
    [OWN_SQL, "SWAP", 0, `Swapped(Lower("title"), Upper("title"))`],
    [`Book.objects.filter(title__icontains=Lower("status"))`, "LOWER", 0, `Lower("status")`],
    [`Book.objects.order_by("pages")[:3].count()`, "LIMIT", 0, "[:3]"],
    [
      `Book.objects.filter(pk__in=Book.objects.order_by("pages")[:2]).order_by("title")`,
      "ORDER",
      1,
      `.order_by("title")`,
    ],
    [`Book.objects.filter(pages__gt=1).explain()`, ">", 0, "pages__gt=1"],
    [`Book.objects.filter(pages__gt=1).update(title=Upper("title"))`, "UPPER", 0, `Upper("title")`],
    [`Book.objects.filter(pages=1).delete()`, "DELETE", 0, undefined],
  ])("%s: %s %i", async (source, word, nth, expected) => expect(await pythonBehind(source, word, nth)).toBe(expected));
});

test.each([
  [`Book.objects.filter(publisher__name="x")`, /`Book.publisher` for the filter\. Inner: `publisher` can't be NULL/],
  [`Book.objects.filter(editor__name="x")`, /Inner: the filter can't hold without a match/],
  [
    `Book.objects.filter(Q(editor__name="x") | Q(pages=1))`,
    /Outer: `editor` may be NULL, and the filter can hold for such a row too/,
  ],
  [
    `Book.objects.annotate(n=Count("reviews"))`,
    /`Review.book` backwards for `n`\. A row may have several.* Outer: a row may have no match/,
  ],
  [
    `Book.objects.select_related("editor").order_by("publisher__name")`,
    /`Book.editor` for `select_related\(\)`.*`Book.publisher` for the ordering/,
  ],
  [`Author.objects.values("edited__publisher__name")`, /Outer: it hangs from the outer join of `shop_book`/],
  [`Book.objects.filter(authors__name="x")`, /`Book.authors` for the filter.*`Book.authors` for the filter/],
  [`Book.objects.exclude(authors__name="x")`, /^In an inner query\. Follows `Book.authors` for the filter/],
  [`Ebook.objects.all()`, /for the inherited fields/],
])("the joins of %s", async (source, expected) => {
  const { statements } = await asking.report(source, { run: "never" });
  expect(statements[0]?.joins.map(({ purpose, reason }) => `${purpose} ${reason}`).join(" ")).toMatch(expected);
});

describe("steps", () => {
  const steps = async (source: string, options?: Partial<ExplainOptions>) =>
    (await detail("steps", source, options)).steps.map(({ source, rows }) => [source, rows]);

  test("show where rows multiply and vanish, through variables", async () => {
    expect(await steps(`books = Book.objects.filter(reviews__stars__gte=4)\nbooks.distinct().none()`)).toEqual([
      ["Book.objects", 8],
      [".filter(reviews__stars__gte=4)", 4],
      [".distinct()", 2],
      [".none()", 0],
    ]);
  });

  test("go inside a custom method", async () => {
    expect((await steps(`Book.objects.on_sale().order_by("title")`)).map(([source]) => source)).toEqual([
      "Book",
      ".filter(status=Book.Status.ON_SALE)",
      `.order_by("title")`,
    ]);
  });

  test("count before a write", async () => {
    expect((await steps(`Review.objects.filter(stars__lte=2).delete()`)).at(-1)).toEqual([".filter(stars__lte=2)", 2]);
  });

  test("have no counts where nothing is run", async () => {
    expect(await steps(`Book.objects.distinct()`, { run: "untrusted" })).toEqual([
      ["Book.objects", undefined],
      [".distinct()", undefined],
    ]);
  });
});

test("a write shows the rows that it changes, and leaves them as they were", async () => {
  const stock = ["1", "00000000-0000-4000-8000-000000000001", "1"];
  const change = async (source: string) => {
    const found = (await asking.report(source)).statements.at(-1)?.change;
    return found && "before" in found ? [texts(found.before), texts(found.after)] : found;
  };
  expect(await change(`Stock.objects.filter(pk=1).update(quantity=F("quantity") + 1)`)).toEqual([
    [[...stock, "7"]],
    [[...stock, "8"]],
  ]);
  expect(await change(`Stock.objects.filter(pk=1).delete()`)).toEqual([[[...stock, "7"]], []]);
  expect(await change(`Category.objects.create(slug="new")`)).toEqual([[], [["new", "NULL"]]]);
});

test("NULL, JSON's null, empty text and the word NULL all differ", async () => {
  const { statements } = await asking.report(
    `Book.objects.values_list(Value(None, CharField()), Value(None, JSONField()), Value(""), Value("NULL"))[:1]`,
  );
  expect(texts(statements[0]?.table)).toEqual([["NULL", "JSON null", "''", "'NULL'"]]);
});

test.each([
  [`Book.objects.filter(pages__gt=1).order_by("pk").values("title")`, "The SQL is the same. The rows are the same."],
  [
    `Book.objects.order_by("rating", "pk").values("title")`,
    "The SQL is the same. The rows are the same, but in another order.",
  ],
  [`Book.objects.filter(title__contains="sea").values("title")`, "The SQL differs. The results differ in 2 rows."],
  [`Book.objects.filter(pk=1).values(at=Now())`, "The SQL differs. The rows are the same."],
  [
    `Book.objects.filter(title__contains="sea").values("title", at=Now())`,
    "The SQL differs. The results differ in 2 rows.",
  ],
  [`Book.objects.distinct("title")`, "SQLite raises NotSupportedError."],
])("comparing %s", async (source, summary) => expect((await detail("compare", source)).summary).toBe(summary));

test("a typed value takes the place of a sample, and a flipped branch goes the other way", async () => {
  const source = `def view(word):\n  books = Book.objects.values("title")\n  if word:\n    books = books.filter(title__icontains=word)\n  return books`;
  const typed = await asking.report(source, { inputs: new Map([["word", "glass"]]) });
  expect(typed.statements).toMatchObject([
    { parameters: ["word = 'glass' → '%glass%'"], table: { rows: [[{ text: "Sea Glass" }]] } },
  ]);
  expect(typed.branches).toEqual([{ condition: "word", taken: true }]);
  const flipped = await asking.report(source, { flipped: ["word"] });
  expect(flipped).toMatchObject({ statements: [{ parameters: [] }], branches: [{ condition: "word", taken: false }] });
});
