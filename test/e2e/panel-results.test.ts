import { execFileSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { NODE } from "./code-server";
import { shows, textOf, Workbench } from "./workbench";

const QUERIES = `from datetime import timedelta
from django.db.models import F, Sum, Value
from django.db.models.functions import Now, Random
from django.utils import timezone
from shop.models import Book, Category
from elsewhere import unknown

ROUND = "publisher__books__"
huge = Book.objects.values_list(ROUND * 9 + "id")
total = Book.objects.order_by("reviews__stars").count()
pages = Book.objects.filter(pk__lte=2).aggregate(n=Sum("pk"))
many = Book.objects.values_list(ROUND * 5 + "id", Value(timedelta(minutes=90)))
same = Book.objects.filter(pk=1).update(published=timezone.now())
other = Book.objects.filter(pk=1).update(pages=F("pages") * 0 + 1.5)
clock = Book.objects.filter(pk=1).values(at=Now())
chance = Book.objects.filter(pk=1).values(luck=Random())
slugs = Category.objects.filter(slug__gte=unknown).values("slug")
`;

const code = new Workbench({ files: { "queries.py": QUERIES } });

async function explain(line: string): Promise<void> {
  await code.openFile("queries.py");
  await code.explain(line, "objects");
}

test("Steps says where it stopped counting, and agrees with count() and aggregate()", async () => {
  await explain("total =");
  await code.openTab("Steps");
  await shows(code.view).toMatch(/8 rows \.order_by\("reviews__stars"\) 8 rows \.count\(\) 8$/);
  await code.click("pages =", "objects");
  await shows(code.view).toMatch(/2 rows −6 \.aggregate\(n=Sum\("pk"\)\) n = 3$/);
  await code.click("huge =", "objects");
  await shows(code.view).toMatch(/More than 100,000 rows$/);
});

test("a copy says when it is cut, and has a duration as Python prints it", async () => {
  await explain("many =");
  await shows(code.view).toContain("Copy the first 1,000 rows as");
  await code.button("Copy as CSV").click();
  await shows(code.page.locator(".notifications-toasts")).toContain("Only the first 1,000 rows were copied");
  const [, ...rows] = (await code.clipboard()).trim().split("\n");
  expect(rows.map((row) => row.split(",")[1])).toEqual(Array(1000).fill("1:30:00"));
  await code.command("Notifications: Clear All Notifications");
});

test("Compare judges an UPDATE by what it writes, and doesn't blame a database for the clock or for chance", async () => {
  code.configure({ "querysight.now": "" });
  await explain("same =");
  await code.openTab("Compare");
  const verdict = code.panel.getByRole("note");
  await shows(verdict).toMatch(/The rows are the same\.$/);
  await code.click("other =", "objects");
  await shows(verdict).toMatch(/The results differ in 1 row\.$/);
  await code.click("clock =", "objects");
  await shows(verdict).toMatch(/The rows are the same\.$/);
  await code.click("chance =", "objects");
  await shows(verdict).toMatch(/can't be compared, since the query draws random values\.$/);
});

test("Now() follows the panel's now", async () => {
  await explain("clock =");
  await code.openTab("Result");
  await code.openInputs();
  await code.enter("Now", "2001-02-03T04:05Z");
  await shows(code.panel.locator("tbody")).toContain("2001-02-03 04:05");
  await code.button("Reset the inputs").click();
  await shows(code.panel.locator("tbody")).not.toContain("2001");
});

test("a picker chooses the snapshot by a relative path, and the panel notices when the file changes", async () => {
  // The editor's Node has SQLite built in, and the one that runs the tests may not.
  const script = `new (require("node:sqlite").DatabaseSync)(process.argv[1]).exec(process.argv[2])`;
  const write = (sql: string) => execFileSync(NODE, ["-e", script, path.join(code.project, "shop/copy.sqlite3"), sql]);
  write("CREATE TABLE shop_category (slug text); INSERT INTO shop_category VALUES ('first')");
  await explain("slugs =");
  await code.command("Querysight: Select Data");
  await code.choose("SQLite snapshot");
  await code.choose("shop/copy.sqlite3");
  await shows(code.panel.locator("tbody")).toBe("first");
  expect(code.settings()).toEqual({ "querysight.data": "snapshot", "querysight.snapshot": "shop/copy.sqlite3" });

  write("UPDATE shop_category SET slug = 'second'");
  await shows(code.panel.locator("tbody")).toBe("second");
  write("ALTER TABLE shop_category RENAME COLUMN slug TO old");
  await shows(code.panel.getByRole("note")).toContain("no such column: shop_category.slug");
  expect(await textOf(code.panel.getByRole("note"))).not.toMatch(/made.up|sample/);
});

test("a scratchpad completes models, managers and methods", async () => {
  await code.command("Querysight: New Query Scratchpad");
  await shows(code.panel.locator(".sql")).toContain(`FROM "shop_publisher"`);
  for (const [typed, name] of [
    ["\nBoo", "Book"] as const,
    [".obj", "objects"] as const,
    [".on_s", "on_sale"] as const,
  ]) {
    await code.page.keyboard.type(typed);
    await shows(code.page.locator(".suggest-widget:visible .monaco-list-row.focused .label-name")).toBe(name);
    await code.page.keyboard.press("Tab");
  }
  await code.page.keyboard.type("()");
  await shows(code.panel.locator(".sql")).toContain(`"shop_book"."status" = %s`);
});
