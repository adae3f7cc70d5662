import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import path from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { CallToolResultSchema } from "@modelcontextprotocol/sdk/types.js";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { buildForTest, temporaryFolder } from "../support/build";
import { Repository } from "../unit/review/repository";
import { IMPORTS, MODELS, SHOP } from "../unit/review/shop";

const VIEWS = `${IMPORTS}

def bylines():
    return [book.author.name for book in Book.objects.all()]


def thick(pages):
    return Book.objects.filter(pages__gt=pages).count()
`;

const dist = buildForTest("cli", "mcp", "scratch-worker");
const settings = `INSTALLED_APPS = ["shop"]\nDATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3"}}\n`;
const shop = new Repository({ ...SHOP, "settings.py": settings, "shop/views.py": VIEWS }, temporaryFolder());
const command = [path.join(dist, "cli.js"), "mcp", "--project", shop.root];
const env = { XDG_CACHE_HOME: temporaryFolder() };
const client = new Client({ name: "test", version: "1" });

beforeAll(() => client.connect(new StdioClientTransport({ command: process.execPath, args: command, env })));
afterAll(() => client.close());
afterEach(() => {
  shop.git("checkout", "--quiet", ".");
  shop.git("clean", "--quiet", "--force", "-d");
});

/** The text of the answer, after "error: " if it is one. */
async function ask(name: string, question: Record<string, unknown> = {}): Promise<string> {
  const { content, isError } = CallToolResultSchema.parse(await client.callTool({ name, arguments: question }));
  return (isError ? "error: " : "") + content.map((part) => (part.type === "text" ? part.text : "")).join("");
}

test("it offers six read-only tools, and no other command reads the SDK", async () => {
  const { tools } = await client.listTools();
  expect(tools.map(({ name }) => name)).toEqual(["explain", "trace", "check", "plan", "find", "models"]);
  expect(tools.map(({ annotations }) => annotations?.readOnlyHint)).toEqual(tools.map(() => true));
  expect(
    readFileSync(path.join(dist, "cli.bundle.js"), "utf8").match(/modelcontextprotocol\/sdk\/dist|\/zod\//),
  ).toBeNull();
});

test("explain gives SQL or the exception, and rows only on request", async () => {
  const counted = await ask("explain", { file: "shop/views.py", line: 9, inputs: { pages: "321" } });
  expect(counted).toMatch(/^shop\/views.py:9:[^]*WHERE "shop_book"."pages" > %s\nParameters: pages = 321/);
  expect(await ask("explain", { code: `Book.objects.filter(titel="x")` })).toContain("FieldError");
  expect(await ask("explain", { code: `Book.objects.values("id")` })).toMatch(/"shop_book"\n\n\(\d+ rows\)$/);
  expect(await ask("explain", { code: `Book.objects.values("id")`, rows: 2 })).toMatch(/\nid\n--\n 1\n 2\n/);
});

test("questions that come at once each get their own answer, and a write leaves nothing behind", async () => {
  const count = { code: "Book.objects.count()", rows: 1 };
  const [before, deleted, authors, after] = await Promise.all([
    ask("explain", count),
    ask("explain", { code: "Book.objects.all().delete()" }),
    ask("explain", { code: "Author.objects.count()" }),
    ask("explain", count),
  ]);
  expect(deleted).toMatch(/DELETE FROM "shop_book"[^]*then rolled back/);
  expect(authors).toContain(`FROM "shop_author"`);
  expect([before, after]).toEqual([expect.stringContaining(`FROM "shop_book"`), before]);
  expect(shop.git("status", "--porcelain", "--ignored")).toBe("");
});

test("trace, plan, find and models answer", async () => {
  expect(await ask("trace", { file: "shop/views.py", line: 5 })).toMatch(/\d+ × SELECT .* FROM shop_author[^]*repeats/);
  expect(await ask("trace", { url: "/books/" })).toMatch(/^unknown: The settings have no `ROOT_URLCONF`/);
  const plan = await ask("plan", { code: "Book.objects.filter(pages=7)", tableRows: 2000 });
  expect(plan).toMatch(/SCAN shop_book[^]*Rows: shop_book 2,000/);
  const sql = `LOG:  execute <unnamed>: SELECT COUNT(*) AS "__count" FROM "shop_book" WHERE "shop_book"."pages" > %s`;
  expect(await ask("find", { sql })).toContain("These can send it:\n  shop/views.py:9 in thick");
  expect(await ask("models")).toContain("shop: Author, Book");
  expect(await ask("models", { name: "shop_author" })).toContain("books: from shop.book.author");
});

test("check leaves out what a commit had already", async () => {
  shop.write({ "shop/jobs.py": `${IMPORTS}Book.objects.filter(titel="x")\n` });
  expect(await ask("check", { paths: ["shop/views.py"] })).toMatch(/shop\/views.py:5:.*\[n-plus-one\]\n1 problem/);
  expect(await ask("check", { since: "HEAD" })).toMatch(/shop\/jobs.py:2:.*\[invalid-query\]\n1 problem/);
});

test("each answer is about the files as they are now", async () => {
  const line = { file: "shop/views.py", line: 9 };
  await ask("explain", line);
  shop.write({ "shop/views.py": VIEWS.replace("pages__gt", "pages__lt") });
  expect(await ask("explain", line)).toContain(`"pages" < %s`);
  shop.write({ "shop/models.py": MODELS.replace("IntegerField()", `IntegerField(db_column="size")`) });
  expect(await ask("explain", line)).toContain(`"size" < %s`);
  shop.write({ "settings.py": settings.replace(`"shop"`, `"shop", "blog"`) });
  expect(await ask("models", { name: "Post" })).toMatch(/^error: /);
  shop.write({
    "blog/__init__.py": "",
    "blog/models.py": "from django.db import models\nclass Post(models.Model): ...\n",
  });
  expect(await ask("models", { name: "Post" })).toContain("table blog_post");
  shop.write({ blog: null });
  expect(await ask("models", { name: "Post" })).toMatch(/^error: /);
});

test("a long answer loses its middle, and keeps its total", async () => {
  shop.write({ "shop/jobs.py": IMPORTS + `Book.objects.filter(titel="x")\n`.repeat(150) });
  const answer = await ask("check", { paths: ["shop/jobs.py"] });
  expect(answer).toMatch(/\[invalid-query\]\n\[\d+ lines are left out here.*\]\nshop[^]*\n150 problems in 1 file/);
  expect(answer.length).toBeLessThan(8_200);
});

test.each([
  ["explain", {}, "Give either file and line, or code."],
  ["explain", { file: "shop/gone.py", line: 1 }, "There is no shop/gone.py in"],
  ["explain", { file: path.join(dist, "cli.js"), line: 1 }, "is outside the project"],
  ["explain", { file: "shop/views.py", line: 2 }, "There is no query at shop/views.py:2."],
  ["explain", { code: "1 +" }, "is not valid Python"],
  ["explain", { code: "Book.objects.all()", data: "server" }, `"data"`],
  ["trace", { url: "books" }, "starts with a slash"],
  ["check", { since: "--fix" }, `"--fix"`],
  ["find", { sql: "hello" }, "is not SQL"],
  ["models", { name: "Bok" }, "The nearest is Book."],
])("%s of %j names what is wrong", async (name, question, cause) => {
  const answer = await ask(name, question);
  expect(answer).toMatch(/^error: /);
  expect(answer).toContain(cause);
});

test("it ends when its client has gone", async () => {
  const server = spawn(process.execPath, command, { env });
  server.stdin.end();
  expect(await once(server, "exit")).toEqual([0, null]);
});
