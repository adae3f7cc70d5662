import { test } from "vitest";
import { check, MODELS } from "./shop";

test("a branch that leads to an exception goes the other way", () =>
  check(
    `def pick(strict):
    model = Book
    if strict:
        model = None
    return model.objects
def f(flag):
    pick(flag).$0filter(pages=1)`,
    "book WHERE pages = %s",
    "if `strict` is false",
  ));

test("a loop that leads to an exception doesn't run", () =>
  check(
    `def rows(names):
    errors = []
    for name in names:
        errors.append(name)
    if errors:
        raise ValueError
    return Book.objects.all()
def f(names):
    rows(names).$0filter(pages=1)`,
    "book WHERE pages = %s",
  ));

test("a field's name is what a caller passes", () =>
  check(
    "def at_least(field, n):\n  return Book.objects.$0filter(**{f'{field}__gte': n})\ndef f(n):\n  at_least('pages', n)",
    "book WHERE pages >= %s",
    /`field` is what the call/,
  ));

test("a field's name is its default", () =>
  check(
    "def f(key='-pages'):\n  Book.objects.$0order_by(key)",
    "book ORDER BY pages DESC",
    "if `key` has its default value",
  ));

test("a class method is looked at in a subclass", () =>
  check(
    "class Base:\n  model = None\n  @classmethod\n  def rows(cls):\n    cls.model.objects.$0all()\nclass Books(Base):\n  model = Book",
    "book",
    /`cls` is .*Books/,
  ));

test("an earlier step that can't be told is left out, and says so", () =>
  check(
    "def f(request):\n  rows = Book.objects.annotate(n=Count(request.GET['by']))\n  rows.$0filter(pages=1)",
    "book WHERE pages = %s",
    /`.annotate\(\)` changes nothing: it is left out, because/,
  ));

test("the only step is never left out", () =>
  check("def f(request):\n  Book.objects.$0annotate(n=Count(request.GET['by']))", /^unknown: /));

test("a subquery that is returned has its outer reference as a parameter", () =>
  check(
    "def f():\n  return Review.objects.$0filter(book=OuterRef('pk'))",
    "review WHERE book_id = %s",
    /`OuterRef\('pk'\)` is a parameter/,
  ));

test("a subquery that is fetched alone is an error", () =>
  check("Review.objects.$0filter(book=OuterRef('pk'))", "raises ValueError"));

test("a block that the first pass of a loop skips has unknown values", () =>
  check(
    "def f():\n  last = None\n  while True:\n    if last is not None:\n      Book.objects.$0filter(pk__gt=last)\n    last = Book.objects.first().pk",
    "book WHERE id > %s",
  ));

test("a costly statement is evaluated in full where the query needs it", () =>
  check("def f():\n  most = max(n * n for n in range(10_000))\n  Book.objects.$0all()[:most]", "book LIMIT 99980001"));

test("a call that is followed only in part says so", () =>
  check(
    "def both(key):\n  Book.objects.count()\n  Book.objects.values(key.name).first()\ndef f(key):\n  $0both(key)",
    "book",
    /could not be followed sends nothing/,
  ));

test.each([
  ["", "tag WHERE shelf_id = %s", ["if `a_django_scope_is_active` is true"]],
  ["@scopes_disabled()", "tag", []],
  ["@scope(shelf=[1, 2])", "tag WHERE shelf_id IN (%s, %s)", []],
])("django-scopes narrows the rows unless it is disabled: %s", (decorator, sql, assumptions) =>
  check(
    {
      "shop/models.py": `${MODELS}
from django_scopes import *
class Tag(models.Model):
    shelf = models.ForeignKey(Shelf, models.CASCADE)
    objects = ScopedManager(shelf="shelf")
${decorator}
def f():
    Tag.objects.$0all()`,
    },
    sql,
    ...assumptions,
  ),
);
