import { writeFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "../support/build";
import { runCli } from "../support/cli";
import { Repository } from "../unit/review/repository";
import { eventually, shows, textOf, Workbench } from "./workbench";

const SHELF = `from shop.models import Book, Publisher


def publishers(country):
    return list(Publisher.objects.filter(country=country).values("name"))


def thick_books():
    return list(Book.objects.filter(pages__gt=500).values("title", "pages"))


def length(thing):
    return thing.pages
`;
const OLD = `from shop.models import Book

Book.objects.filter(titel="known")
`;

const dist = path.join(ROOT, "dist");
const editor = new Workbench({ files: { "shelf.py": SHELF, "old.py": OLD } });
const picks = () => editor.page.locator(".quick-input-list");
const write = (name: string, text: string) => writeFileSync(path.join(editor.project, name), text);

beforeAll(() => {
  new Repository(undefined, editor.project).commit({});
});

test("Show SQL Changes opens a diff view, in which unsaved edits count", async () => {
  await editor.openFile("shelf.py");
  await editor.replace("Publisher.objects.filter", "country", "owner__country");
  await editor.replace("def thick_books", "thick_books", "long_books");
  await editor.command("Querysight: Show SQL Changes");
  await editor.choose("HEAD");
  const after = editor.page.locator(".monaco-diff-editor .editor.modified .view-line");
  await shows(after).toMatch(/shelf.py:5 in publishers: changed.*INNER JOIN "shop_publisher"/);
  await shows(editor.page.locator(".editor.original .view-line")).toContain("filter(country=country)");
  expect(await textOf(after)).not.toContain("long_books");
  await editor.screenshot("sql-changes");
  await editor.command("Querysight: Show SQL Changes");
  await editor.choose("nowhere");
  await shows(editor.page.locator(".notifications-toasts")).toContain('no branch, tag or commit "nowhere"');
  await editor.command("Notifications: Clear All Notifications");
});

test("Find Query from SQL goes from a log's line to the query", async () => {
  await editor.openFile("shop/views.py");
  await editor.command("Querysight: Find Query from SQL");
  await shows(editor.page.locator(".quick-input-widget")).toContain("Paste a statement");
  const sql = `SELECT "shop_book"."title" AS "title", "shop_book"."pages" AS "pages" FROM "shop_book" WHERE`;
  await editor.page.locator(".quick-input-box input").fill(`LOG:  duration: 412 ms  statement: ${sql}`);
  await editor.page.keyboard.press("Enter");
  await shows(picks()).toMatch(/^shelf.py:9 ?thick_books/);
  await editor.screenshot("find-query");
  await editor.page.keyboard.press("Enter");
  await shows(editor.cursorItem).toContain("Ln 9,");
});

test("what the baseline knows is not underlined", async () => {
  const underlined = () => editor.page.locator(".squiggly-error").count();
  const written = await runCli(dist, ["check", "old.py", "--write-baseline", "known.json"], editor.project);
  expect(written.stdout).toContain("Wrote 1 problem");
  write("old.py", `${OLD}Book.objects.filter(titel="new")\n`);
  await editor.openFile("old.py");
  await eventually(underlined).toBe(2);
  write("pyproject.toml", `[tool.querysight]\nbaseline = "known.json"\n`);
  await eventually(underlined).toBe(1);
});

test("a field's references are listed, and its rename leaves an uncertain place unticked", async () => {
  await editor.openFile("shelf.py");
  await editor.click("pages__gt=500", "pages");
  await editor.page.keyboard.press("Shift+F12");
  await shows(editor.page.locator(".peekview-widget .ref-tree")).toMatch(/shelf.py.*pages__gt.*models.py/);
  await editor.screenshot("references");
  await editor.page.keyboard.press("Escape");
  await editor.click("pages__gt=500", "pages");
  await editor.page.keyboard.press("F2");
  await editor.page.locator(".rename-box input").fill("page_count");
  await editor.page.keyboard.press("Enter");
  const preview = editor.page.locator(".bulk-edit-panel");
  await shows(preview).toMatch(/page_count__gt.*thing.pages/);
  await shows(editor.page.locator(".notifications-toasts")).toContain("makemigrations");
  await editor.screenshot("rename");
  await editor.command("Notifications: Clear All Notifications");
  await preview.getByRole("button", { name: "Apply" }).click();
  await shows(editor.lines).toMatch(/page_count__gt=500\).values\("title", "page_count"\).*thing.pages/);
  await editor.command("File: Save All");
});

test("the editor starts the server for agents, and finds its tools", async () => {
  await editor.openFile("shelf.py");
  // The second keeps the title bar's usual box, through which commands are chosen here.
  editor.configure({ "chat.disableAIFeatures": false, "chat.agentsControl.enabled": "hidden" });
  await editor.command("MCP: List Servers");
  await editor.choose("Querysight");
  await editor.choose("Start Server");
  await shows(editor.page.locator(".output-view .view-line")).toContain("Discovered 6 tools");
  await editor.screenshot("agents");
});
