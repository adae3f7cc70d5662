import { expect, test } from "vitest";
import { MODELS } from "../locate/shop";
import { answer, operationsAt, whyUndecided } from "./shop";

const withModels = (added: string, view: string) => ({
  "shop/models.py": MODELS + added,
  "shop/views.py": `from shop.models import *\n${view}`,
});

test("an instance that is handed in may have its foreign key loaded, so no query is counted for it", () => {
  expect(answer("def f(review: Review):\n    return review.book.writer.books.$0count()")).toEqual({
    statements: ["book WHERE writer_id = %s"],
    assumed: "",
  });
});

test("a foreign key of a row in a loop is a query of its own, which names the fetch that lacks it", () => {
  const [operation] = operationsAt("for review in Review.objects.all():\n    review.book.$0writer").slice(-1);
  expect(operation?.completes).toMatchObject({ path: ["book", "writer"], isRepeated: true });
  expect(operation?.completes?.operation.query?.model.name).toBe("Review");
});

test("prefetched rows are answered from memory", () => {
  const source = 'for author in Author.objects.prefetch_related("books"):\n    author.books.$0count()';
  expect(answer(source).statements).toEqual([]);
  expect(operationsAt(source)[0]?.answeredFromMemory).toMatch(/prefetch_related/);
});

test("an operation lists the calls that made its query", () => {
  const [operation] = operationsAt('Book.objects.filter(pages=1).order_by("title")[:3].$0count()');
  expect(operation?.history?.map(({ method }) => method)).toEqual(["all", "filter", "order_by", "[:]"]);
});

test.each([
  ["filter(pages=1, **given)", "book WHERE pages = %s", /`\*\*given` adds no condition/],
  ["filter(given, pages=1)", "book WHERE pages = %s", /`given` adds no condition/],
  ['order_by(given, "title")', "book ORDER BY title ASC", /`given` adds no ordering/],
  ["select_related(*given)", "book", /`\*given` adds no join/],
])("%s shows the part that is known, and says so", (call, statement, assumption) => {
  const { statements, assumed } = answer(`def f(given):\n    return Book.objects.$0${call}`);
  expect(statements).toEqual([statement]);
  expect(assumed).toMatch(assumption);
});

test("without rows, get_or_create says that an INSERT may follow", () => {
  const { statements, assumed } = answer('Shelf.objects.$0get_or_create(name="a")');
  expect(statements).toEqual(["shelf WHERE name = %s LIMIT 21"]);
  expect(assumed).toMatch(/INSERT would follow/);
});

test("an overridden save() is taken to update, and says so", () => {
  const models = `${MODELS}    def save(self, *args, **kwargs):\n        super().$0save(*args, **kwargs)\n`;
  const { statements, assumed } = answer({ "shop/models.py": models });
  expect(statements).toEqual(["UPDATE review SET book_id = %s, stars = %s WHERE id = %s"]);
  expect(assumed).toMatch(/`\*args` and `\*\*kwargs` are empty/);
  expect(assumed).toMatch(/has been saved before/);
});

test("create() runs the model's own save() and the receivers of post_save", () => {
  const added = `
    def save(self, **kwargs):
        Book.objects.filter(pk=self.book_id).update(pages=0)
        super().save(**kwargs)

from django.db.models.signals import post_save

def shelve(instance, created, **kwargs):
    if created:
        Shelf.objects.create(name="new")

post_save.connect(shelve, sender=Review)
`;
  expect(answer(withModels(added, "Review.objects.$0create(book_id=1, stars=5)")).statements).toEqual([
    "UPDATE book SET pages = %s WHERE id = %s",
    "INSERT INTO review (book_id, stars) VALUES (%s, %s) RETURNING id",
    "INSERT INTO shelf (name) VALUES (%s) RETURNING id",
  ]);
});

test("a receiver of post_delete makes delete() fetch the rows first", () => {
  const added = "\nfrom django.db.models.signals import post_delete\npost_delete.connect(print, sender=Review)\n";
  const { statements, assumed } = answer(withModels(added, "Review.objects.filter(stars=1).$0delete()"));
  expect(statements).toEqual(["review WHERE stars = %s", "DELETE FROM review WHERE id IN (%s)"]);
  expect(assumed).toMatch(/receivers of pre_delete and post_delete/);
});

test("what the database cascades by itself takes no statement", () => {
  const files = withModels("", "Book.objects.filter(pk=1).$0delete()");
  const models = files["shop/models.py"].replace("Book, models.CASCADE", "Book, models.DB_CASCADE");
  const { statements } = answer({ ...files, "shop/models.py": models, "requirements.txt": "Django~=6.1.0" });
  expect(statements.map((sql) => sql.split(" WHERE")[0])).toEqual([
    "book",
    "DELETE FROM shelf_books",
    "DELETE FROM book",
  ]);
});

test.each([
  ['books.query.annotations.pop("n")', "query.annotations"],
  ["books.query.where.add(None, 'AND')", "query.where"],
  ["books.query.group_by = None", "query.group_by"],
  ["books.query.bump_prefix(None)", "query.bump_prefix"],
])("%s is not followed, and the answer says so", (change, name) => {
  const { assumed } = answer(`books = Book.objects.annotate(n=Value(1))\n${change}\nbooks.$0all()`);
  expect(assumed).toContain(`\`${name}\``);
});

test("reading a query assumes nothing", () => {
  const source =
    'books = Book.objects.all()\nif "n" not in books.query.annotations and not books.query.where:\n    books.$0all()';
  expect(answer(source)).toEqual({ statements: ["book"], assumed: "" });
});

test("an overridden internal is named", () => {
  const source = "class Cached(QuerySet):\n    def _fetch_all(self): pass\nCached(Book).$0all()";
  expect(answer(source).assumed).toContain("`Cached._fetch_all`");
});

test("a name that a queryset argument may have annotated is no error", () => {
  const { statements } = answer("def f(books: QuerySet[Book]):\n    return books.$0filter(popularity=1)");
  expect(statements).toEqual([expect.stringMatching(/^unknown: .*may have an annotation/)]);
});

test("an expression in a list is unknown after a bilateral transform, since Django sends its printed text", () => {
  const transform = "class Folded(Transform):\n    lookup_name, function, bilateral = 'folded', 'LOWER', True";
  const query = "Book.objects.$0filter(title__folded__in=[F('title'), 'a'])";
  expect(whyUndecided(`${transform}\nCharField.register_lookup(Folded)\n${query}`)).toContain("bilateral");
});

test("async methods send what their twins do", () => {
  const source = "async def f():\n    await (await Book.objects.aget(pk=1)).review_set.$0acount()";
  expect(answer(source).statements.at(-1)).toBe("review WHERE book_id = %s");
});

test("a page whose number isn't known is the first", () => {
  const source = `from django.core.paginator import Paginator
def f(number):
    return Paginator(Book.objects.order_by("id"), 25).$0get_page(number)`;
  const { statements, assumed } = answer(source);
  expect(statements).toEqual(["book", "book ORDER BY id ASC LIMIT 25"]);
  expect(assumed).toMatch(/first page/);
});

test("routers pick the database", () => {
  const settings = `INSTALLED_APPS = ["django.contrib.auth", "django.contrib.contenttypes", "shop"]
DATABASES = {name: {"ENGINE": "django.db.backends.sqlite3"} for name in ("default", "replica")}
class Router:
    def db_for_read(self, model, **hints):
        return "replica"
DATABASE_ROUTERS = [Router()]`;
  const databaseOf = (query: string) =>
    operationsAt({ ...withModels("", query), "settings.py": settings })[0]?.database;
  expect(databaseOf("Book.objects.$0count()")).toBe("replica");
  expect(databaseOf("Book.objects.$0update(pages=1)")).toBe("default");
  expect(databaseOf('Book.objects.using("default").$0count()')).toBe("default");
});

test("hasattr() of a reverse one-to-one relation depends on the rows", () => {
  const added = "\nclass Cover(models.Model):\n    book = models.OneToOneField(Book, models.CASCADE)\n";
  const view = `def f(book: Book):
    shelves = Shelf.objects.all()
    if hasattr(book, "cover"):
        shelves = shelves.filter(name="a")
    return shelves.$0all()`;
  expect(answer(withModels(added, view)).assumed).toMatch(/hasattr/);
});

test("a helper that catches DoesNotExist is taken not to meet it", () => {
  const source = `def or_first(pk):
    try:
        return Book.objects.get(pk=pk)
    except Book.DoesNotExist:
        return Book.objects.first()
$0or_first(1)`;
  expect(answer(source).assumed).toMatch(/no `Book.DoesNotExist` is raised/);
});

const prefetching = (lookup: string) => `
class Eager(models.Manager):
    def get_queryset(self):
        return super().get_queryset().prefetch_related("${lookup}")

class Topic(models.Model):
    name = models.TextField()
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="children")
    objects = Eager()
    class Meta:
        base_manager_name = "objects"
`;

test("a manager that prefetches its own model is followed only so far through imagined rows", () => {
  const { statements, assumed } = answer(withModels(prefetching("children"), "Topic.objects.$0all()"));
  expect(statements).toHaveLength(3);
  expect(assumed).toMatch(/prefetches `children` again/);
});

test("what a base manager prefetches for a deferred field is left out, and said to be", () => {
  const { assumed } = answer(withModels(prefetching("children"), 'Topic.objects.only("pk").get().$0name'));
  expect(assumed).toMatch(/base manager of Topic/);
});

test("an assumption under which a manager was first used doesn't reach later queries", () => {
  const first = "def first(items):\n    for item in items:\n        return Book.objects.all()\n";
  expect(answer(`${first}first(Author.objects.all())\nBook.objects.$0filter(pk=1)`).assumed).toBe("");
});

test("a raw save is not shown as a usual one where the two differ", () => {
  const models = "class Log(models.Model):\n    at = models.DateTimeField(auto_now=True)\n";
  const source = `from django.db import models\n${models}Log(pk=1).$0save_base(raw=True)`;
  expect(operationsAt(source)).toEqual([]);
  expect(answer(source.replace("auto_now=True", "null=True")).statements[0]).toMatch(/^UPDATE/);
});
