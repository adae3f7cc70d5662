import MarkdownIt from "markdown-it";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { FileChangeType } from "vscode-languageserver-protocol";
import { type InitializationOptions, vendorRequest, workspaceTrusted } from "../../server/src/protocol";
import { buildForTest, temporaryFolder } from "../support/build";
import { booksFixture, type Files, IMPORTS, MODELS, SETTINGS, writeProject } from "../support/project";
import { Editor, PATIENCE, VIEWS } from "./editor";

const dist = buildForTest("cli", "server", "scratch-worker");
const projects = temporaryFolder();
const open = (files?: Files, options?: InitializationOptions) =>
  Editor.start(dist, writeProject(projects, files), options);

const LONG_BOOKS = `${IMPORTS}Book.objects.fil$0ter(pages__gt=150).values("title")`;

test("shows the whole chain's SQL, its parameters, its rows and where they come from", async () => {
  const hover = await (await open()).hover(LONG_BOOKS);
  expect(hover).toContain(
    [
      "```sql",
      `SELECT "shop_book"."title" AS "title"`,
      `FROM "shop_book"`,
      `WHERE "shop_book"."pages" > %s`,
      "```",
    ].join("\n"),
  );
  expect(hover).toContain("**Parameters** `150`");
  expect(hover).toContain("**1 row** · SQLite · rows from the fixture `books.json`");
  expect(hover).toMatch(/\| O'Neill's\sAtlas \|/);
  expect(hover).not.toMatch(/Dune|Time zones|Assumed/);
});

test("a wide model's columns are folded", async () => {
  const fields = Array.from({ length: 20 }, (_, index) => `    f${index} = models.IntegerField()\n`);
  const editor = await open({ "shop/models.py": MODELS + fields.join("") });
  const source = `${IMPORTS}Review.objects.a$0ll()`;
  expect(await editor.hover(source)).toContain(
    `SELECT "shop_review"."id", /* 21 more columns */ "shop_review"."f19"\nFROM`,
  );
  expect(await editor.explain(source)).toMatchObject({ runnableSql: expect.stringContaining(`"f7"`) as unknown });
});

test("a variable that holds a queryset has a hover, and what isn't a query has none", async () => {
  const editor = await open();
  expect(await editor.hover(`${IMPORTS}books = Book.objects.all()\nprint(bo$0oks)`)).toContain("Dune");
  for (const source of [
    `pri$0nt(1)`,
    `{"a": 1}.g$0et("a")`,
    `# Book.objects.a$0ll()`,
    `def f(x):\n  x.str$0ip()`,
    "$0",
  ]) {
    expect(await editor.hover(IMPORTS + source), source).toBeUndefined();
  }
});

test("emoji before the cursor and CRLF don't shift it", async () => {
  const source = `${IMPORTS}\nx = ("${"📚".repeat(30)}", Book.objects.co$0unt())\n`.replaceAll("\n", "\r\n");
  expect(await (await open()).hover(source)).toContain("COUNT(*)");
});

test("an unknown value is a named parameter, and the answer says what it assumed", async () => {
  const view = `def view(word, ids):\n  return Book.objects.fil$0ter(title=word, pk__in=ids)`;
  const hover = await (await open()).hover(IMPORTS + view);
  expect(hover).toContain("**Parameters** `ids = 1 (sample)`, `word = 'Dune' (sample)`");
  expect(hover).toMatch(/\*\*Assumed\*\* `ids` holds one value/);
});

test("without fixtures, the rows are made up and labelled so", async () => {
  const editor = await open({ "shop/fixtures/books.json": null });
  expect(await editor.hover(`${IMPORTS}Book.objects.a$0ll()`)).toMatch(/\d rows\*\* · SQLite · sample data/);
});

test("a Trunc in Berlin compared with now: the hover says why the newest book is lost", async () => {
  const source = `${IMPORTS}Book.objects.annotate(t=TruncSecond("published")).fil$0ter(t__lte=timezone.now())`;
  expect(await (await open()).hover(source)).toMatch(
    /⚠.*left side is Europe\/Berlin wall time with no zone.*right side is UTC/,
  );
});

test("an underlined argument has its query's hover, with the proof", async () => {
  const editor = await open();
  const source = (call: string) => `${IMPORTS}Book.objects.values("title", share=${call})`;
  expect(await editor.hover(source(`$0F("pages") / 300 * 1.0`))).toMatch(/\*\*Proof\*\*[^]*as written/);
  expect(await editor.hover(source(`$0F("pages") + 1`))).toBeUndefined();
});

test("unsaved edits to a model count, until the file is closed", async () => {
  const editor = await open();
  await editor.type(MODELS.replace("IntegerField()", `IntegerField(db_column="leaves")`), "shop/models.py");
  expect(await editor.hover(LONG_BOOKS)).toMatch(/"leaves" > %s[^]*Atlas/);
  await editor.close("shop/models.py");
  expect(await editor.hover(LONG_BOOKS)).toMatch(/"pages" > %s[^]*Atlas/);
});

test("changes on disk to fixtures and settings count", async () => {
  const editor = await open({ "shop/fixtures/books.json": null });
  const source = `${IMPORTS}Book.objects.a$0ll()`;
  expect(await editor.hover(source)).toContain("Europe/Berlin");
  writeFileSync(
    path.join(editor.root, "config/settings.py"),
    `${SETTINGS}TIME_ZONE = "Asia/Tokyo"\nFIXTURE_DIRS = ["config"]`,
  );
  await editor.changedOnDisk("config/settings.py");
  expect(await editor.hover(source)).toContain("Asia/Tokyo");
  for (const title of ["Emma", "Ulysses"]) {
    writeFileSync(path.join(editor.root, "config/more.json"), booksFixture(title));
    await editor.changedOnDisk("config/more.json", title === "Emma" ? FileChangeType.Created : FileChangeType.Changed);
    expect(await editor.hover(source)).toContain(title);
  }
});

test("a syntax error elsewhere in the file doesn't matter", async () => {
  const source = `${IMPORTS}def broken():\n    x = = 1\n\ndef fine():\n    return Book.objects.a$0ll()\n\nclass (`;
  expect(await (await open()).hover(source)).toContain("Dune");
});

test("a missing settings module is named", async () => {
  const editor = await open({ "config/settings.py": null });
  expect(await editor.hover(LONG_BOOKS)).toContain("config.settings");
  expect(editor.errors).toEqual([]);
});

test("a fixture that can't be read is named, and the others still load", async () => {
  const hover = await (await open({ "shop/fixtures/broken.json": `[{"model": ` })).hover(LONG_BOOKS);
  expect(hover).toMatch(/Atlas[^]*\*\*Note\*\*.*broken\.json/);
});

test("a database's error is shown with the SQL, and the next hover works", async () => {
  const editor = await open();
  const hover = await editor.hover(`${IMPORTS}Book.objects.r$0aw("SELECT id FROM nowhere")`);
  expect(hover).toMatch(/\*\*OperationalError\*\*.*nowhere[^]*```sql/);
  expect(await editor.hover(LONG_BOOKS)).toContain("Atlas");
});

test("after a switch to PostgreSQL, its SQL shows at once and its rows follow", async () => {
  const editor = await open();
  const source = `${IMPORTS}Book.objects.fil$0ter(title__icontains="une")`;
  expect(await editor.hover(source)).toContain("LIKE %s ESCAPE");
  await editor.configure({ vendor: "postgresql" });
  expect(await editor.connection.sendRequest(vendorRequest, { uri: editor.uri(VIEWS) })).toBe("postgresql");
  expect(await editor.hover(source)).toMatch(/LIKE UPPER\(%s\)[^]*PostgreSQL is starting/);
  await expect.poll(() => editor.hover(source), PATIENCE).toMatch(/PostgreSQL[^]*Dune/);
});

test("in an untrusted workspace SQL is shown and nothing is run", async () => {
  const editor = await open({}, { trusted: false });
  const hover = await editor.hover(LONG_BOOKS);
  expect(hover).toMatch(/SELECT[^]*isn't trusted/);
  expect(hover).not.toContain("Atlas");
  await editor.connection.sendNotification(workspaceTrusted);
  expect(await editor.hover(LONG_BOOKS)).toContain("Atlas");
});

test("Markdown and HTML in rows, parameters, SQL and messages stay text", async () => {
  const titles = [
    "[x](command:a) ![](b)",
    "<img src=x> *a* _b_",
    "a | b\n# c",
    "`a` https://example.com",
    "\\*a\\* &amp;",
  ];
  const editor = await open({ "shop/fixtures/books.json": booksFixture(...titles) });
  const hostile = JSON.stringify("``` ` <b>x</b>\n```\n[x](command:a)");
  const render = async (query: string) =>
    new MarkdownIt({ html: true, linkify: true }).render((await editor.hover(IMPORTS + query)) ?? "");

  const rows = await render(`Book.objects.exc$0lude(title=${hostile}).values("title")`);
  const cells = Array.from(rows.matchAll(/<td[^>]*>(.*)<\/td>/g), ([, cell]) => cell?.replaceAll("\u00a0", " "));
  expect(cells).toEqual([titles[0], "&lt;img src=x&gt; *a* _b_", "'a | b\\n# c'", titles[3], "\\*a\\* &amp;amp;"]);

  const others = [await render(`Book.objects.r$0aw(${hostile})`), await render(`Book.objects.order$0_by(${hostile})`)];
  for (const html of [rows, ...others]) {
    expect(html).toContain("&lt;b&gt;x&lt;/b&gt;");
    expect(html).not.toMatch(/<(a|b|img|h1|em)[ >]/);
  }
});

test("Explain Query gives runnable SQL, from anywhere on the statement's first line", async () => {
  const report = await (
    await open()
  ).explain(`${IMPORTS}books = Book.objects.filter(title="O'Neill 5%s").values("id")  $0`);
  expect(report).toMatchObject({
    runnableSql: `SELECT "shop_book"."id" AS "id"\nFROM "shop_book"\nWHERE "shop_book"."title" = 'O''Neill 5%s';`,
  });
});
