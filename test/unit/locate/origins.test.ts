import { describe, test } from "vitest";
import { check, MODELS } from "./shop";

const REVIEWS = "review WHERE book_id = %s";
const THICK = "book WHERE pages > %s";

describe("self", () => {
  const inModels = (more: string) => ({ "shop/models.py": MODELS + more });

  test("in a model", () =>
    check(inModels("    def siblings(self):\n        return self.book.review_set.$0all()"), REVIEWS));

  test("in a class method", () =>
    check(
      inModels("    @classmethod\n    def best(cls):\n        return cls.objects.$0filter(stars=5)"),
      "review WHERE stars = %s",
    ));

  const ABSTRACT = `
class Dated(models.Model):
    day = models.DateField()
    class Meta:
        abstract = True
    def same_day(self):
        return type(self).objects.$0filter(day=self.day)
class Sale(Dated): pass
`;
  test("in an abstract model with one heir", () => check(inModels(ABSTRACT), "sale WHERE day = %s"));

  test("in an abstract model with several", () =>
    check(inModels(`${ABSTRACT}class Loan(Dated): pass`), "sale WHERE day = %s", /the model is Sale, one of the 2/));

  test.each([
    ["a manager", "models.Manager", "Tags()"],
    ["a queryset", "models.QuerySet", "Tags.as_manager()"],
    ["a queryset behind a manager", "models.QuerySet", "models.Manager.from_queryset(Tags)()"],
  ])("in %s", (_, base, manager) =>
    check(
      inModels(`
class Tags(${base}):
    def shown(self):
        return self.$0filter(hidden=False)
class Tag(models.Model):
    hidden = models.BooleanField()
    objects = ${manager}`),
      "tag WHERE NOT hidden",
      /`self` is .*Tag/,
    ),
  );
});

describe("views", () => {
  const view = (base: string, body: string, line: string) =>
    `from django.contrib.auth.mixins import LoginRequiredMixin\nfrom django.views import generic\nfrom rest_framework import viewsets
class Page(LoginRequiredMixin, ${base}):\n  ${body}\n  def method(self):\n    ${line}`;

  test("a list applies its ordering", () =>
    check(
      view("generic.ListView", "model = Book; ordering = '-pages'", "super().get_queryset().$0filter(pages__gt=1)"),
      `${THICK} ORDER BY pages DESC`,
    ));

  test("a view's own queryset comes before its model", () =>
    check(
      view("generic.ListView", "model = Book; queryset = Book.objects.filter(pages__gt=1)", "self.$0get_queryset()"),
      THICK,
    ));

  test("self.model", () => check(view("generic.DetailView", "model = Book", "self.model.objects.$0all()"), "book"));

  test("self.object", () =>
    check(view("generic.UpdateView", "model = Book", "self.object.review_set.$0all()"), REVIEWS));

  test("get_object() by slug", () =>
    check(
      view("generic.DetailView", "model = Book; slug_url_kwarg = 's'", "self.$0get_object()"),
      "book WHERE slug = %s LIMIT 21",
      /the URL gives/,
    ));

  test("REST framework, where it isn't installed", () =>
    check(
      view("viewsets.ModelViewSet", "queryset = Book.objects.all(); lookup_field = 'slug'", "self.$0get_object()"),
      "book WHERE slug = %s LIMIT 21",
      /no filter backend/,
    ));

  test("request.user", () =>
    check(view("generic.View", "pass", "self.request.user.pen_names.$0all()"), "author WHERE user_id = %s"));

  test("a mixin takes its model from a view that uses it", () =>
    check(
      `from django.views.generic import ListView
class Newest:
  def get_queryset(self):
    return super().get_queryset().$0order_by("-pk")
class Reviews(Newest, ListView):
  model = Review`,
      "review ORDER BY id DESC",
      "if `self` is an instance of Reviews",
    ));

  test("a form's instance", () =>
    check(
      "from django import forms\nclass Form(forms.ModelForm):\n  class Meta:\n    model = Book\n  def clean(self):\n    self.instance.review_set.$0all()",
      REVIEWS,
    ));
});

describe("the admin", () => {
  const METHOD =
    "class Admin(admin.ModelAdmin):\n  ordering = ['title']\n  def get_queryset(self, request):\n    return super().$0get_queryset(request)";

  test("registered by a decorator", () =>
    check(`from django.contrib import admin\n@admin.register(Book)\n${METHOD}`, "book ORDER BY title ASC"));

  test("registered by a call", () =>
    check(`from django.contrib import admin\n${METHOD}\nadmin.site.register(Book, Admin)`, "book ORDER BY title ASC"));

  test("an action's queryset", () =>
    check(
      "from django.contrib import admin\n@admin.register(Shelf)\nclass Admin(admin.ModelAdmin):\n  def act(self, request, queryset):\n    queryset.$0update(name='x')",
      "UPDATE shelf SET name = %s",
      /the model of `queryset` is Shelf/,
      /`queryset` is every Shelf/,
    ));
});

test.each([
  ["an annotation", "def f(x: Book):\n  x.review_set.$0all()"],
  ["a quoted annotation", "def f(x: 'Book | None'):\n  x.review_set.$0all()"],
  ["an annotated list", "def f(xs: list[Book]):\n  for x in xs:\n    x.review_set.$0all()"],
  ["an annotated dict", "def f(xs: dict[int, Book]):\n  for _, x in xs.items():\n    x.review_set.$0all()"],
  [
    "a dataclass's field",
    "from dataclasses import dataclass\n@dataclass\nclass Info:\n  x: Book\ndef f(info: Info):\n  info.x.review_set.$0all()",
  ],
  ["a return annotation", "def pick(a) -> Book:\n  return a.b\ndef f(a):\n  pick(a).review_set.$0all()"],
  ["a loop variable", "def f():\n  for x in Book.objects.all():\n    x.review_set.$0all()"],
  [
    "a function's result",
    "def pick():\n  return Book.objects.get(pk=1)\ndef f():\n  x = pick()\n  x.review_set.$0all()",
  ],
  [
    "an awaited result",
    "async def f():\n  x = await Book.objects.aget(pk=1)\n  async for _ in x.review_set.$0all(): pass",
  ],
])("an instance comes from %s", (_, source) => check(source, REVIEWS));

test("a queryset comes from a property", () =>
  check(
    "class Page:\n  @property\n  def rows(self):\n    return Book.objects.all()\n  def f(self):\n    self.rows.$0filter(pages__gt=1)",
    THICK,
  ));

test("a queryset comes from its annotation", () =>
  check("def f(rows: QuerySet[Book]):\n  rows.$0filter(pages__gt=1)", THICK, /`rows` is every Book/));

test("a migration's models have plain managers", () =>
  check(
    {
      "shop/models.py": `${MODELS}
class Shown(models.Manager):
    def get_queryset(self):
        return super().get_queryset().filter(hidden=False)
class Tag(models.Model):
    hidden = models.BooleanField()
    objects = Shown()`,
      "shop/migrations/0002_fill.py": `def fill(apps, schema_editor):
    Tag = apps.get_model("shop", "Tag")
    Tag.objects.using(schema_editor.connection.alias).$0all()`,
    },
    "tag",
    "if Tag had today's fields at this migration",
  ));

test("request.user may be anonymous", () =>
  check(
    "def f(request):\n  rows = Book.objects.all()\n  if request.user.is_anonymous:\n    rows = rows.filter(pages__gt=1)\n  rows.$0all()",
    THICK,
    "if `request.user.is_anonymous` is true",
  ));

describe("a value that the source says may be None", () => {
  const BY_WRITER = "book WHERE writer_id = %s";

  test.each(["who=None", "who: Author | None", "who: Optional[int]"])("is assumed not to be: %s", (parameter) =>
    check(
      `from typing import Optional\ndef f(${parameter}):\n  Book.objects.$0filter(writer=who)`,
      BY_WRITER,
      "if `who` is not None",
    ),
  );

  test("needs no assumption after a condition on it", () =>
    check("def f(who=None):\n  if who:\n    Book.objects.$0filter(writer=who)", BY_WRITER));

  test("may be a field's", () =>
    check(
      {
        "shop/models.py": `${MODELS}    rival = models.IntegerField(null=True)\n    def f(self):\n        Book.objects.$0filter(writer=self.rival)`,
      },
      BY_WRITER,
      "if `self.rival` is not None",
    ));
});

test.each(["type(self)", "self.__class__", "self._meta.model"])("%s may be a subclass", (model) =>
  check(
    { "shop/models.py": `${MODELS}    def f(self):\n        ${model}.objects.$0all()\nclass Rave(Review):\n    pass` },
    "review",
    "if the class of `self` is Review, not a subclass such as Rave",
  ),
);

describe("a parameter that is a subclass of an abstract model", () => {
  const models = `from django.db import models
class Tally(models.Model):
    class Meta:
        abstract = True
class Daily(Tally):
    pass
class Weekly(Tally):
    week = models.IntegerField()
def rows(table: type[Tally]):
`;
  const assumed = [/^if the model is Daily, one of the 2/, "if `table` is Daily"];

  test("is taken for a model with a table", () =>
    check({ "shop/models.py": `${models}    table.objects.$0all()` }, "daily", ...assumed));

  test("is the model that a condition compares it with", () =>
    check(
      { "shop/models.py": `${models}    if table is Weekly:\n        table.objects.$0filter(week=1)` },
      "weekly WHERE week = %s",
    ));
});
