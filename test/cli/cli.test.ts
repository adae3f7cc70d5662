import { mkdirSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import type { Finding } from "../../server/src/analysis/answers";
import type { Answer } from "../conformance/compare";
import { buildForTest, temporaryFolder } from "../support/build";
import { jsonLines, runCli } from "../support/cli";
import { booksFixture, type Files, IMPORTS, SETTINGS, writeProject } from "../support/project";

const dist = buildForTest("cli", "scratch-worker");
const projects = temporaryFolder();

/** Runs a command in a project whose `q.py` has the given lines, from line 2. */
function run(command: string, lines: readonly string[] = [], files: Files = {}) {
  return runCli(dist, command.split(" "), writeProject(projects, { "q.py": IMPORTS + lines.join("\n"), ...files }));
}

describe("explain", () => {
  test("prints SQL, parameters, a table and the time zones", async () => {
    const { code, stdout } = await run("explain q.py:2 --data auto", [
      `Book.objects.filter(pages__gt=50).values("pages", "title", "published")`,
    ]);
    expect(stdout).toContain("q.py:2:1 (SQLite, rows from the fixture `books.json`)");
    expect(stdout).toContain(`WHERE "shop_book"."pages" > %s\nParameters: 50\n`);
    expect(stdout).toContain(
      [
        "pages  title            published",
        "-----  ---------------  -------------------------",
        "  100  Dune             2024-11-05 11:30:00+00:00",
        "  200  O'Neill's Atlas  2024-11-05 11:30:00+00:00",
        "(2 rows)",
      ].join("\n"),
    );
    expect(stdout).toMatch(/Time zones: .*UTC/);
    expect(code).toBe(0);
  });

  test("--json gives a line per position, each from the same data", async () => {
    const lines = [
      "Book.objects.update(pages=1)",
      `Book.objects.values("pages")`,
      "Book.objects.filter(titel=1)",
      "x = 1",
    ];
    const { code, stdout } = await run(
      "explain q.py:2 q.py:3:15 q.py:4 q.py:5 q.py:99 --json --limit 1 --data fixtures",
      lines,
    );
    expect(jsonLines(stdout)).toMatchObject([
      { status: "ok", statements: [{ params: [1], changed: 2 }] },
      { status: "ok", statements: [{ columns: ["pages"], rows: [[100]], rowCount: 2 }] },
      { status: "error", error: { type: "FieldError" }, statements: [] },
      { status: "unknown", reason: "There is no query at q.py:5." },
      { status: "unknown" },
    ]);
    expect(code).toBe(1);
  });

  test.each([
    ["--fixture other.json", [["Emma"]]],
    ["--data empty", []],
    ["--no-run", undefined],
    ["--data auto --now 2024-11-05T12:00:00+01:00", []],
  ])("%s decides the rows", async (flags, rows) => {
    const query = `Book.objects.filter(published__lt=timezone.now()).values("title")`;
    const { stdout } = await run(`explain q.py:2 --json ${flags}`, [query], { "other.json": booksFixture("Emma") });
    expect(jsonLines<Answer>(stdout).map(({ statements }) => statements?.map((each) => each.rows))).toEqual([[rows]]);
  });

  test("the rows are sample data unless others are asked for", async () => {
    expect((await run("explain q.py:2", ["Book.objects.all()"])).stdout).toMatch(/^q\.py:2:1 \(SQLite, sample data\)/);
  });

  test("--input gives a named parameter its value", async () => {
    const lines = ["def view(request):", `  return Book.objects.filter(pages=request.size(unit=1)).values("title")`];
    const { stdout } = await run("explain q.py:3 --data auto --json --input request.size(unit=1)=100", lines);
    expect(jsonLines(stdout)).toMatchObject([{ statements: [{ params: [100], rows: [["Dune"]] }] }]);
  });

  test("--zone is the current zone, and marked cells have a legend", async () => {
    const { stdout } = await run("explain q.py:2 --data auto --zone Pacific/Kiritimati", [
      `Book.objects.values("published")[:1]`,
    ]);
    expect(stdout).toContain(
      "2024-11-05 11:30:00+00:00 †\n(1 row)\n† This is 2024-11-06 01:30:00 in Pacific/Kiritimati",
    );
  });

  test("a trap comes with its proof", async () => {
    const query = `Book.objects.annotate(t=TruncSecond("published")).filter(t__lte=timezone.now()).values("title")`;
    const { stdout } = await run("explain q.py:2 --data auto --now 2024-11-05T12:00Z", [query]);
    expect(stdout).toMatch(/\(No rows\)[^]*Warning: The left side is Europe\/Berlin wall time[^]*Proof: [^]*Dune/);
  });

  test.each([
    ["--data snapshot", "db.sqlite3"],
    ["--data server --vendor postgresql", "QUERYSIGHT_POSTGRES_URL"],
    ["--data fixtures", "no fixtures"],
  ])("%s with no such data gives the SQL, and the reason for no rows", async (flags, reason) => {
    const { code, stdout } = await run(`explain q.py:2 ${flags}`, ["Book.objects.count()"], {
      "shop/fixtures/books.json": null,
    });
    expect(stdout).toMatch(new RegExp(`not run: .*${reason}[^]*COUNT`));
    expect(code).toBe(0);
  });

  test("long output arrives whole", async () => {
    const files = { "shop/fixtures/books.json": booksFixture(...Array.from({ length: 3000 }, () => "x".repeat(200))) };
    const { stdout } = await run(
      "explain q.py:2 q.py:2 --json --limit 5000 --data auto",
      ["Book.objects.all()"],
      files,
    );
    expect(jsonLines<Answer>(stdout).map(({ statements }) => statements?.[0]?.rows?.length)).toEqual([3000, 3000]);
  });

  test("a terminal's escape codes in the project stay text", async () => {
    const files = { "shop/fixtures/books.json": booksFixture("\x1b[2J") };
    const { stdout } = await run(
      "explain q.py:2 --data auto",
      [`Book.objects.raw("SELECT id, title FROM shop_book -- \\x1b[2J")`],
      files,
    );
    expect(stdout).toContain("'\\x1b[2J'");
    expect(stdout).not.toContain("\x1b");
  });
});

describe("check", () => {
  test("prints each finding at its place, and exits 1", async () => {
    const { code, stdout } = await run("check q.py", [`Book.objects.filter(titel="x")`]);
    expect(stdout).toMatch(/^q\.py:2:21: error: FieldError: .*title.*\n1 problem in 1 file\./);
    expect(code).toBe(1);
  });

  test("--format json gives one array", async () => {
    const { stdout } = await run("check . --format json", [`Book.objects.order_by("pgaes")`]);
    const found = JSON.parse(stdout) as Finding[];
    expect(found).toMatchObject([{ line: 2, column: 24, endLine: 2, endColumn: 29, severity: "error" }]);
    expect(found.flatMap(Object.keys).sort().join()).toBe(
      "column,endColumn,endLine,file,line,message,related,rule,severity",
    );
  });

  test("a clean folder exits 0; its virtual environment isn't checked", async () => {
    const files = { "env/pyvenv.cfg": "", "env/bad.py": `${IMPORTS}Book.objects.filter(titel=1)` };
    expect(await run("check . --format json", ["Book.objects.all()"], files)).toMatchObject({
      code: 0,
      stdout: "[]\n",
    });
  });

  test("says when the settings can't be found", async () => {
    expect((await run("check q.py", [], { "config/settings.py": null })).stderr).toContain("config.settings");
  });
});

describe("models", () => {
  test("says what was found", async () => {
    const { stdout } = await run("models");
    expect(stdout).toMatch(
      /Settings: +config\.settings \(from manage\.py\)[^]*Europe\/Berlin[^]*shop\.Review +shop_review +3/,
    );
  });

  test("takes a virtual environment beside the project, and none further up", async () => {
    const home = path.join(projects, "home");
    for (const name of ["venv/lib/python3.12/site-packages", "code"])
      mkdirSync(path.join(home, name), { recursive: true });
    const found = async (parent: string) => (await runCli(dist, ["models"], writeProject(parent))).stdout;
    expect(await found(home)).toMatch(/Environment: .*venv/);
    expect(await found(path.join(home, "code"))).toMatch(/Environment: +none found/);
  });

  test("--settings names another module, and --json has the fields", async () => {
    const { stdout } = await run("models --json --settings other", [], {
      "other.py": `${SETTINGS}TIME_ZONE = "Asia/Tokyo"`,
    });
    expect(JSON.parse(stdout)).toMatchObject({
      timeZone: "Asia/Tokyo",
      models: [{ fields: [{ name: "id" }, {}, {}, {}] }, {}],
    });
  });
});

test.each([
  ["explain q.py:1 --zone Mars", "--zone takes"],
  ["explain q.py:1 --input n", "NAME=VALUE"],
  ["explain q.py", "FILE:LINE"],
  ["explain q.py:0", "start at 1"],
  ["explain gone.py:1", "no file gone.py"],
  ["explain q.py:1 --vendor db2", "sqlite, postgresql"],
  ["explain q.py:1 --limit many", "whole number"],
  ["explain q.py:1 --now 2024-13-01", "--now takes"],
  ["explain q.py:1 --fixture gone.json", "no file gone.json"],
  ["explain q.py:1 --project gone", "no such folder"],
  ["check gone", "no file or folder gone"],
  ["lsp", "--stdio"],
  ["explian", "explain"],
])("`%s` exits 2 and names the cause", async (command, cause) => {
  const { code, stdout, stderr } = await run(command);
  expect(stderr).toContain(cause);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
});
