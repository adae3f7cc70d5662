import { describe, expect, test } from "vitest";
import { Locator } from "../../../server/src/analysis/locate";
import { check, shop, summary } from "./shop";

const THICK = "book WHERE pages > %s";

describe("at a position", () => {
  test.each([
    `Book.objects.$0filter(pages__gt=1).order_by("title")[:3]`,
    `Book.objects.filter(pages__gt=1).order_b$0y("title")[:3]`,
    `Book.$0objects.filter(pages__gt=1).order_by("title")[:3]`,
    `Book.objects.filter($0pages__gt=1).order_by("title")[:3]`,
    `print("😀", Book.objects.$0filter(pages__gt=1).order_by("title")[:3])`,
  ])("any part of a chain gives the whole chain: %s", (line) => check(line, `${THICK} ORDER BY title ASC LIMIT 3`));

  test.each([
    "$0books = Book.objects.filter(pages__gt=1)",
    "books = Book.objects.filter(pages__gt=1)\nprint($0books)",
    "books = Book.objects.filter(pages__gt=1)\n$0books.count()",
    "f = lambda: Book.objects.$0filter(pages__gt=1)",
    "[book for book in Book.objects.$0filter(pages__gt=1)]",
    "class Form:\n  books = Book.objects.$0filter(pages__gt=1)",
    "def f():\n  def g():\n    return Book.objects.$0filter(pages__gt=1)",
    "def f():\n  return 1\n  Book.objects.$0filter(pages__gt=1)",
    "Book.objects.$0filter(pages__gt=1).",
    "def f():\n  x = Book.objects.$0filter(pages__gt=1).order_by(\n  return x",
    "x = (\nBook.objects.$0filter(pages__gt=1)\n)\ndef broken(:\n  pass",
  ])("a queryset is found in %j", (source) => check(source, THICK));

  test.each([
    "$0print(Book.objects.count())",
    "$0Book",
    "Book.$0objects",
    "x = {}.$0get(1)",
    "def f(request):\n  request.GET.$0get('q')",
    "def f(request):\n  Book.objects.filter(title=request.$0GET)",
    `"Book.objects.$0all()"`,
    "# Book.objects.$0all()",
    "Book.objects.filter(\n  pages=1,  # a $0comment\n)",
    "Book.objects.first().title.$0upper()",
    "from django import template\nregister = template.Library()\nregister.$0filter('a', str)",
    "from shop.models import $0Book",
  ])("nothing is found in %j", (source) => check(source));

  test("a call that sends statements is a query", () =>
    check("def thick():\n  return Book.objects.filter(pages__gt=1).count()\n$0thick()", THICK));

  test("an inner query is shown by itself", () =>
    check("Review.objects.filter(book__in=Book.objects.$0filter(pages__gt=1))", THICK));

  const WITH_REVIEWS = /^book WHERE EXISTS\(SELECT .* FROM review U0/;

  test.each([
    "Book.objects.filter(Exists(Review.objects.$0filter(book=OuterRef('pk'))))",
    "def f():\n  mine = Review.objects.$0filter(book=OuterRef('pk'))\n  test = Exists(mine)\n  return Book.objects.filter(test)",
  ])("one with an outer reference is shown in the query that uses it: %j", (source) => check(source, WITH_REVIEWS));

  test("a wrong name is an error", () => check("Book.objects.$0filter(titel='a').count()", "raises FieldError"));

  test("an error that rests on a guess is unknown", () =>
    check(
      "def f(author):\n  author.books.$0filter(score=1)",
      /^unknown: if `author` is an instance of Author.*raises FieldError/,
    ));

  test("a query of something unknown says why", () =>
    check("def f(things):\n  things.$0filter(pk=1)", "unknown: `things` is a parameter whose model is not known"));
});

function open(source: string, flipped?: ReadonlySet<string>) {
  const { project } = shop({ "shop/views.py": `from shop.models import *\n${source}` });
  const locator = new Locator(project.django.py, "/app/shop/views.py", flipped);
  const onLastLine = locator.startingIn(locator.source.text.lastIndexOf("\n"), Infinity);
  return { project, locator, onLastLine };
}

test.each([
  ["print({'n': Book.objects.filter(pages__gt=1).exclude(pk__in=[])})", [THICK]],
  ["total = Book.objects.count() + Review.objects.count()", ["book", "review"]],
  ["for book in Book.objects.all(): pass", ["book"]],
  ["x = 1", []],
])("the outermost query of %s", (line, expected) => {
  const { project, onLastLine } = open(line);
  expect(summary(project, onLastLine)).toEqual(expected);
});

test("every query of a file is listed once, inner ones too", () => {
  const { locator } = open(`
books = Book.objects.all()
def f(flag):
    if flag:
        return books.filter(pk__in=Review.objects.values("book")).count()
    print(books)
    return Author.objects.first()`);
  expect(locator.all().map(({ span }) => locator.source.text.slice(span.start, span.end))).toEqual([
    "Book.objects.all()",
    `books.filter(pk__in=Review.objects.values("book")).count()`,
    `Review.objects.values("book")`,
    "Author.objects.first()",
  ]);
});

test("a branch on an unknown is recorded, and can be flipped", () => {
  const source =
    "def f(term):\n  books = Book.objects.all()\n  if term:\n    books = books.filter(pages__gt=1)\n  return books";
  const [usual, flipped] = [open(source), open(source, new Set(["term"]))];
  expect(usual.onLastLine).toMatchObject({ branches: [{ condition: "term", taken: true }] });
  expect(summary(usual.project, usual.onLastLine)).toEqual([THICK, "if `term` is true"]);
  expect(summary(flipped.project, flipped.onLastLine)).toEqual(["book", "if `term` is false"]);
});

test("a subquery in an ordering keeps its outer reference", () =>
  check(
    "rows = Book.objects.$0order_by(Exists(Review.objects.filter(book=OuterRef('pk'))).desc())",
    /^book ORDER BY EXISTS\(.*U0\.book_id = \(id\)/,
  ));

test("a query under overridden settings is not exact", () =>
  check(
    "@override_settings(USE_TZ=False)\nclass Tests:\n  def test(self):\n    Book.objects.$0all()",
    "book",
    /USE_TZ is the project's own/,
  ));

test("a member of an enumeration that wasn't read is a parameter", () =>
  check(
    "import graphene\nclass Size(graphene.Enum):\n  BIG = 1\nBook.objects.$0filter(pages=Size.BIG.value)",
    "book WHERE pages = %s",
  ));

test("a comprehension shows its first item, and says so", () =>
  check("[Book.objects.$0filter(pages=n).count() for n in (1, 2)]", "book WHERE pages = %s", /`n` is the first item/));

test("a lazy query rests on the branch that activates a time zone", () =>
  check(
    "from django.utils import timezone\ndef f(far):\n  if far:\n    timezone.activate('Asia/Tokyo')\n  return Book.objects.$0all()",
    "book",
    "if `far` is true",
  ));
