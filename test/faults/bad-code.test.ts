import { expect, test } from "vitest";
import { Editor } from "../lsp/editor";
import { buildForTest, temporaryFolder } from "../support/build";
import { ENDLESS_QUERY, type Files, IMPORTS, MODELS, SETTINGS, writeProject } from "../support/project";

const dist = buildForTest("cli", "server", "scratch-worker");
const projects = temporaryFolder();

const ORDINARY = `${IMPORTS}Book.objects.val$0ues("title")`;
const FOR_EVER = "def for_ever():\n  while True: pass\n";
const COUNTER = "WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n)";
const using = (expression: string) => `Book.objects.val$0ues(${expression})`;

test.each<[string, string, RegExp, Files?]>([
  ["an endless loop", FOR_EVER + using("for_ever()"), /too many steps/],
  ["endless recursion", `def f(n): return f(n + 1)\n${using("f(0)")}`, /nested/],
  ["a huge string", using(`"x" * 10**12`), /more than 1000000 items/],
  [
    "an import cycle",
    `from a import name\n${using("name")}`,
    /nested/,
    { "a.py": "from b import name", "b.py": "from a import name" },
  ],
  ["a catastrophic regular expression", `import re\n${using(`re.sub(r"(a+)+\\1$", "", "a" * 60 + "!")`)}`, /too long/],
  ["brackets in brackets", using(`${"str(".repeat(600)}"id"${")".repeat(600)}`), /nested/],
  [
    "a condition in a condition",
    "q = Q(pk=0)\nfor n in range(5000): q = ~(q | Q(pk=n))\nBook.objects.fil$0ter(q)",
    /nested/,
  ],
  [
    "a condition that doubles",
    "q = Q(pk=0)\nfor n in range(60): q = Q(q, ~q)\nBook.objects.fil$0ter(q)",
    /too large|too many steps/,
  ],
  [
    "an expression that doubles",
    `e = F("pages")\nfor n in range(60): e = e + e\nBook.objects.anno$0tate(e=e)`,
    /too large|too many steps/,
  ],
  [
    "a subquery that doubles",
    "s = Book.objects.all()\nfor n in range(60): s = Book.objects.filter(pk__in=s, id__in=s)\ns.order$0_by()",
    /too large|too many steps/,
  ],
  [
    "an annotation that doubles",
    `s = Book.objects.annotate(n=F("pages"))\nfor n in range(60): s = s.annotate(n=F("n") + F("n"))\ns.order$0_by()`,
    /too large/,
  ],
  [
    "a queryset that doubles",
    "s = Book.objects.filter(pk=1)\nfor n in range(60): s = s & (s | s)\ns.order$0_by()",
    /too large/,
  ],
  [
    "a union that doubles",
    "s = Book.objects.all()\nfor n in range(60): s = s.union(s)\ns.order$0_by()",
    /too large|too many steps/,
  ],
  [
    "a JSON value that doubles",
    "v = []\nfor n in range(60): v = [v, v]\nBook.objects.anno$0tate(v=Value(v, JSONField()))",
    /too many steps/,
  ],
  ["a file that is too long", `${using(`"id"`)}\n${"#".repeat(5_000_000)}`, /5000000 characters/],
  ["a statement without end", ENDLESS_QUERY, /stopped after 5 s/],
  ["rows without end", `Book.objects.r$0aw("${COUNTER} SELECT id FROM n")`, /Counting stopped at 100000 rows/],
  ["a huge cell", `Book.objects.r$0aw("SELECT 1 AS id, zeroblob(60000000) AS title")`, /too large to read/],
  [
    "an endless loop in the settings",
    using(`"id"`),
    /too many steps/,
    { "config/settings.py": `${SETTINGS}${FOR_EVER}TIME_ZONE = for_ever()` },
  ],
  [
    "an endless loop in a manager",
    "from shop.models import Shelf\nShelf.objects.co$0unt()",
    /too many steps/,
    {
      "shop/models.py": `${MODELS}${FOR_EVER}class Slow(models.Manager):\n  def get_queryset(self): return for_ever()\nclass Shelf(models.Model):\n  objects = Slow()`,
    },
  ],
])("%s is named in the hover, and the server goes on answering", async (_, source, message, files) => {
  const editor = await Editor.start(dist, writeProject(projects, files));
  expect.soft((await editor.hover(IMPORTS + source))?.slice(0, 3000)).toMatch(message);
  expect(await editor.diagnostics()).toEqual([]);
  expect(await editor.hover(ORDINARY)).toContain("Dune");
  expect(editor.errors).toEqual([]);
});
