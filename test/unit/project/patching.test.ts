import { describe, expect, test } from "vitest";
import { models, shopFiles, Site } from "./site";

const SOURCE = models(`SIZES = [("s", "Small")]

class Stamped(models.Model):
    made = models.DateTimeField()
    class Meta:
        abstract = True

class Book(Stamped):
    LONGEST = 80
    title = models.CharField(max_length=20)
    pages = models.IntegerField()

    def label(self):
        return self.title

class Novel(Book):
    plot = models.TextField()

class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)

def longest():
    return Book.objects.order_by("-pages")
`);

const QUESTIONS = [
  "longest()",
  "Novel.objects.filter(extra=1)",
  "Review.objects.filter(book__extra=1)",
  "Book.objects.filter(title=Book(title='a', pages=1).label())",
  "Book.shortest()",
  "shortest()",
];

const answersOf = (site: Site) => [site.status, ...QUESTIONS.map((question) => site.ask(question))];

/** Checks that the answers are those of a new project, and says whether the models were kept. */
function keepsModels(edits: readonly (readonly [string, string])[], rest = ""): boolean {
  let text = SOURCE + rest;
  const site = new Site({ ...shopFiles(), "shop/models.py": text });
  const { django } = site.project;
  const before = answersOf(site);
  for (const [old, next] of edits) {
    expect(text).toContain(old);
    site.edit("shop/models.py", (text = text.replace(old, next)));
    expect(answersOf(site)).toEqual(answersOf(new Site({ ...shopFiles(), "shop/models.py": text })));
  }
  expect(answersOf(site)).not.toEqual(before);
  return site.project.django === django;
}

const after = (line: string, added: string) => [line, `${line}\n    ${added}`] as const;
const PAGES = "pages = models.IntegerField()";
const EXTRA = after(PAGES, "extra = models.IntegerField()");

describe("the models are kept", () => {
  test.each([
    ["a last field", EXTRA],
    ["a first field", after("LONGEST = 80", "extra = models.CharField(max_length=LONGEST, choices=SIZES)")],
    ["a field of an abstract base", after("made = models.DateTimeField()", "extra = models.FloatField(null=True)")],
    ["a model's only field", ["plot = models.TextField()", "extra = models.IntegerField()"]],
    ["a changed option", ["max_length=20", "max_length=30, db_column='name'"]],
    ["a renamed field", [PAGES, "extra = models.IntegerField()"]],
    ["a removed field", [PAGES, ""]],
    ["a renamed method", ["def label", "def caption"]],
    ["a class method", after(PAGES, "@classmethod\n    def shortest(cls):\n        return cls.objects.all()[:1]")],
    ["a function", ["def longest", "def shortest():\n    return Book.objects.order_by('pages')\n\ndef longest"]],
  ] as const)("after %s", (_, edit) => {
    expect(keepsModels([edit])).toBe(true);
  });

  test("after a field whose names no later `import *` binds", () => {
    expect(keepsModels([EXTRA], "from decimal import *")).toBe(true);
  });

  test("through a run of edits, and then one inside a function that has moved", () => {
    const edits = [
      EXTRA,
      after(PAGES, "more = models.DateField()"),
      ["extra = models.Integer", "extra = models.Float"],
    ];
    expect(keepsModels([...(edits as [string, string][]), ['"-pages"', '"-more"']])).toBe(true);
  });

  test("after a new file that nothing imports, and not after one that completes an import", () => {
    const site = new Site(shopFiles(`from . import extras\nclass Book(models.Model):\n    pass`));
    const { django } = site.project;
    for (const name of ["empty.py", "shop/empty.py", "shop/notes/__init__.py"]) site.edit(name, "");
    expect(site.project.django).toBe(django);
    site.edit("shop/extras/__init__.py", models("class Note(models.Model):\n    pass"));
    expect(site.labels).toEqual(["shop.Note", "shop.Book"]);
  });
});

describe("the models are read again", () => {
  test.each([
    ["counted the fields", "if len(Book._meta.fields) > 4:\n    Book._meta.ordering = ['title']"],
    ["counted those of a subclass", "Novel._meta.db_table = f'novel{len(Novel._meta.fields)}'"],
    ["missed the attribute", "if hasattr(Novel, 'extra'):\n    Book._meta.ordering = ['title']"],
    ["built a query", "ALL = Book.objects.all()\ndef shortest():\n    return ALL"],
    [
      "joined the table",
      "SOME = Review.objects.filter(book__pages=1)\ndef shortest():\n    return SOME.filter(book__extra=1)",
    ],
  ])("where a module has %s", (_, rest) => {
    expect(keepsModels([EXTRA], rest)).toBe(false);
  });

  test("where a module has changed the field that is edited", () => {
    const rest = "Book._meta.get_field('title').db_column = 'other'";
    expect(keepsModels([["max_length=20", "max_length=30"]], rest)).toBe(false);
  });

  test("where a module has taken the method that is edited", () => {
    expect(keepsModels([["def label", "def caption"]], "Book.shortest = Book.label")).toBe(false);
  });

  test.each([
    ["a relation", "extra = models.ForeignKey('self', models.CASCADE)", ""],
    ["a key", "extra = models.IntegerField(primary_key=True)", ""],
    ["a field that hides another", "made = models.DateField()", ""],
    ["a field that reads a later name", "extra = models.CharField(max_length=SIZE)", "SIZE = 3"],
    [
      "a field that reads a name of a later `import *`",
      "extra = models.CharField(default=Decimal)",
      "from decimal import *",
    ],
    ["a field that changes a list", "extra = models.CharField(max_length=len(SIZES.pop()))", ""],
    ["a half-typed field", "extra = models.", ""],
  ])("after %s", (_, field, rest) => {
    expect(keepsModels([after(PAGES, field)], rest)).toBe(false);
  });

  test("after a function starts to change a global", () => {
    const rest = "NAMES = ['a']\ndef shortest():\n    return Book.objects.filter(title__in=NAMES)";
    expect(keepsModels([["return self.title", "NAMES.append('b')\n        return self.title"]], rest)).toBe(false);
  });
});
