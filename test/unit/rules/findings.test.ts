import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { parseLevels, RULES } from "../../../server/src/analysis/rules";
import { BOOKSHOP, PRELUDE } from "../../support/bookshop";
import { ROOT } from "../../support/build";
import { check, workspace } from "./check";

const underlined = async (source: string) => (await check(source)).map((found) => found.underlined);

describe("errors", () => {
  test("name the exception, at the word at fault", async () => {
    expect(await check(`Book.objects.filter(pages=1, publisher__nmae="x")`)).toMatchObject([
      { severity: "error", underlined: "nmae", message: expect.stringMatching(/^FieldError: .*`name`/) as unknown },
    ]);
  });

  test("are shown once, where a Q is written", async () => {
    const source = `match = Q(titel="x")\nBook.objects.filter(match)\nBook.objects.exclude(match).count()`;
    expect(await check(source)).toMatchObject([{ line: 2, underlined: "titel" }]);
  });

  test("are found after an optional filter", async () => {
    const source = `def view(term):\n    found = Book.objects.all()\n    if term:\n        found = found.filter(title=term)\n    return found.order_by("pgaes")`;
    expect(await underlined(source)).toEqual(["pgaes"]);
  });

  test.for([
    ["an environment variable", `import os\nfound = Book.objects.filter(title=os.environ.get("TITLE", "x"))`],
    ["an unread package", `import missing\nfound = Book.objects.filter(title=missing.TITLE)`],
    ["a loop", `import sys\nfound = Book.objects.all()\nfor word in sys.argv:\n    found = found.filter(title=word)`],
    ["a comprehension", `import sys\nfound = Book.objects.filter(title__in=[word for word in sys.argv])`],
  ])("in names are found where a value comes from %s", async ([, source = ""]) => {
    expect(await underlined(`${source}\nfound.order_by("pgaes")`)).toEqual(["pgaes"]);
  });

  test.for([
    ["an unknown value", `def view(value, filters):\n    return Book.objects.filter(pages=value, **filters)`],
    ["a queryset that may have annotations", `def view(found: QuerySet[Book]):\n    return found.order_by("score")`],
    [
      "an annotation of another branch",
      `def view(plain, rank):\n    found = Book.objects.all()\n    if plain:\n        found = found.filter(pages=1)\n    else:\n        found = found.annotate(score=F("pages"))\n    if rank:\n        return found.order_by("score")`,
    ],
    [
      "a queryset that waits for its outer query",
      `def reviews():\n    return Review.objects.filter(book=OuterRef("pk"))`,
    ],
    [
      "a test that expects it",
      `def test(self):\n    with self.assertRaises(FieldError):\n        Book.objects.filter(titel="x")`,
    ],
    ["a handler for it", `try:\n    Book.objects.filter(pages="many")\nexcept ValueError:\n    pass`],
    ["plain Python in an argument", `locale = None\nBook.objects.exclude(pk=locale.id)`],
    ["a helper that fails", `def form(book):\n    book.save()\n    return None.fields\nform(Book.objects.get(pk=1))`],
    ["a parameter's annotation", `def task(book: Book):\n    return Book.objects.get(pk=book)`],
    [
      "an item that a comprehension may leave out",
      `def view(wanted):\n    for name in [each for each in ["pages"] if wanted(each)]:\n        Book.objects.filter(**{name: "many"}).count()`,
    ],
    [
      "a save that could not be followed",
      `def view(name):\n    rows = [Book(title="a")]\n    Book.objects.bulk_create(rows, unique_fields=name.split())\n    rows[0].reviews.count()`,
    ],
    [
      "a save of something unknown",
      `def view(book):\n    book.pk = None\n    book.save()\n    Review.objects.filter(book__gt=book.pk).count()`,
    ],
    [
      "a test for other databases",
      `@skipUnlessDBFeature("can_distinct_on_fields")\ndef test():\n    Book.objects.distinct("title").count()`,
    ],
    ["a missing row", `Book.objects.get(pk=99)`],
  ])("don't come from %s", async ([, source = ""]) => {
    expect(await check(source)).toEqual([]);
  });
});

describe("PostgreSQL's own refusals", () => {
  const types = async (query: string) =>
    (await check(query, PRELUDE, { vendor: "postgresql" })).map(({ message }) => message.split(":")[0]);

  test.for([
    [
      `Book.objects.order_by("title").distinct("status")`,
      "ProgrammingError",
      `Book.objects.order_by("status", "title").distinct("status")`,
    ],
    [
      `Review.objects.distinct("book")`,
      "ProgrammingError",
      `Review.objects.order_by("book").distinct("book", "stars")`,
    ],
    [
      `Book.objects.aggregate(Sum("published"))`,
      "ProgrammingError",
      `Book.objects.aggregate(Max("published"), Sum("read_time"))`,
    ],
    [`Book.objects.annotate(n=Rank())`, "ProgrammingError", `Book.objects.annotate(n=Window(Rank()))`],
    [
      `Book.objects.select_related("editor").select_for_update()`,
      "NotSupportedError",
      `Book.objects.select_related("editor").select_for_update(of=["self"])`,
    ],
    [
      `Book.objects.select_for_update().distinct()`,
      "NotSupportedError",
      `Book.objects.select_for_update().select_related("publisher")`,
    ],
  ])("%s", async ([refused = "", type, accepted = ""]) => {
    expect([await types(refused), await types(accepted)]).toEqual([[type], []]);
  });
});

describe("a trap is underlined", () => {
  test("once, though later queries build on it", async () => {
    const source = `found = Note.objects.exclude(data__a=1)\nfirst = found.order_by("pk")\nprint(first.count(), list(found))`;
    expect(await underlined(source)).toEqual(["data__a"]);
  });

  test("where a Q meets its model, with a pointer to the Q", async () => {
    expect(await check(`match = ~Q(data__a=1)\nNote.objects.filter(match)`)).toMatchObject([
      { underlined: "Note.objects.filter(match)", message: expect.stringMatching(/See line 2\.$/) as unknown },
    ]);
  });

  test("at the argument that springs a manager's aggregate", async () => {
    expect(await check(`Book.objects.with_stars().filter(authors__age=41)`)).toMatchObject([
      {
        underlined: "authors__age",
        fixes: [],
        message: expect.stringMatching(/See models\.py, line \d+\.$/) as unknown,
      },
    ]);
  });
});

test.for([
  `def view(reviews: QuerySet[Review]):\n    return reviews.values("stars").distinct(), [each.book for each in reviews]`,
  `def view(names):\n    return [each.book for each in Review.objects.select_related(*names)]`,
])("no trap rests on steps that aren't known: %s", async (source) => {
  expect(await check(source)).toEqual([]);
});

describe("an ignore comment", () => {
  const TRAP = `Note.objects.exclude(data__a=1)`;

  test.for([
    [`${TRAP}  # querysight: ignore[json-null, exclude-drops-null]`],
    [`${TRAP}  # noqa  # querysight: ignore`],
    [`# querysight: ignore[exclude-drops-null]\n${TRAP}`],
    [`Note.objects.exclude(\n    data__a=1,\n)  # querysight: ignore[exclude-drops-null]`],
    [`found = ${TRAP}  # querysight: ignore[exclude-drops-null]\nfound.count()`],
  ])("silences %s", async ([source = ""]) => {
    expect((await check(source)).filter(({ rule }) => rule !== "unused-ignore")).toEqual([]);
  });

  test.for([[`${TRAP}  # querysight: ignore[json-null]`], [`x = 1  # querysight: ignore\n${TRAP}`]])(
    "leaves %s",
    async ([source = ""]) => {
      expect(await underlined(source)).toContain("data__a");
    },
  );
});

describe("levels", () => {
  const SOURCE = `Note.objects.filter(data=None).exclude(data__a=1)`;
  const PYPROJECT = path.join(BOOKSHOP, "pyproject.toml");

  test("come from pyproject.toml, and the editor's win", async ({ onTestFinished }) => {
    onTestFinished(() => void workspace.edit(PYPROJECT, undefined));
    const severities = async (editor: object) =>
      (await check(SOURCE, PRELUDE, { levels: parseLevels(editor, "").levels })).map(({ severity }) => severity);
    expect(await severities({})).toEqual(["information", "warning"]);
    workspace.edit(PYPROJECT, `[tool.querysight.rules]\njson-null = "error"\nexclude-drops-null = "off"\n`);
    expect(await severities({})).toEqual(["error"]);
    expect(await severities({ "exclude-drops-null": "hint" })).toEqual(["error", "hint"]);
  });

  test("that are wrong are named and skipped", () => {
    expect(parseLevels({ "json-nul": "off", "utc-date": "loud", "n-plus-one": "off" }, "The table")).toEqual({
      levels: new Map([["n-plus-one", "off"]]),
      problems: [
        "The table names `json-nul`, which is no rule.",
        "The table must set `utc-date` to error, warning, information, hint or off.",
      ],
    });
  });
});

test("the manual has a section for each rule's link", () => {
  const headings = readFileSync(path.join(ROOT, "docs/rules.md"), "utf8").split(/\r?\n/);
  expect(RULES.filter(({ id }) => !headings.includes(`### ${id}`))).toEqual([]);
});

test("a queryset handed to an unread `filter` is not taken for dropped", async () => {
  expect(await check("def f(rule):\n    rule.filter(Book.objects.filter(pages=1), 2)\n")).toEqual([]);
});

test("an object is not taken for unsaved because its save raises on a guessed path", async () => {
  const source = `def store(author, mode):
    if mode:
        {}["missing"]
    author.save()
def f(mode):
    author = Author(name="a")
    store(author, mode)
    return author.books.all()
`;
  expect(await check(source)).toEqual([]);
});
