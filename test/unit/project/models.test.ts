import { describe, expect, test } from "vitest";
import { BOOK, models, PACKAGES, shopFiles, Site, VENV } from "./site";

const apps = (...names: string[]) => `INSTALLED_APPS = ${JSON.stringify(names)}\n`;
const AUTH = ["django.contrib.auth", "django.contrib.contenttypes"];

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

describe("what libraries do to models", () => {
  test("copy a model's fields into a new one", () => {
    const site = new Site(
      shopFiles(`import copy
${BOOK}    sequel = models.ForeignKey("self", models.CASCADE, db_column="next")
fields = {field.name: copy.copy(field) for field in Book._meta.fields}
fields["id"].__class__ = models.BigIntegerField
fields["sequel"] = models.ForeignKey(**{**fields["sequel"].deconstruct()[3], "related_name": "+"})
Old = type("Old", (models.Model,), {"__module__": __name__, **fields})`),
    );
    expect(site.columns("shop.Old")).toEqual(["id bigint", "pages integer", "next integer"]);
    expect(site.model("shop.Old").fields[2]?.relation?.to).toBe("shop.book");
  });

  test("replace the class of its managers", () => {
    const site = new Site(
      shopFiles(`${BOOK}class Long(models.Manager):
    def get_queryset(self):
        return super().get_queryset().filter(pages__gt=9)
Book._meta.local_managers = Book._meta.managers
for manager in Book._meta.local_managers:
    manager.__class__ = Long
Book._meta._expire_cache()`),
    );
    expect(site.ask("Book.objects.all()")).toEqual(["book WHERE book.pages > %s"]);
  });

  test("add to the model that a relation points at, once both are made", () => {
    const site = new Site(
      shopFiles(`from django.db.models.fields.related import ForwardManyToOneDescriptor
class Counted(models.ForeignKey):
    def contribute_to_related_class(self, cls, related):
        assert isinstance(self.model.book, ForwardManyToOneDescriptor) and not hasattr(self, "_counted")
        cls.add_to_class(related.related_name + "_count", models.IntegerField())
class Note(models.Model):
    book = Counted("Book", models.CASCADE, related_name="%(class)ss")
${BOOK}`),
    );
    expect(site.columns("shop.Book")).toEqual(["id integer", "pages integer", "notes_count integer"]);
  });

  test("give related objects through a descriptor of their own, which answers admit to leaving out", () => {
    const site = new Site(
      shopFiles(`${BOOK}class Sorted:
    pass
class Ordered(models.ManyToManyField):
    def contribute_to_class(self, cls, name):
        super().contribute_to_class(cls, name)
        setattr(cls, name, Sorted())
class Shelf(models.Model):
    books = Ordered(Book)`),
    );
    expect(site.ask("Shelf(pk=1).books.all()")).toContain("if `Sorted` gives `books` as Django would");
  });

  test("tag it through a content type", () => {
    const site = new Site({
      ...shopFiles(
        `from taggit.managers import *\n${BOOK}    tags = TaggableManager()`,
        apps(...AUTH, "shop", "taggit"),
      ),
      "taggit/managers.py": models(`from django.contrib.contenttypes.fields import GenericRelation
class Tag(models.Model):
    name = models.TextField()
class Item(models.Model):
    tag = models.ForeignKey(Tag, models.CASCADE)
    content_type = models.ForeignKey("contenttypes.ContentType", models.CASCADE)
    object_id = models.IntegerField()
class TaggableManager(models.fields.related.RelatedField):
    def __init__(self):
        super().__init__(rel=models.ManyToManyRel(self, Tag, through=Item))
        self.use_gfk = True
    def contribute_to_class(self, cls, name):
        super().contribute_to_class(cls, name)
        cls.add_to_class("tagged_items", GenericRelation(Item))`),
    });
    expect(site.ask("Book.objects.filter(tags__name='a')")).toEqual([
      "book INNER JOIN taggit_item ON (book.id = taggit_item.object_id AND (taggit_item.content_type_id = %s)) " +
        "INNER JOIN taggit_tag ON (taggit_item.tag_id = taggit_tag.id) WHERE taggit_tag.name = %s",
    ]);
  });
});

describe("a model that is changed in place after it was read", () => {
  const site = (patch: string): Site =>
    new Site(shopFiles(`${BOOK}class Novel(Book):\n    pass\nNovel._meta.fields\n${patch}`));

  test("has its field's new options", () => {
    const patched = site(`Book._meta.get_field("pages").null = True`);
    expect(patched.ask("Book.objects.exclude(pages=1)")).toEqual([
      "book WHERE NOT (book.pages = %s AND book.pages IS NOT NULL)",
    ]);
  });

  test("has its new ordering", () => {
    expect(site(`Book._meta.ordering.append("pages")`).ask("Book.objects.all()")).toEqual([
      "book ORDER BY book.pages ASC",
    ]);
  });

  test("has the new rule of the link to its parent", () => {
    const patched = site(`Novel._meta.get_field("book_ptr").remote_field.on_delete = lambda *given: None`);
    expect(patched.model("shop.Novel").fields).toContainEqual(
      expect.objectContaining({
        name: "book_ptr",
        relation: expect.objectContaining({ onDelete: "unknown" }) as unknown,
      }),
    );
  });
});

test("modelcluster's managers hold changes in memory", () => {
  const site = new Site({
    ...shopFiles(
      `from modelcluster.fields import ParentalKey\n${BOOK}class Note(models.Model):\n    book = ParentalKey(Book, models.CASCADE)`,
    ),
    "modelcluster/fields.py": models(
      "class Children: pass\nclass ParentalKey(models.ForeignKey):\n    related_accessor_class = Children",
    ),
  });
  expect(site.ask("Book().note_set.create()")).toEqual([expect.stringMatching(/^unknown: modelcluster holds/)]);
  expect(site.ask("Book(pk=1).note_set.all()")).toEqual([
    "note WHERE note.book_id = %s",
    expect.stringMatching(/no changes/),
  ]);
});

test.each([
  ["pages", "book WHERE book.pages <> %s"],
  ["day__month", "raises TypeError"],
])("a lookup that adds its parameters up needs two lists: %s", (path, expected) => {
  const site = new Site(
    shopFiles(`${BOOK}    day = models.DateField()
@models.Field.register_lookup
class Differs(models.Lookup):
    lookup_name = "differs"
    def as_sql(self, compiler, connection):
        (left, first), (right, second) = self.process_lhs(compiler, connection), self.process_rhs(compiler, connection)
        return f"{left} <> {right}", first + second`),
  );
  expect(site.ask(`Book.objects.filter(${path}__differs=1)`)).toEqual([expected]);
});

test("a metaclass may choose the default manager", () => {
  const site = new Site(
    shopFiles(`class Thick(models.base.ModelBase):
    @property
    def _default_manager(cls):
        return super()._default_manager.filter(pages__gt=1)
${BOOK.replace("Model", "Model, metaclass=Thick")}`),
  );
  expect(site.ask("Book._default_manager.all()")).toEqual(["book WHERE book.pages > %s"]);
});

test("plain Python that fails inside an installed package is no certain error", () => {
  const site = new Site({
    ...shopFiles(),
    ...VENV,
    [`${PACKAGES}/helper.py`]: "def narrow(rows):\n    return rows.all()._meta",
  });
  expect(
    site.ask("narrow(Book.objects).all().filter(pages=1)", "from shop.models import *; from helper import narrow"),
  ).toEqual([expect.stringMatching(/^unknown: /)]);
});

test("a class whose metaclass fails in an installed package keeps what its body says", () => {
  const site = new Site({
    ...shopFiles(),
    ...VENV,
    [`${PACKAGES}/sets.py`]: "class Odd(type):\n    def __new__(*given):\n        assert False",
  });
  const imports = "from shop.models import *\nfrom sets import Odd\nclass Page(metaclass=Odd):\n    model = Book";
  expect(site.ask("Page.model.objects.order_by(sorted(Book._meta.fields, reverse=True)[0].name)", imports)).toEqual([
    "book ORDER BY book.pages ASC",
  ]);
});
