import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { changesDocument } from "../../../client/src/changes-document";
import { diffJson, diffMarkdown, diffText } from "../../../server/src/cli/diff-formats";
import { IMPORTS, MODELS, Shop, SHOP } from "./shop";

beforeEach(() => {
  vi.stubEnv("QUERYSIGHT_NO_CACHE", "");
  return () => vi.unstubAllEnvs();
});

const VIEWS = `${IMPORTS}
def thick():
    return Book.objects.thick()

def authors():
    return Author.objects.all()

def total(pk):
    return Author.objects.get(pk=pk).book_count()
`;

test("an edited manager and a new ordering change queries in files that were not touched", async () => {
  const shop = new Shop({ "shop/views.py": VIEWS });
  shop.write({ "shop/models.py": MODELS.replace("pages__gt", "pages__gte") });
  expect(await shop.changes()).toEqual(["changed shop/models.py:6", "changed shop/views.py:4"]);
  shop.write({
    "shop/models.py": MODELS.replace(
      "    def book_count",
      `    class Meta:\n        ordering = ["name"]\n    def book_count`,
    ),
  });
  const [change, ...others] = (await shop.diff()).changes;
  const select = `SELECT "shop_author"."id", "shop_author"."name" FROM "shop_author"`;
  expect(change).toMatchObject({ line: 7, before: [select], after: [`${select} ORDER BY "shop_author"."name" ASC`] });
  expect(others).toEqual([]);
});

test("a new field changes what save() and get_or_create() send, and a new relation what delete() sends", async () => {
  const jobs = `${IMPORTS}def f(author: Author):\n    author.save()\n    Author.objects.get_or_create(name="a")\ndef g(book: Book):\n    book.delete()\n`;
  const shop = new Shop({ "shop/jobs.py": jobs });
  const models = MODELS.replace("    name = ", "    born = models.DateField(null=True)\n    name = ");
  shop.write({
    "shop/models.py": `${models}\nclass Review(models.Model):\n    book = models.ForeignKey(Book, models.CASCADE)\n`,
  });
  const [saved, created, deleted] = (await shop.diff()).changes;
  expect(saved?.after).toEqual([expect.stringContaining(`SET "born"`)]);
  expect(created?.after.at(-1)).toContain(`INSERT INTO "shop_author" ("born", "name")`);
  expect(deleted?.after[0]).toContain(`DELETE FROM "shop_review"`);
});

test("queries are added, removed and edited, also with their files and packages", async () => {
  const old = `${IMPORTS}\n\nBook.objects.count()\n`;
  const shop = new Shop({ "shop/views.py": VIEWS, "gone/__init__.py": "", "gone/jobs.py": old });
  const views = VIEWS.replace("Author.objects.all()", "Author.objects.order_by('-pk')");
  shop.write({
    gone: null,
    "shop/views.py": `# One more line.\n${views}`,
    "fresh/jobs.py": `${IMPORTS}Author.objects.exists()\n`,
  });
  expect(await shop.changes()).toEqual(["added fresh/jobs.py:2", "removed gone/jobs.py:4", "changed shop/views.py:8"]);
  expect(shop.git("status", "--short").split("\n")).toHaveLength(4);
});

test("a call is not listed because an edited condition is assumed to go another way", async () => {
  const jobs = (condition: string, first: string, second: string): string => `${IMPORTS}def tally(job):
    if job.${condition}:
        return ${first}
    return ${second}
def report(job):
    return tally(job)
`;
  const [books, authors] = ["Book.objects.count()", "Author.objects.count()"];
  const shop = new Shop({ "shop/jobs.py": jobs("is_off", books, authors) });
  shop.write({ "shop/jobs.py": jobs("is_on", authors, books) });
  expect(await shop.changes()).toEqual([]);
  shop.write({ "shop/jobs.py": jobs("is_off", "Book.objects.exists()", "Author.objects.exists()") });
  expect(await shop.changes()).toContain("changed shop/jobs.py:7");
});

const ONE = `def f(n):\n    return list(Book.objects.filter(pages=n).order_by("title"))\n`;
const TWO = `def f(n):\n    a = Book.objects.count()\n    b = Author.objects.count()\n    return a + b\n`;

test.each([
  [
    "reformatted",
    ONE,
    `def f(n):\n    return list(\n        Book.objects  # All.\n        .filter(pages=n,)\n        .order_by('title')\n    )\n`,
  ],
  ["renamed", ONE, ONE.replaceAll(/\bn\b/g, "count").replace("def f", "def g")],
  [
    "split into steps",
    ONE,
    `def f(n):\n    books = Book.objects.filter(pages=n)\n    books = books.order_by("title")\n    return list(books)\n`,
  ],
  [
    "partly extracted",
    ONE,
    `def base(n):\n    return Book.objects.filter(pages=n)\ndef f(n):\n    return list(base(n).order_by("title"))\n`,
  ],
  ["extracted", ONE, `${ONE.replace("def f", "def g")}def f(n):\n    return g(n)\n`],
  ["extracted together", TWO, `${TWO.replace("def f", "def g")}def f(n):\n    return g(n)\n`],
  [
    "given a variable for a subquery",
    `def f():\n    return Book.objects.filter(author__in=Author.objects.filter(name="a"))\n`,
    `def f():\n    authors = Author.objects.filter(name="a")\n    return Book.objects.filter(author__in=authors)\n`,
  ],
])("code that is %s is no change, either way", async (_, before, after) => {
  const shop = new Shop({ "shop/a.py": IMPORTS + before, "shop/b.py": "" });
  shop.write({ "shop/a.py": IMPORTS + after });
  expect(await shop.changes()).toEqual([]);
  shop.commit({});
  shop.write({ "shop/a.py": IMPORTS + before });
  expect(await shop.changes()).toEqual([]);
});

test("a moved query is no change, but one of two equal queries that goes is", async () => {
  const twice = `${IMPORTS}def g():\n    Book.objects.count()\n    Book.objects.all().count()\n`;
  const shop = new Shop({ "shop/a.py": IMPORTS + ONE, "shop/c.py": twice });
  shop.write({
    "shop/a.py": null,
    "shop/b.py": `${IMPORTS}\n${ONE}`,
    "shop/c.py": twice.replace("    Book.objects.count()\n", ""),
  });
  expect(await shop.changes()).toEqual(["removed shop/c.py:3"]);
});

test("a change is seen on a way that isn't assumed, and in a relation that may be loaded", async () => {
  const views = `${IMPORTS}def f(job):
    order = "title" if job.is_plain else "pages"
    return Book.objects.order_by(order)
def g(book):
    return book.author
`;
  const shop = new Shop({ "shop/views.py": views });
  for (const field of [`"title"`, `"pages"`]) {
    shop.write({ "shop/views.py": views.replace(field, `"pk"`) });
    const [before, after] = [field, `"id"`].map((name) => [expect.stringContaining(`${name} ASC`) as string]);
    expect((await shop.diff()).changes).toMatchObject([{ line: 4, before, after, assumed: true }]);
  }
  shop.write({ "shop/views.py": views.replace("g(book)", "g(book: Book)") });
  expect(await shop.changes()).toEqual([]);
  shop.write({ "shop/views.py": `${views}def h(book: Book):\n    return book.author.name\n` });
  expect(await shop.changes()).toEqual(["added shop/views.py:8"]);
});

test("a package that no longer imports all from its modules has the same queries", async () => {
  const shop = new Shop({
    "shop/views/__init__.py": "from .pages import *\n",
    "shop/views/access.py": `${IMPORTS}def book(pk):\n    return Book.objects.get(pk=pk)\n`,
    "shop/views/pages.py": "from shop.views import access\ndef drop(pk):\n    access.book(pk).delete()\n",
  });
  shop.write({ "shop/views/__init__.py": "" });
  expect(await shop.changes()).toEqual([]);
});

test("a project whose folder has moved is compared with itself", async () => {
  const shop = new Shop({ "shop/views.py": VIEWS, "shop/old.py": `${IMPORTS}Book.objects.count()\n` });
  const moved = Object.entries({ ...SHOP, "shop/views.py": VIEWS.replace("all()", "order_by('pk')") });
  shop.write({ shop: null, "manage.py": null, "settings.py": null, "requirements.txt": null });
  shop.write(Object.fromEntries(moved.map(([name, text]) => [`src/${name}`, text])));
  shop.home = "src";
  expect(await shop.changes()).toEqual(["removed src/shop/old.py:2", "changed src/shop/views.py:7"]);
});

test("every branch of an `elif` and every entry of a table of choices is compared", async () => {
  const views = `${IMPORTS}SORTS = {"a": "title", "b": "pages", "c": "-title"}
def by_key(sort):
    return Book.objects.order_by(SORTS[sort])
def by_get(sort):
    return Book.objects.order_by(SORTS.get(sort, "pk"))
def by_branch(kind):
    if kind == 1:
        field = "title"
    elif kind == 2:
        field = "pages"
    else:
        field = "-title"
    return Book.objects.order_by(field)
`;
  const shop = new Shop({ "shop/views.py": views });
  shop.write({
    "shop/views.py": views.replaceAll("-title", "-pages"),
    "shop/more.py": views.replaceAll("Book.objects", "Book.objects.thick()"),
  });
  const { changes } = await shop.diff();
  const last = [expect.stringMatching(/"pages" DESC$/)];
  expect(changes.filter(({ change }) => change === "changed").map(({ after }) => after)).toEqual([last, last, last]);
  expect(changes[0]?.branches?.after).toContainEqual(expect.stringMatching(/"title" DESC$/));
});

test("an INSERT that can be followed on one side only is no change", async () => {
  const saving = (body: string): string => `${MODELS}    def save(self, **options):\n        ${body}\n`;
  const jobs = `${IMPORTS}def f():\n    Book.objects.get_or_create(title="a")\n`;
  const shop = new Shop({ "shop/jobs.py": jobs, "shop/models.py": saving("{}[1]; super().save(**options)") });
  shop.write({ "shop/models.py": saving("super().save(**options)") });
  expect(await shop.changes()).not.toContain("changed shop/jobs.py:3");
});

test("another value is a change only on request", async () => {
  const shop = new Shop();
  shop.write({ "shop/models.py": MODELS.replace("500", "600") });
  expect(await shop.changes()).toEqual([]);
  expect((await shop.diff({ values: true })).changes[0]?.after[0]).toContain(`"pages" > 600`);
});

test("a query that now fails, one that is now unknown and a file that can't be read are not called removed", async () => {
  const shop = new Shop({
    "shop/a.py": IMPORTS + ONE,
    "shop/b.py": `${IMPORTS}import os\ndef f():\n    return Author.objects.order_by("name")\n`,
    "shop/c.py": IMPORTS + TWO,
  });
  shop.write({
    "shop/a.py": IMPORTS + ONE.replace("title", "titel"),
    "shop/b.py": `import os\nfrom missing import Author\ndef f():\n    return Author.objects.order_by(os.getcwd())\n`,
    "shop/c.py": IMPORTS + TWO.replace("a = Book.objects.count()", "if a = = :"),
  });
  const { changes, uncompared, notes } = await shop.diff();
  expect(changes).toMatchObject([
    { change: "changed", after: [], error: expect.stringContaining("FieldError") as string },
  ]);
  expect(uncompared.map((each) => shop.placeOf(each))).toEqual(["shop/b.py:4", "shop/c.py:3"]);
  expect(notes.join()).toContain("shop/c.py has a syntax error at line 3");
});

test("both sides have the untracked .env, and the old side has the old settings", async () => {
  const settings = `import os\n${SHOP["settings.py"] ?? ""}ORDER = os.environ.get("ORDER", "pk")\nFIELD = "name"\n`;
  const views = `${IMPORTS}from django.conf import settings\nAuthor.objects.order_by(settings.ORDER)\nAuthor.objects.values(settings.FIELD)\n`;
  const shop = new Shop({ "settings.py": settings, "shop/views.py": views });
  shop.write({ ".env": "ORDER=name\n", "settings.py": settings.replace(`"name"`, `"id"`) });
  expect(await shop.changes()).toEqual(["changed shop/views.py:4"]);
});

test("only what a change can affect is compiled, and a damaged cache only costs time", async () => {
  const helper = (field: string): string => `def field():\n    return "${field}"\ndef other():\n    return 1\n`;
  const user = (name: string): string =>
    `${IMPORTS}from shop import names\ndef f():\n    return Book.objects.values(names.${name}() or "id")\n`;
  const shop = new Shop({ "shop/names.py": helper("title"), "shop/a.py": user("field"), "shop/b.py": user("other") });
  await shop.find("SELECT 1");
  shop.write({ "shop/names.py": helper("pages") });
  const expected = ["changed shop/a.py:4"];
  expect([await shop.changes(), shop.compiled]).toEqual([expected, 2]);
  expect([await shop.changes(), shop.compiled]).toEqual([expected, 0]);
  expect([await shop.changes({ cache: false }), shop.compiled]).toEqual([expected, 7 + 2]);
  const folder = path.join(shop.cache ?? "", "queries");
  for (const name of readdirSync(folder))
    writeFileSync(path.join(folder, name), readFileSync(path.join(folder, name)).subarray(0, 900));
  expect([await shop.changes(), shop.compiled]).toEqual([expected, 7 + 2]);
});

test("each format shows the change, and the user's text stays text", async () => {
  const shop = new Shop({ "shop/views.py": VIEWS });
  shop.write({ "shop/views.py": VIEWS.replace("objects.all()", "objects.extra(where=[\"name <> '```<b>'\"])") });
  const diff = await shop.diff();
  expect(diffText(diff)).toMatch(
    /^changed .*views.py:7 in authors\n[^]*\n {2}\+ WHERE \(name <> '```<b>'\);\n\nQueries since HEAD: 1 changed.$/,
  );
  expect(diffMarkdown(diff)).toMatch(/: ```` Author.* ````\n\n````diff\n[^]*\n````$/);
  expect(JSON.parse(diffJson(diff))).toMatchObject([{ file: "shop/views.py", line: 7, change: "changed" }]);
  const [before, after] = [changesDocument(diff, "before"), changesDocument(diff, "after")];
  expect([before.text.includes("objects.all()"), after.text.includes("objects.all()")]).toEqual([true, false]);
  expect([before.text.includes("\nWHERE"), after.text.includes("\nWHERE")]).toEqual([false, true]);
  expect(after.links).toMatchObject([{ row: 0, line: 7 }]);
});
