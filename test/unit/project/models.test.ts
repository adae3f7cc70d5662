import { describe, expect, test } from "vitest";
import { apps, AUTH, BOOK, models, PACKAGES, shopFiles, Site, VENV } from "./site";

test("every django.contrib model is built in", () => {
  const contrib = ["admin", "flatpages", "redirects", "sessions", "sites"].map((name) => `django.contrib.${name}`);
  const { status } = new Site(shopFiles("", apps(...AUTH, ...contrib)));
  expect(status.models.filter(({ incomplete }) => incomplete)).toEqual([]);
  expect(status.models.map(({ table }) => table).join(" ")).toBe(
    "auth_permission auth_group_permissions auth_group auth_user_groups auth_user_user_permissions auth_user " +
      "django_content_type django_admin_log django_flatpage_sites django_flatpage django_redirect django_session django_site",
  );
});

test("a subclass of a contrib app's config installs that app", () => {
  const site = new Site({
    ...shopFiles("", apps(...AUTH, "own.OwnAdmin")),
    "own.py": "from django.contrib.admin.apps import AdminConfig\nclass OwnAdmin(AdminConfig):\n    default_site = 'x'",
  });
  expect(site.labels).toContain("admin.LogEntry");
});

test("a swapped model has no table, and relations lead to its replacement", () => {
  const body = `from django.contrib.auth import get_user_model
from django.contrib.auth.models import AbstractUser
class Reader(AbstractUser):
    pass
class Book(models.Model):
    owner = models.ForeignKey(get_user_model(), models.CASCADE)`;
  const site = new Site(shopFiles(body, `${apps(...AUTH, "shop")}AUTH_USER_MODEL = "shop.Reader"`));
  expect(site.labels).not.toContain("auth.User");
  expect(site.ask("Book.objects.filter(owner__is_staff=True)")).toEqual([
    "book INNER JOIN reader ON (book.owner_id = reader.id) WHERE reader.is_staff",
  ]);
});

test.each([
  ["Named, Ranked", "pass", "name text, note text, rank integer, score integer"],
  ["Ranked, Named", "pass", "name text, note text, rank real, score integer"],
  ["Plain, Named", "pass", "name text, rank integer"],
  ["Named, Plain, Ranked", "pass", "name text, note text, rank integer"],
  ["Named", "name = None", "note text, rank integer"],
])("the nearest use of a name decides what Book(%s) inherits", (bases, body, columns) => {
  const source = `class Named(models.Model):
    name = models.TextField()
    note = models.TextField()
    rank = models.IntegerField()
    class Meta:
        abstract = True
class Ranked(models.Model):
    rank = models.FloatField()
    score = models.IntegerField()
    class Meta:
        abstract = True
class Plain:
    note = score = "x"
class Book(${bases}):
    ${body}`;
  expect(new Site(shopFiles(source)).columns("shop.Book").slice(1).join(", ")).toBe(columns);
});

test("an app's config gives its label and its keys, and get_model finds it while it loads", () => {
  const site = new Site({
    ...shopFiles(
      `from django.apps import apps\nclass Book(models.Model):\n    by = models.ForeignKey(apps.get_model("crm", "writer"), models.CASCADE)`,
      apps("shop", "people"),
    ),
    "people/apps.py": `from django.apps import AppConfig
class People(AppConfig):
    name, label, default_auto_field = "people", "crm", "django.db.models.BigAutoField"`,
    "people/models/__init__.py": "from .writers import Writer",
    "people/models/writers.py": models("class Writer(models.Model):\n    pass"),
  });
  expect(site.model("crm.Writer").table).toBe("crm_writer");
  expect(site.columns("shop.Book")).toEqual(["id integer", "by_id bigint"]);
});

test("the modules of a package of models may import from the package that re-exports them", () => {
  const { "shop/models.py": book = "", ...files } = shopFiles();
  const site = new Site({
    ...files,
    "shop/models/__init__.py": "from .books import *\nfrom .ebooks import *",
    "shop/models/books.py": book,
    "shop/models/ebooks.py": "from shop.models import Book\nclass Ebook(Book):\n    pass",
  });
  expect(site.ask("Book.objects.all()")).toEqual(["book"]);
});

describe("fields come from", () => {
  test.each([
    [
      "a factory",
      `def money(**options):\n    return models.CharField(max_length=9, **options)\nclass Book(models.Model):\n    price = money(db_column="cost")`,
    ],
    [
      "a subclass",
      `class Cost(models.CharField):
    def __init__(self, *args, **options):
        options.setdefault("max_length", 9)
        super().__init__(*args, **options)
class Book(models.Model):
    cost = Cost()`,
    ],
    [
      "contribute_to_class",
      `class Priced:
    def contribute_to_class(self, cls, name):
        models.CharField(max_length=9).contribute_to_class(cls, "cost")
class Book(models.Model):
    price = Priced()`,
    ],
    ["add_to_class", `class Book(models.Model):\n    pass\nBook.add_to_class("cost", models.CharField(max_length=9))`],
    [
      "a metaclass that asks whether its base exists yet",
      `class Adding(models.base.ModelBase):
    def __new__(meta, name, bases, body):
        cls = super().__new__(meta, name, bases, body)
        try:
            Priced
        except NameError:
            return cls
        cls.add_to_class("cost", models.CharField(max_length=9))
        return cls
class Priced(models.Model, metaclass=Adding):
    class Meta:
        abstract = True
class Book(Priced):
    pass`,
    ],
    [
      "class_prepared",
      `models.signals.class_prepared.connect(lambda sender, **_: sender.add_to_class("cost", models.CharField(max_length=9)))
class Book(models.Model):
    pass`,
    ],
    [
      "type()",
      `Book = type("Book", (models.Model,), {"__module__": __name__, "cost": models.CharField(max_length=9)})`,
    ],
    [
      "a size that a settings holder gives",
      `class Holder:
    def __getattribute__(self, name):
        return 9
class Book(models.Model):
    cost = models.CharField(max_length=Holder().SIZE)`,
    ],
  ])("%s", (_, body) => {
    const site = new Site(shopFiles(body));
    expect(site.columns("shop.Book")).toEqual(["id integer", "cost varchar(9)"]);
    expect(site.model("shop.Book").incomplete).toBeUndefined();
  });
});

describe("order", () => {
  test("a library's fields are made when it is imported, not when it is first used", () => {
    const abstract = (name: string, field: string) =>
      `class ${name}(models.Model):\n    ${field} = models.IntegerField()\n    class Meta:\n        abstract = True\n`;
    const site = new Site({
      ...shopFiles(`from trees import Node\n${abstract("Own", "mine")}class Book(Own, Node):\n    pass`),
      ...VENV,
      [`${PACKAGES}/trees.py`]: models(abstract("Node", "depth")),
    });
    expect(site.columns("shop.Book")).toEqual(["id integer", "depth integer", "mine integer"]);
  });

  test("a model that only a helper imports is registered at that import", () => {
    const note = (name: string) =>
      `class ${name}(models.Model):\n    book = models.ForeignKey("Book", models.CASCADE)\n`;
    const site = new Site({
      ...shopFiles(`from . import helpers\n${BOOK}${note("Late")}`),
      "shop/helpers.py": "from shop.notes import (\n    Early,  # unused\n)",
      "shop/notes.py": models(note("Early")),
    });
    expect(site.model("shop.Book").reverseRelations.map(({ name }) => name)).toEqual(["early", "late"]);
  });

  test("a model's own many-to-many tables come before those that it inherits", () => {
    const site = new Site(
      shopFiles(`class Base(models.Model):
    old = models.ManyToManyField("self")
    class Meta:
        abstract = True
class Book(Base):
    new = models.ManyToManyField("self")`),
    );
    expect(site.labels).toEqual(["shop.Book_new", "shop.Book_old", "shop.Book"]);
  });

  test("a manager that is added again keeps its name and its place", () => {
    const site = new Site(
      shopFiles(`class Base(models.Model):
    first = models.Manager()
    second = models.Manager()
    class Meta:
        abstract = True
class Book(Base):
    pass
Book.first.contribute_to_class(Book, "_tree")`),
    );
    expect(site.model("shop.Book").managers).toEqual(["first", "second"]);
  });
});

describe("a model is incomplete, and a name that it may have is no error, with", () => {
  const book = (line: string, before = "") => `import far\n${before}class Book(models.Model):\n    ${line}\n`;
  test.each([
    ["a field that wasn't read", book("cost = far.MoneyField()"), /`cost` could not be read/],
    ["unknown options", book("cost = models.IntegerField(**far.OPTIONS)"), /far.OPTIONS` is not known/],
    ["an unknown size", book("cost = models.CharField(max_length=far.SIZE)"), /`cost` could not be read in full/],
    ["an unknown target", book("by = models.ForeignKey(far.MODEL, models.CASCADE)"), /related model is not known/],
    ["an unknown table", book("class Meta:\n        db_table = far.TABLE"), /`Meta.db_table`/],
    [
      "a field under an unknown condition",
      book("if far.ON:\n        cost = models.IntegerField()"),
      /only if `far.ON` is true/,
    ],
    ["a syntax error", book("cost = models.IntegerField(null=)\n    def ("), /syntax error/],
    ["a geometry", book("at = gis.PointField()", "from django.contrib.gis.db import models as gis\n"), /PointField/],
    [
      "a field that writes SQL of its own",
      book(
        "at = Packed()",
        "class Packed(models.TextField):\n    def select_format(self, compiler, sql, params):\n        return f'UNPACK({sql})', params\n",
      ),
      /`select_format`/,
    ],
    [
      "a metaclass that fails after making it",
      `class Odd(models.base.ModelBase):
    def __new__(meta, *args):
        return super().__new__(meta, *args).nothing
class Book(models.Model, metaclass=Odd):
    pass`,
      /`Odd` was not followed to the end/,
    ],
  ])("%s", (_, body, reason) => {
    const site = new Site(shopFiles(body));
    expect(site.model("shop.Book").incomplete).toMatch(reason);
    expect(site.ask("Book.objects.filter(weight=1)").join()).toMatch(/^unknown/);
    expect(site.ask("Book.objects.all()").join()).toMatch(/,if /);
  });
});

test("a relation that joins in its own way is not joined in Django's", () => {
  const site = new Site(
    shopFiles(`${BOOK}class Current(models.ForeignKey):
    def get_extra_restriction(self, alias, related_alias):
        return something
class Note(models.Model):
    book = Current(Book, models.CASCADE)`),
  );
  expect(site.ask("Note.objects.all()")).toEqual(["note"]);
  expect(site.ask("Note.objects.filter(book__pages=1)").join()).toMatch(/^unknown: .*`get_extra_restriction`/);
});

test("what a field's default assumes is no concern of a query", () => {
  const body = `import os\nclass Book(models.Model):\n    unit = models.CharField(default=os.getenv("UNIT", "cm"))\n    LIMIT = os.getenv("LIMIT", 5)`;
  const site = new Site(shopFiles(body));
  expect(site.ask("Book.objects.filter(unit='m')")).toEqual(["book WHERE book.unit = %s"]);
  expect(site.ask("Book.objects.all()[:Book.LIMIT]")).toEqual([
    "book LIMIT 5",
    "if the environment variable LIMIT is not set",
  ]);
});

test("a field's own descriptor gives way to ours", () => {
  const site = new Site(
    shopFiles(`class Lazy:
    def __get__(self, instance, owner):
        instance.refresh_from_db()
class Code(models.IntegerField):
    def contribute_to_class(self, cls, name):
        super().contribute_to_class(cls, name)
        setattr(cls, name, Lazy())
class Book(models.Model):
    code = Code()`),
  );
  expect(site.ask("book = Book.objects.first()\nBook.objects.filter(code=book.code)")).toEqual([
    "book WHERE book.code = %s",
  ]);
});

test("validators give a field's limits", () => {
  const site = new Site(
    shopFiles(`from django.core import validators as v
class Book(models.Model):
    pages = models.IntegerField(validators=[v.MinValueValidator(1), v.MaxValueValidator(limit_value=9), print])
    code = models.CharField(validators=[v.MinLengthValidator(2), v.RegexValidator("^a+$")])`),
  );
  expect(site.project.django.schema.get("shop.book")?.fields.map(({ limits }) => limits)).toEqual([
    undefined,
    { least: 1n, most: 9n },
    { shortest: 2, pattern: "^a+$" },
  ]);
});

test("a stated link to a parent that is also the stated key is joined once", () => {
  const site = new Site(
    shopFiles(`${BOOK}class Novel(Book):
    base = models.OneToOneField(Book, models.CASCADE, parent_link=True, primary_key=True)`),
  );
  expect(site.ask("Novel.objects.filter(pk=1)")).toEqual([
    "novel INNER JOIN book ON (novel.base_id = book.id) WHERE novel.base_id = %s",
  ]);
});

test("a generic relation that a child inherits stays whole once code has listed the child's fields", () => {
  const body = `from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
class Note(models.Model):
    content_type = models.ForeignKey("contenttypes.ContentType", models.CASCADE)
    object_id = models.IntegerField()
    subject = GenericForeignKey()
class Book(models.Model):
    notes = GenericRelation(Note)
class Novel(Book):
    pass
Novel._meta.get_fields()
class Later(models.Model):
    novel = models.ForeignKey(Novel, models.CASCADE)`;
  const { status } = new Site(shopFiles(body, apps(...AUTH, "shop")));
  expect(status.models.filter(({ incomplete }) => incomplete)).toEqual([]);
});
