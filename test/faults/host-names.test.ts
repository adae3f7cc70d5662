import { describe, expect, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol";
import { formatRowsRequest } from "../../server/src/protocol";
import { Editor } from "../lsp/editor";
import { buildForTest, temporaryFolder } from "../support/build";
import { jsonLines, runCli } from "../support/cli";
import { IMPORTS, MODELS, SETTINGS, writeProject } from "../support/project";

const dist = buildForTest("cli", "server", "scratch-worker");

const HEAD = `${IMPORTS}from shop.models import constructor\n`;
const RECORD = `{"constructor": "made", "toString": 1, "valueOf": {"__proto__": {"constructor": 7}}}`;
const root = writeProject(temporaryFolder(), {
  "config/settings.py": `${SETTINGS}DATABASES["__proto__"] = DATABASES["default"]\nconstructor = 1`,
  "shop/models.py": `${MODELS}
class constructor(models.Model):
    constructor = models.CharField(max_length=9, db_column="__proto__")
    toString = models.ForeignKey(Book, models.CASCADE, related_name="hasOwnProperty")
    valueOf = models.JSONField()

    class Meta:
        db_table = "__proto__"
`,
  "shop/fixtures/names.json": `[{"model": "shop.constructor", "pk": 1, "fields": ${RECORD}}]`,
  "q.py": `${HEAD}constructor.objects.values("valueOf")\nBook.objects.raw("SELECT %(__proto__)s AS id", {"__proto__": 5})`,
});

describe.each(["sqlite", "postgresql"])("on %s", (vendor) => {
  test.each(["fixtures", "sample"])(
    "JavaScript's own names are ordinary in models and queries, with %s",
    async (data) => {
      const editor = await Editor.start(dist, root);
      await editor.configure({ vendor, data });
      const cells = async (query: string) => {
        const report = await editor.explain(`${HEAD}def view(__proto__):\n  $0${query}`);
        const table = report?.status === "ok" ? report.statements.at(-1)?.table : undefined;
        return table?.rows[0]?.map(({ text }) => text) ?? report;
      };
      const made = `constructor.objects.filter(constructor="made")`;
      expect(await cells(`${made}.using("__proto__").values("constructor")`)).toEqual(["made"]);
      expect(await cells(`${made}.values(__proto__=Value(3), isPrototypeOf=Value(4))`)).toEqual(["3", "4"]);
      expect(await cells(`Book.objects.filter(hasOwnProperty__constructor=__proto__).values(n=Value(1))`)).toEqual([
        "1",
      ]);
      const document = `{"__proto__": {"constructor": 7}}`;
      expect(await cells(`constructor.objects.filter(valueOf=${document}).values("valueOf")`)).toEqual([
        document.replaceAll('"', "'"),
      ]);
      expect(editor.errors).toEqual([]);
    },
  );
});

test("where nothing has such a name, none is found", async () => {
  const editor = await Editor.start(dist, root);
  const queries = [
    "Book.objects.filter(constructor=1)",
    "Book.objects.filter(title__constructor=1)",
    "Book.objects.filter(published__toString__gt=1)",
    `Book.objects.order_by("valueOf")`,
    `Book.objects.dates("published", "constructor")`,
    `Book.objects.using("constructor").count()`,
    `Book.objects.annotate(t=Trunc("published", "constructor", tzinfo=ZoneInfo("__proto__")))`,
    "Book.objects.constructor.count()",
  ];
  for (const query of queries) {
    const report = await editor.explain(`${HEAD}from zoneinfo import ZoneInfo\n$0${query}`);
    expect.soft(report?.status, query).toBe("error");
  }
  await editor.configure({
    vendor: "constructor",
    data: "__proto__",
    rules: JSON.parse(`{"__proto__": "off"}`) as object,
  });
  expect(await editor.hover(`${HEAD}Book.objects.co$0unt()`)).toMatch(/SQLite[^]*__proto__/);
  expect(editor.errors).toEqual([]);
});

test("they are completed, and copied as JSON", async () => {
  const editor = await Editor.start(dist, root);
  const place = await editor.type(`${HEAD}constructor.objects.filter($0)`);
  const list = (await editor.connection.sendRequest(lsp.CompletionRequest.type, place)) as lsp.CompletionList;
  expect(list.items.map(({ label }) => label)).toEqual(expect.arrayContaining(["constructor", "toString", "valueOf"]));

  const report = await editor.explain(`${HEAD}constructor.objects.val$0ues(__proto__=F("valueOf"))`);
  const table = report?.status === "ok" ? report.statements[0]?.table : undefined;
  const copy = table && (await editor.connection.sendRequest(formatRowsRequest, { table, format: "json" }));
  expect(copy?.replaceAll(/\s/g, "")).toBe(`[{"__proto__":{"__proto__":{"constructor":7}}}]`);
});

test("the command line's JSON keeps them", async () => {
  const { stdout } = await runCli(dist, ["explain", "q.py:3", "q.py:4", "--data", "fixtures", "--json"], root);
  const [document, raw] = jsonLines<{ statements: unknown[] }>(stdout).map(({ statements }) =>
    JSON.stringify(statements.at(-1)),
  );
  expect(document).toContain(`"rows":[[{"__proto__":{"constructor":7}}]]`);
  expect(raw).toContain(`"params":{"__proto__":5}`);
});
