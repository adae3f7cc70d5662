import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { IMPORTS, MODELS, Shop, SHOP } from "./shop";

beforeEach(() => {
  vi.stubEnv("QUERYSIGHT_NO_CACHE", "");
  return () => vi.unstubAllEnvs();
});

const BOOKS = `SELECT "shop_book"."id", "shop_book"."title", "shop_book"."pages", "shop_book"."author_id" FROM "shop_book"`;
const AUTHORS = `SELECT "shop_author"."id", "shop_author"."name" FROM "shop_author"`;

const VIEWS = `${IMPORTS}def drafts():
    return Book.objects.filter(title="draft").exists()
def proofs():
    return Book.objects.filter(title="proof").exists()
def search(title, pages):
    books = Book.objects.order_by("title")
    if title:
        books = books.filter(title=title)
    if pages:
        books = books.filter(pages=pages)
    for book in books:
        print(book)
def retire(author: Author):
    author.save(update_fields=["name"])
    author.delete()
def shelf():
    return list(Author.objects.prefetch_related("books"))
def count(author: Author):
    return author.book_count()
def listing():
    return Book.objects.filter(author__name__isnull=False, pages__lt=9)
`;

async function best(shop: Shop, sql: string, count = 1): Promise<string[]> {
  return (await shop.find(sql)).matches
    .slice(0, count)
    .map((each) => `${shop.placeOf(each)} ${each.match} ${each.role}`);
}

test("finds what managers, relations, saving, deleting, prefetching and branches send", async () => {
  const shop = new Shop({
    "shop/views.py": VIEWS,
    "shop/tests.py": `${IMPORTS}Book.objects.filter(title="proof").exists()\n`,
  });
  const exists = `SELECT 1 AS "a" FROM "shop_book" WHERE "shop_book"."title" = 'proof' LIMIT 1`;
  const listed = await best(shop, exists, 6);
  expect(listed.slice(0, 2)).toEqual(["shop/views.py:5 exact sends", "shop/views.py:3 values sends"]);
  expect(listed.at(-1)).toBe("shop/tests.py:2 exact sends");
  expect(shop.compiled).toBe(6);
  const byPages = `${BOOKS} WHERE "shop_book"."pages" = $1 ORDER BY "shop_book"."title" ASC`;
  expect(await best(shop, byPages, 2)).toEqual(["shop/views.py:12 exact sends", "shop/views.py:11 exact builds"]);
  expect(shop.compiled).toBe(0);
  const count = `SELECT COUNT(*) AS "__count" FROM "shop_book" WHERE "shop_book"."author_id" = 3`;
  expect(await best(shop, count, 2)).toEqual(["shop/models.py:13 exact sends", "shop/views.py:20 exact calls"]);
  expect(await best(shop, `${AUTHORS} WHERE "shop_author"."id" = $1 LIMIT $2`)).toEqual([
    "shop/models.py:23 exact sends",
  ]);
  expect(await best(shop, `UPDATE "shop_author" SET "name" = 'x' WHERE "shop_author"."id" = 1`)).toEqual([
    "shop/views.py:15 exact sends",
  ]);
  expect(await best(shop, `DELETE FROM "shop_book" WHERE "shop_book"."author_id" IN (1, 2)`)).toEqual([
    "shop/views.py:16 exact sends",
  ]);
  expect(await best(shop, `${BOOKS} WHERE "shop_book"."author_id" IN ($1, $2)`)).toEqual([
    "shop/views.py:18 exact sends",
  ]);
  const join = `INNER JOIN "shop_author" ON ("shop_book"."author_id" = "shop_author"."id")`;
  const counted = `SELECT COUNT(*) AS "__count" FROM "shop_book" ${join} WHERE ("shop_author"."name" IS NOT NULL AND "shop_book"."pages" < 9)`;
  expect(await best(shop, counted)).toEqual(["shop/views.py:22 similar builds"]);
  expect(await shop.find(`SELECT * FROM "django_session"`)).toMatchObject({
    matches: [],
    notes: [expect.stringContaining("django_session")],
  });
});

test("names the line that fetches a queryset, wherever that was built", async () => {
  const shop = new Shop({
    "shop/views.py": `${IMPORTS}from django.core.paginator import Paginator
def show(rows):
    for row in rows:
        print(row)
def paged(rows):
    return Paginator(rows, 10).count
def searched(words):
    books = Book.objects.filter(pages__gt=1)
    if words.title:
        books = books.filter(words.conditions)
    return books
def view(words):
    show(Author.objects.order_by("name"))
    paged(searched(words))
    return list(
        Author.objects.filter(name=words.name)
    )
`,
  });
  const { matches } = await shop.find(`${AUTHORS} ORDER BY "shop_author"."name" ASC`);
  expect(matches[0]).toMatchObject({ line: 4, column: 5, scope: "show", source: "for row in rows:", exact: true });
  const narrowed = `("shop_book"."pages" > $1 AND "shop_book"."title" LIKE $2 AND "shop_book"."author_id" = $3)`;
  expect(await best(shop, `SELECT COUNT(*) AS "__count" FROM "shop_book" WHERE ${narrowed}`)).toEqual([
    "shop/views.py:7 similar sends",
  ]);
  expect(await best(shop, `${AUTHORS} WHERE "shop_author"."name" = $1`)).toEqual(["shop/views.py:16 exact sends"]);
  expect(await best(shop, `${AUTHORS} WHERE "shop_author"."name" IS NULL`)).toEqual(["shop/views.py:16 values sends"]);
});

test("finds what forms, generic views, the admin and templates send", async () => {
  const shop = new Shop({
    "shop/forms.py": `${IMPORTS}from django import forms
class Base(forms.ModelForm):
    def save(self):
        made = super().save(commit=False)
        made.save()
class BookForm(Base):
    class Meta:
        model = Book
class AuthorForm(Base):
    class Meta:
        model = Author
`,
    "shop/views.py": `${IMPORTS}from django.views.generic import ListView
class Authors(ListView):
    model = Author
class Books(ListView):
    model = Book
    paginate_by = 5
    def get_context_data(self):
        return [book.title for book in super().get_context_data()["object_list"]]
`,
    "shop/admin.py": `${IMPORTS}from django.contrib import admin\n@admin.register(Book)\nclass BookAdmin(admin.ModelAdmin):\n    pass\n`,
    "shop/templates/author.html": `{# author.books #}<a href="a.books">\n{% if author.books.count %}{{ form.books }}{% endif %}\n`,
  });
  const sent = (sql: string): Promise<string[]> => best(shop, sql);
  expect(await best(shop, `UPDATE "shop_author" SET "name" = $1 WHERE "shop_author"."id" = $2`, 2)).toEqual([
    "shop/forms.py:6 exact sends",
    "shop/forms.py:10 similar declares",
  ]);
  const insert = `INSERT INTO "shop_book" ("title", "pages", "author_id") VALUES ($1, $2, $3) RETURNING "shop_book"."id"`;
  expect(await sent(insert)).toEqual(["shop/forms.py:6 exact sends"]);
  expect(await sent(`${BOOKS} LIMIT 5`)).toEqual(["shop/views.py:9 exact sends"]);
  expect(await sent(`SELECT COUNT(*) AS "__count" FROM "shop_author"`)).toEqual(["shop/views.py:3 similar declares"]);
  expect(await sent(`DELETE FROM "shop_book" WHERE "shop_book"."id" IN (1)`)).toEqual([
    "shop/admin.py:4 similar declares",
  ]);
  const counted = await best(
    shop,
    `SELECT COUNT(*) AS "__count" FROM "shop_book" WHERE "shop_book"."author_id" = 3`,
    9,
  );
  expect(counted.filter((each) => each.includes(".html"))).toEqual(["shop/templates/author.html:2 name sends"]);
});

test("a query that serves any model is found by its method and its words", async () => {
  const jobs = `def f(registry):
    for each in registry:
        each["model"].objects.filter(**each["chosen"]).update(**each["values"])
        each["model"].objects.filter(owner=1).update(title="a")
        each["model"].objects.filter(owner=1).exists()
`;
  const shop = new Shop({ "shop/jobs.py": jobs });
  expect(await best(shop, `UPDATE "blog_post" SET "title" = $1 WHERE "blog_post"."owner_id" = $2`, 9)).toEqual([
    "shop/jobs.py:4 similar sends",
  ]);
  expect(await best(shop, `UPDATE "blog_post" SET "title" = $1 WHERE "blog_post"."id" = $2`)).toEqual([
    "shop/jobs.py:4 similar sends",
  ]);
  expect(await best(shop, `UPDATE "blog_post" SET "body" = $1`)).toEqual([]);
  expect(await best(shop, `UPDATE "shop_book" SET "pages" = $1`)).toEqual(["shop/jobs.py:3 similar sends"]);
});

test("untyped code is found by the relations that it reads, and by the steps of its querysets", async () => {
  const jobs = `def f(thing, admin):
    print(thing.author)
    thing.books.count()
    rows = admin.rows().filter(pages__gt=1)
    if admin.title:
        rows = rows.exclude(title="")
    return {
        row.pk: row
        for row in rows
    }
`;
  const shop = new Shop({ "shop/jobs.py": jobs });
  expect(await best(shop, `${AUTHORS} WHERE "shop_author"."id" = 1 LIMIT 21`, 2)).toEqual([
    "shop/models.py:23 exact sends",
    "shop/jobs.py:2 name sends",
  ]);
  const where = `WHERE ("blog_post"."pages" > 1 AND NOT ("blog_post"."title" = ''))`;
  expect(await best(shop, `SELECT ••• FROM "blog_post" ${where}`, 9)).toEqual(["shop/jobs.py:7 similar sends"]);
});

test("what a guard turns away is not None in the code after it", async () => {
  const jobs = `${IMPORTS}def f():\n    author = None\n    if author is None:\n        return\n    list(Book.objects.filter(author=author))\n`;
  const shop = new Shop({ "shop/jobs.py": jobs });
  expect(await best(shop, `${BOOKS} WHERE "shop_book"."author_id" = 7`)).toEqual(["shop/jobs.py:6 exact sends"]);
});

test("finds a bulk write of any number of rows, also after a diff has filled the cache", async () => {
  const jobs = `${IMPORTS}def f(rows, sure):
    changed = []
    if not sure:
        return Author.objects.bulk_update(changed, ["name"])
def g(book: Book):
    return book.author
`;
  const shop = new Shop({ "shop/jobs.py": "" });
  shop.write({ "shop/jobs.py": jobs });
  expect(await shop.changes()).toEqual(["added shop/jobs.py:5", "added shop/jobs.py:7"]);
  const cases = `WHEN ("shop_author"."id" = 1) THEN 'a' `.repeat(3);
  const update = `UPDATE "shop_author" SET "name" = (CASE ${cases}ELSE NULL END)::text WHERE "shop_author"."id" IN (1, 2, 3)`;
  expect(await best(shop, update)).toEqual(["shop/jobs.py:5 exact sends"]);
  expect(await best(shop, `${AUTHORS} WHERE "shop_author"."id" = $1 LIMIT 21`, 2)).toContain(
    "shop/jobs.py:7 exact sends",
  );
});

test("a line that a cached call leads to is still right after it has moved", async () => {
  const models = `${MODELS}\ndef idle():\n    pass\ndef sorted_by(name):\n    return Book.objects.order_by(name).first()\n`;
  const shop = new Shop({
    "shop/models.py": models,
    "shop/views.py": `from shop.models import sorted_by\ndef f():\n    return sorted_by("title"), sorted_by("-pages")\n`,
  });
  const sql = `${BOOKS} ORDER BY "shop_book"."pages" DESC LIMIT 1`;
  expect(await best(shop, sql)).toEqual(["shop/models.py:28 exact sends"]);
  shop.write({ "shop/models.py": models.replace("    pass\n", "    pass\n    pass\n") });
  expect([await best(shop, sql), shop.compiled]).toEqual([["shop/models.py:29 exact sends"], 1]);
});

test("PostgreSQL's statement is found in a project that is developed on SQLite", async () => {
  const settings = SHOP["settings.py"]?.replace("postgresql", "sqlite3") ?? "";
  const shop = new Shop({
    "settings.py": settings,
    "shop/views.py": `${IMPORTS}Author.objects.filter(name__icontains="a")\n`,
  });
  expect(await best(shop, `${AUTHORS} WHERE UPPER("shop_author"."name"::text) LIKE UPPER($1)`)).toEqual([
    "shop/views.py:2 exact builds",
  ]);
});

test("no secret of the settings reaches the cache", async () => {
  const views = `${IMPORTS}from django.conf import settings\nAuthor.objects.filter(name=settings.SECRET_KEY)\n`;
  const raw = `${IMPORTS}from django.conf import settings\nAuthor.objects.extra(where=["name = '" + settings.SECRET_KEY + "'"])\n`;
  const shop = new Shop({
    "settings.py": `${SHOP["settings.py"] ?? ""}SECRET_KEY = "swordfish"\n`,
    "shop/views.py": views,
    "shop/raw.py": raw,
  });
  expect(await best(shop, `${AUTHORS} WHERE "shop_author"."name" = $1`)).toEqual(["shop/views.py:3 exact builds"]);
  const folder = path.join(shop.cache ?? "", "queries");
  const stored = readdirSync(folder)
    .map((name) => readFileSync(path.join(folder, name), "utf8"))
    .join();
  expect([stored.includes("shop_author"), stored.includes("swordfish")]).toEqual([true, false]);
});
