import { expect, test } from "vitest";
import { eventually, shows, textOf, Workbench } from "./workbench";

const HOSTILE = "<img src=x onerror=alert(1)>";
const JOBS = `from django.db import transaction
from shop.models import Author, Book, Review
from helpers import hide_reviews

LIMIT = 250


def retire_long_books():
    names = []
    for book in Book.objects.filter(pages__gt=LIMIT):
        names.append(book.publisher.name)
    with transaction.atomic():
        hide_reviews(below=3)
        Book.objects.filter(pages__gt=LIMIT).update(in_print=False)
    return Book.objects.filter(in_print=True).values("title")


def welcome(name, is_loud):
    Author.objects.create(name="Zoë")
    if is_loud:
        Review.objects.update(hidden=True)
    total = Author.objects.filter(name="Zoë").count()
    return Author.objects.filter(name=name).values("name")


def fails():
    Author.objects.create(name="${HOSTILE}")
    for each in Author.objects.filter(name="${HOSTILE}"):
        each.books.count()
    Book.objects.get(pk=999)


def unclear(job):
    job.model.objects.all().delete()
    return Book.objects.count()
`;
const HELPERS = `from shop.models import Review


def hide_reviews(below):
    return Review.objects.filter(stars__lt=below).update(hidden=True)
`;
const TESTS = `from django.test import TestCase
from shop.models import Author


class AuthorTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        Author.objects.create(name="Only Me", age=41)

    def test_names(self):
        found = Author.objects.values("name", "age")
        self.assertEqual(len(found), 1)
`;

const code = new Workbench({ files: { "jobs.py": JOBS, "helpers.py": HELPERS, "test_authors.py": TESTS } });
const lines = () => code.panel.locator(".line");

async function trace(line: string, word: string): Promise<void> {
  await code.openFile("jobs.py");
  await code.click(line, word);
  await code.command("Querysight: Trace Function");
}

test("from a `def` line, it shows each statement under its cause, opens one, and goes to its line", async () => {
  await trace("def retire", "retire");
  await shows(lines()).toMatch(
    /^SELECT … FROM shop_book .* line 10 for book in .* (\d) passes line 10 \1 × SELECT … FROM shop_publisher .* line 11 .*atomic.* line 12 hide_reviews.* line 13 UPDATE shop_review .* helpers\.py:5 UPDATE shop_book .* line 14 SELECT title/,
  );
  expect(await textOf(code.panel.locator(".overview"))).toMatch(/^retire_long_books\(\) \d+ statements.* complete$/);

  await code.button(/FROM shop_publisher/).click();
  await shows(code.panel.locator(".opened")).toMatch(/THE FIRST OF \d SELECT "shop_publisher".*Parameters.*1 ROW/);
  await code.screenshot("trace");

  await code.button("helpers.py:5").click();
  await shows(code.cursorItem).toMatch(/^Ln 5,/);
  await shows(code.lines).toContain("def hide_reviews");
  // A change of the settings brings a new answer, which is still about the function that was traced.
  code.configure({ "querysight.data": "sample" });
  await shows(code.panel.locator("header")).toMatch(/jobs\.py:8 .*sample data/);
  await code.click("def hide", "hide_reviews");
  await shows(code.panel.locator(".overview")).toContain("hide_reviews()");
});

test("the context menu opens it, and it follows branches, inputs, edits and PostgreSQL", async () => {
  await code.openFile("jobs.py");
  await code.contextMenu("if is_loud", "is_loud", "Trace Function");
  await shows(code.view).toMatch(/may differ .*INSERT.*UPDATE shop_review.*ASSUMED is_loud is true/);
  await code.openInputs();
  await code.button("Flip is_loud").click();
  await shows(lines()).not.toContain("UPDATE");
  await code.enter("name", "Zoë");
  await code.button(/SELECT name/).click();
  await shows(code.panel.locator(".opened")).toMatch(/name = 'Zoë'.*1 ROW.*Zoë$/);

  await code.replace("total =", "count", "exists");
  await shows(lines()).toContain("LIMIT 1");
  await code.page.keyboard.type("===");
  await shows(code.panel.getByRole("note")).toMatch(/Stale.*Line 22 has a syntax error/);
  for (let count = 0; count < 3; count++) await code.page.keyboard.press("Backspace");
  await shows(code.panel.getByRole("note")).toBe("");

  code.configure({ "querysight.vendor": "postgresql" });
  await shows(code.panel.locator("header")).toMatch(/PostgreSQL (rows from|sample)/);
  expect(await textOf(lines())).toContain("1 row added");
});

test("it shows an error and a gap, keeps the user's text as text, and works by keyboard", async () => {
  await trace("def fails", "fails");
  await shows(code.panel.getByRole("note")).toMatch(/^It raises .*DoesNotExist/);
  await code.page.keyboard.press("Control+K");
  await code.page.keyboard.press("Control+ArrowRight");
  await code.tabTo(".what");
  for (const key of ["ArrowDown", "ArrowRight"]) await code.page.keyboard.press(key);
  await shows(code.panel.locator("td")).toContain(HOSTILE);
  expect(await code.panel.locator("img, a").count()).toBe(0);
  await code.screenshot("trace-error");
  for (const key of ["End", "Tab", "Enter"]) await code.page.keyboard.press(key);
  await shows(code.cursorItem).toMatch(/^Ln 30,/);

  await code.click("def unclear", "unclear");
  await shows(code.view).toMatch(/gaps? may differ .*Gap: delete\(\) is not followed.* line 34 SELECT COUNT/);
  await code.screenshot("trace-gap");
});

test("outside a function it says so, and a scratchpad is one function", async () => {
  await trace("def fails", "fails");
  await shows(lines()).toContain("INSERT");
  await trace("LIMIT =", "LIMIT");
  await shows(code.view).toContain("The cursor is in no function");

  await code.command("Querysight: New Query Scratchpad");
  await shows(code.panel.locator(".sql")).toContain(`FROM "shop_publisher"`);
  await code.page.keyboard.insertText(
    `\nAuthor.objects.create(name="Z")\nn = Author.objects.filter(name="Z").delete()\n`,
  );
  await code.command("Querysight: Trace Function");
  await shows(code.view).toMatch(/^the scratchpad .*INSERT INTO shop_author.*DELETE FROM shop_author .* 1 row changed/);
});

test("it takes a light theme, and fits a narrow panel", async () => {
  code.configure({ "workbench.colorTheme": "Light Modern" });
  await trace("names = []", "names");
  await code.panel.locator("body.vscode-light").waitFor();
  await code.button(/UPDATE shop_review/).click();
  await shows(code.panel.locator(".opened")).toMatch(/\d ROWS? CHANGED$/);
  await code.screenshot("trace-light");
  await code.page.setViewportSize({ width: 620, height: 800 });
  const page = code.panel.locator("html");
  await eventually(() => page.evaluate((page) => page.clientWidth)).toBeLessThan(320);
  await eventually(() => page.evaluate((page) => page.scrollWidth - page.clientWidth)).toBe(0);
  await code.screenshot("trace-narrow");
});

test("a hover sees an earlier write, and in a test the rows of its set-up", async () => {
  await code.page.setViewportSize({ width: 1280, height: 1500 });
  await code.openFile("jobs.py");
  expect(await code.hover("total =", "count")).toMatch(/__count 1$/);
  await code.screenshot("hover-after-write");
  await code.openFile("test_authors.py");
  expect(await code.hover("found =", "values")).toMatch(/1 row .* name age Only Me 41$/);
  await code.screenshot("hover-in-test");
});
