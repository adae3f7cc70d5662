import { test } from "vitest";
import { check, MODELS } from "./shop";

const REVIEWS = "review WHERE book_id = %s";
const OF_AUTHOR = "book WHERE writer_id = %s";
const OF_SHELF = /^book INNER JOIN shelf_books/;

test("the only model with a relation", () =>
  check(
    "def f(thing):\n  thing.review_set.$0all()",
    REVIEWS,
    "if `thing` is an instance of Book, the only model with `review_set`",
  ));

test.each([
  ["def f(author):\n  author.books.$0all()", OF_AUTHOR],
  ["def f(request):\n  request.top_shelf.books.$0all()", OF_SHELF],
  ["def f(shelves):\n  for each in shelves:\n    rows = each.books\n    rows.$0all()", OF_SHELF],
  ["def f(thing):\n  thing.writer.books.$0all()", OF_AUTHOR],
  ["def f(thing):\n  print(thing.user)\n  thing.books.$0all()", OF_AUTHOR],
])("names choose among the models with a relation: %j", (source, sql) => check(source, sql, /judging by/));

test("nothing chooses between two", () => check("def f(thing):\n  thing.books.$0all()", /^unknown: /));

test("a dict that is named like a relation is no query", () => check("def f(thing):\n  thing.books.$0get('a')"));

test("a parameter is what a caller passes", () =>
  check(
    {
      "shop/helpers.py": "def newest(n, rows):\n  return rows.$0order_by('-pk')",
      "shop/views.py":
        "from .helpers import newest\nfrom .models import *\ndef f():\n  newest(1, Book.objects.filter(pages=1))",
    },
    "book WHERE pages = %s ORDER BY id DESC",
    "if `rows` is what the call at shop/views.py:4 passes",
  ));

test("callers are followed in turn, by keyword too", () =>
  check(
    "def inner(a):\n  a.books.$0all()\ndef outer(b):\n  inner(a=b)\ndef top(c: Author):\n  outer(c)",
    OF_AUTHOR,
    /`a` is what the call/,
    /`b` is what the call/,
  ));

test("the caller whose model has the fields is chosen", () =>
  check(
    "def f(rows):\n  rows.$0filter(stars=1)\nf(Book.objects.all())\nf(Review.objects.all())",
    "review WHERE stars = %s",
    /views.py:6 passes/,
  ));

test("another function of the same name is no caller", () =>
  check(
    {
      "shop/helpers.py": "def newest(rows):\n  return rows.$0order_by('-pk')",
      "shop/views.py": "from .models import *\ndef newest(rows): pass\nnewest(Book.objects.all())",
    },
    /^unknown: /,
  ));

test("self is an instance that the project makes", () =>
  check(
    "class Report:\n  def __init__(self, x):\n    self.x = x\n  def f(self):\n    self.x.books.$0all()\ndef g(y: Author):\n  Report(y)",
    OF_AUTHOR,
    /the Report is the one that/,
  ));

test("a method that is left to subclasses is taken from one", () =>
  check(
    "class Base:\n  def rows(self):\n    raise NotImplementedError\n  def f(self):\n    self.rows().$0all()\nclass Books(Base):\n  def rows(self):\n    return Book.objects",
    "book",
    "if `self` is an instance of Books",
  ));

test("lookups tell a queryset's model", () =>
  check(
    "def f(qs):\n  qs.$0filter(Q(stars=1))",
    "review WHERE stars = %s",
    /the model of `qs` is Review/,
    /every Review/,
  ));

test("lookups tell a class", () =>
  check(
    "def f(model):\n  model.objects.$0filter(stars=1)",
    "review WHERE stars = %s",
    /the model of `model` is Review/,
  ));

test("lookups that fit several models tell nothing", () => check("def f(qs):\n  qs.$0filter(name='a')", /^unknown: /));

test("functions that call each other end", () =>
  check("def a(rows):\n  b(rows.$0filter())\ndef b(rows):\n  a(rows.all())", /^unknown: /));

test("an attribute is what another method assigns", () =>
  check(
    "class Report:\n  def load(self, y: Author):\n    self.x = y\n  def f(self):\n    self.x.books.$0all()",
    OF_AUTHOR,
    /`self.x` is what/,
  ));

test("an instance that a class method stores can be written", () =>
  check(
    "class Tests:\n  @classmethod\n  def setUpTestData(cls):\n    cls.x = Author.objects.get(pk=1)\n  def f(self):\n    self.x.$0refresh_from_db()",
    /^author WHERE id = %s/,
    /`self.x` is what/,
  ));

test("a name tells the model that has a method", () =>
  check(
    {
      "shop/models.py": `${MODELS}    def alike(self):\n        return Review.objects.all()`,
      "a.py": "def f(review):\n  review.alike().$0filter(stars=1)",
    },
    "review WHERE stars = %s",
    /`review` is an instance of Review/,
  ));

test("a callback takes the model of the class that names it", () =>
  check(
    "def by_name(qs, value):\n  qs.$0filter(name=value)\nclass Filters:\n  name = dict(method=by_name)\n  class Meta:\n    model = Shelf",
    "shelf WHERE name = %s",
    /the model of `qs` is Shelf/,
    /every Shelf/,
  ));

test("a filter takes the model of the class that lists it", () =>
  check(
    `class ByName:\n  def queryset(self, request, rows):\n    rows.$0filter(name="a")\nclass Page:\n  model = Shelf\n  list_filter = [ByName]`,
    "shelf WHERE name = %s",
    /the model of `rows` is Shelf/,
    /`rows` is every Shelf/,
  ));

test("an error that rests on an annotation is not certain", () =>
  check(
    "def f(book: Book):\n  Review.objects.$0filter(stars=book)",
    /^unknown: if `book` is what its annotation says/,
  ));

test("what filters a queryset that it is handed is not taken for one", () =>
  check(
    `class Search:
  model = Book
  def run(self, value):
    rows = Book.objects.filter(pages=1)
    rows = self.rule.filter(rows, value)
    rows.$0filter(slug="a")`,
    "book WHERE (pages = %s AND slug = %s)",
    "if `self.rule.filter()` leaves its queryset as it is",
  ));
