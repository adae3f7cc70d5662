import { describe, expect, test } from "vitest";
import { apps, AUTH, BOOK, type Files, models, PACKAGES, shopFiles, Site, VENV } from "./site";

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

  test("copy the fields that Django adds, which keep their places", () => {
    const site = new Site(
      shopFiles(`import copy
${BOOK}    sequel = models.ForeignKey("self", models.CASCADE)
    class Meta:
        order_with_respect_to = "sequel"
fields = {field.name: copy.copy(field) for field in Book._meta.fields if not field.is_relation}
Old = type("Old", (models.Model,), {"__module__": __name__, **fields})`),
    );
    expect(site.model("shop.Old").fields.map(({ name }) => name)).toEqual(["id", "pages", "_order"]);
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
    const files: Files = {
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
    };
    const site = new Site(files);
    expect(site.ask("Book.objects.filter(tags__name='a')")).toEqual([
      "book INNER JOIN taggit_item ON (book.id = taggit_item.object_id AND (taggit_item.content_type_id = %s)) " +
        "INNER JOIN taggit_tag ON (taggit_item.tag_id = taggit_tag.id) WHERE taggit_tag.name = %s",
    ]);
    const inherited = new Site({
      ...files,
      "shop/models.py": `${files["shop/models.py"] ?? ""}\nclass Novel(Book):\n    pass`,
    });
    expect(inherited.ask("Book.objects.filter(tags__name='a')")).toEqual([
      expect.stringMatching(/^unknown: .*inherit from Book/),
    ]);
  });

  test("name the attribute of a foreign key", () => {
    const site = new Site(
      shopFiles(`class Link(models.ForeignKey):
    def get_attname(self):
        return "next_key"
${BOOK}    sequel = Link("self", models.CASCADE)`),
    );
    expect(site.ask("Book.objects.filter(next_key=1)")).toEqual(["book WHERE book.next_key = %s"]);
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

describe("a field whose descriptor names its bits", () => {
  const site = new Site(
    shopFiles(`from django.db.models import F, lookups
class Mask:
    def __init__(self, number):
        self.number = number
    def __int__(self):
        return self.number
class Masks:
    signed = Mask(4)
class Named:
    def __get__(self, instance, owner):
        return Masks() if instance is None else instance.__dict__["marks"]
class Marks(models.IntegerField):
    def contribute_to_class(self, cls, name):
        super().contribute_to_class(cls, name)
        setattr(cls, name, Named())
@Marks.register_lookup
class Has(models.Lookup):
    lookup_name = "has"
    prepare_rhs = False
    def as_sql(self, compiler, connection):
        left, params = self.process_lhs(compiler, connection)
        return f"{left} & {self.rhs.number} > 0", params
class Book(models.Model):
    marks = Marks()`),
  );
  const assumption = "if a `Mask` is sent as its `int()`";

  test("gives them from the model's class", () => {
    expect(site.ask("Book.objects.all()[: Book.marks.signed.number]")).toEqual(["book LIMIT 4"]);
  });

  test("hands one to its own lookup as it is", () => {
    const answer = new Set(site.ask("Book.objects.filter(marks__has=Book.marks.signed)"));
    expect([...answer]).toEqual(["book WHERE book.marks & 4 > 0", assumption]);
  });

  test.each([`Book.marks.signed`, `F("marks").bitor(Book.marks.signed)`])("stores %s as a number", (value) => {
    expect(site.ask(`Book.objects.update(marks=${value})`)).toEqual([expect.stringMatching(/^UPDATE/), assumption]);
  });
});

describe("django-cte", () => {
  const query = `from django_cte import CTE, with_cte\ncte = CTE(Book.objects.all())\nwith_cte(cte, select=cte)`;
  const doubts = (files: Files): string[] => new Site({ ...shopFiles(), ...files }).ask(query).slice(1);
  const doubt = "if django-cte 1.3.3 sends the same SQL as django-cte 4, which this answer follows";

  test.each<Files>([
    { ...VENV, [`${PACKAGES}/django_cte-1.3.3.dist-info/METADATA`]: "" },
    { "requirements/prod.txt": "django-cte==1.3.3 \\\n" },
    { "uv.lock": `name = "django-cte"\nversion = "1.3.3"` },
  ])("of another version is followed as an assumption", (files) => {
    expect(doubts(files)).toEqual([doubt]);
  });

  test("is exact where the followed version is installed, whatever is pinned", () => {
    const installed = { ...VENV, [`${PACKAGES}/django_cte-4.0.0.dist-info/METADATA`]: "" };
    expect(doubts({ ...installed, "requirements.txt": "django-cte==1.3.3" })).toEqual([]);
  });
});

describe("a field class that only old migrations may use", () => {
  test("leaves no doubt in a table of classes", () => {
    const site = new Site(shopFiles(`${BOOK}LIMITS = {models.IntegerField: 3, models.NullBooleanField: 1}`));
    expect(site.ask("Book.objects.all()[: LIMITS[models.IntegerField]]")).toEqual(["book LIMIT 3"]);
  });

  test("makes a model incomplete", () => {
    const site = new Site(shopFiles(`${BOOK}    is_read = models.NullBooleanField()`));
    expect(site.model("shop.Book").incomplete).toMatch(/`NullBooleanField` is not supported/);
  });
});
