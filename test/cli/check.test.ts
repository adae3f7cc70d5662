import { chmodSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { buildForTest, temporaryFolder } from "../support/build";
import { runCli } from "../support/cli";
import { type Files, IMPORTS, SETTINGS, writeProject } from "../support/project";

const dist = buildForTest("cli");
const projects = temporaryFolder();

const TRAP = `Book.objects.filter(published__lte="2024-03-31")`;

async function check(flags: string, files: Files, name = "q.py") {
  const root = writeProject(projects, files);
  const ended = await runCli(dist, ["check", name, ...flags.split(" ").filter(Boolean)], root);
  return { ...ended, after: readFileSync(path.join(root, name)) };
}

test("text names the rule, and counts what --fix would correct", async () => {
  const { code, stdout, stderr } = await check("", { "q.py": IMPORTS + TRAP });
  expect(stdout).toMatch(/^q\.py:2:21: warning: .* \[date-bound\]\n1 problem in 1 file\. --fix corrects 1\.\n$/);
  expect([code, stderr]).toEqual([1, ""]);
});

test("github escapes what would end a command", async () => {
  const { stdout } = await check(
    "--format github",
    { "a,b.py": `${IMPORTS}Book.objects.filter(pages="5%\\n::stop")` },
    "a,b.py",
  );
  expect(stdout).toMatch(
    /^::error file=a%2Cb\.py,line=2,endLine=2,col=\d+,endColumn=\d+,title=Querysight \(invalid-query\)::ValueError: .*5%25.*\n$/,
  );
});

test("sarif has the rule, the place and the fix", async () => {
  const { stdout } = await check("--format sarif", { "my app/q.py": IMPORTS + TRAP }, "my app/q.py");
  const log = JSON.parse(stdout) as {
    runs: [{ tool: { driver: { rules: unknown[] } }; results: [{ ruleIndex: number }] }];
  };
  const [{ tool, results }] = log.runs;
  const region = { startLine: 2, startColumn: 21, endLine: 2, endColumn: 35 };
  expect(results).toMatchObject([
    {
      ruleId: "date-bound",
      level: "warning",
      locations: [{ physicalLocation: { artifactLocation: { uri: "my%20app/q.py" }, region } }],
      fixes: [
        {
          artifactChanges: [
            { replacements: [{ deletedRegion: region, insertedContent: { text: "published__date__lte" } }] },
          ],
        },
      ],
    },
  ]);
  expect(tool.driver.rules[results[0].ruleIndex]).toMatchObject({
    fullDescription: { text: expect.stringMatching(/^A date means 00:00/) as unknown },
    help: { markdown: expect.stringContaining("```python\nBook.objects") as unknown },
    helpUri: expect.stringMatching(/rules\.md#date-bound$/) as unknown,
  });
  const filled = expect.stringMatching(/^[^#]{40}/) as unknown;
  for (const rule of tool.driver.rules)
    expect(rule).toMatchObject({ fullDescription: { text: filled }, help: { text: filled, markdown: filled } });
  expect(stdout).not.toContain("file:");
});

test.for([
  ["github", "file=backend/q.py,"],
  ["sarif", `"uri": "backend/q.py"`],
])("%s names files from the top of the repository, wherever it is run", async ([format = "", expected = ""]) => {
  const root = writeProject(projects, { ".git/HEAD": "", "backend/q.py": IMPORTS + TRAP });
  for (const folder of [root, path.join(root, "backend"), path.join(root, "shop"), projects]) {
    const { stdout } = await runCli(dist, ["check", path.join(root, "backend"), "--format", format], folder);
    expect(stdout).toContain(expected);
  }
});

test("--zone sets the current zone, and refuses what is none", async () => {
  const files = {
    "config/settings.py": SETTINGS.replace("Europe/Berlin", "UTC"),
    "q.py": `${IMPORTS}Book.objects.filter(published__date=timezone.now().date())`,
  };
  expect((await check("", files)).code).toBe(0);
  expect((await check("--zone Asia/Tokyo", files)).stdout).toMatch(/in Asia\/Tokyo.*\[utc-date\]/);
  expect(await check("--zone Nowhere", files)).toMatchObject({ code: 2, stdout: "" });
});

describe("the files that are checked", () => {
  const WRONG = `${IMPORTS}Book.objects.filter(titel="x")`;
  const run = (files: Files, ...paths: string[]) => runCli(dist, ["check", ...paths], writeProject(projects, files));

  test("are the project's own where its folder is a virtual environment too", async () => {
    const packages = ["lib/python3.11/site-packages/a.py", "bin/tool.py", "old/tool.py", "conda/lib/python3.11/os.py"];
    const files = { "pyvenv.cfg": "", "old/pyvenv.cfg": "", "conda/conda-meta/history": "", "shop/q.py": WRONG };
    const { code, stdout } = await run({ ...files, ...Object.fromEntries(packages.map((name) => [name, WRONG])) }, ".");
    expect([code, stdout]).toEqual([1, expect.stringMatching(/^shop.q\.py:2:.*titel.*\n1 problem in 6 files/)]);
  });

  test.for(["docs", "docs shop", "docs --format sarif", "env"])("are never none: %s", async (line) => {
    const files = { "docs/index.md": "", "env/pyvenv.cfg": "", "env/lib/python3.11/site-packages/a.py": "" };
    expect(await run(files, ...line.split(" "))).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(/^error: There is no Python file in (docs|env)\./) as unknown,
    });
  });

  test("don't pass where one can't be read", async () => {
    const root = writeProject(projects);
    symlinkSync("gone.py", path.join(root, "link.py"));
    expect(await runCli(dist, ["check", "."], root)).toMatchObject({
      code: 2,
      stderr: "error: link.py can't be read: it can't be opened.\n",
    });
  });

  test("don't pass where Python would read none of one", async () => {
    const root = writeProject(projects);
    writeFileSync(path.join(root, "q.py"), `\ufeff${IMPORTS}${TRAP}`, "utf16le");
    const { code, stderr } = await runCli(dist, ["check", "q.py"], root);
    expect([code, stderr]).toEqual([2, expect.stringContaining("q.py can't be read: it is in UTF-16")]);
  });
});

test("explain --json has the findings that check has", async () => {
  const root = writeProject(projects, { "q.py": IMPORTS + TRAP });
  const explained = await runCli(dist, ["explain", "q.py:2", "--json", "--no-run"], root);
  const checked = await runCli(dist, ["check", "q.py", "--format", "json"], root);
  expect(checked.stdout).toContain("date-bound");
  expect(JSON.parse(explained.stdout)).toMatchObject({ findings: JSON.parse(checked.stdout) as unknown });
});

describe("pyproject.toml", () => {
  const withToml = (toml: string) => check("", { "q.py": IMPORTS + TRAP, "pyproject.toml": toml });

  test("can lower a rule so that the check passes", async () => {
    const { code, stdout } = await withToml(`[tool.querysight.rules]\ndate-bound = "information"\n`);
    expect([code, stdout]).toEqual([0, expect.stringContaining(": information: ")]);
  });

  test("that is broken is named, and the defaults hold", async () => {
    const { code, stderr } = await withToml(`[tool.querysight.rules]\ndate-bound = off\n`);
    expect([code, stderr]).toEqual([1, expect.stringContaining("pyproject.toml is not valid TOML at line 2")]);
  });
});

describe("--fix", () => {
  test("applies safe fixes until none is left, and reports the others", async () => {
    const unsafe = `\nBook.objects.annotate(s=Subquery(Review.objects.values("stars")))`;
    const source = `${IMPORTS}Book.objects.filter(titel="x").filter(publshed__lte="2024-03-31")${unsafe}`;
    const { code, stdout, stderr, after } = await check("--fix", { "q.py": source });
    expect(after.toString()).toBe(
      `${IMPORTS}Book.objects.filter(title="x").filter(published__date__lte="2024-03-31")${unsafe}`,
    );
    expect([code, stdout, stderr]).toEqual([
      1,
      expect.stringContaining("[scalar-subquery]\n1 problem"),
      "Fixed 3 problems in q.py.\n",
    ]);
  });

  test("adds an import once, and keeps a byte-order mark and line endings", async () => {
    const file = (imports: string, now: string) =>
      `\ufefffrom datetime import datetime\nfrom shop.models import Book\n${imports}é = Book.objects.filter(published__gt=${now}.now())\nBook.objects.filter(published__lt=${now}.now())\n`.replaceAll(
        "\n",
        "\r\n",
      );
    const { code, after } = await check("--fix", { "q.py": file("", "datetime") });
    expect([code, after.toString()]).toEqual([0, file("from django.utils import timezone\n", "timezone")]);
  });

  test("keeps an encoding of one byte to a character", async () => {
    const file = (query: string) => Buffer.from(`# coding: latin-1\n${IMPORTS}é = ${query}  # ÿ`, "latin1");
    const { after } = await check("--fix", { "q.py": file(TRAP) });
    expect(after).toEqual(file(TRAP.replace("__lte", "__date__lte")));
  });

  test("leaves a file in any other encoding alone, and says so", async () => {
    const bytes = Buffer.from(`# coding: shift_jis\n${IMPORTS}${TRAP}  # \x82\xa0`, "latin1");
    const { stderr, after } = await check("--fix", { "q.py": bytes });
    expect([after, stderr]).toEqual([bytes, expect.stringContaining("its encoding can't be kept")]);
  });

  test("makes only one of two fixes that together would repeat a keyword", async () => {
    const { after } = await check("--fix", { "q.py": `${IMPORTS}Book.objects.filter(titel="a", tilte="b")` });
    expect(after.toString().match(/title=/g)).toHaveLength(1);
  });

  test("loads the rows of nested loops with the outer queryset", async () => {
    const loops = (steps: string) =>
      `${IMPORTS}def show():\n    for review in Review.objects.all()${steps}:\n        for other in review.book.reviews.all():\n            print(other.book.reviews.count())\n`;
    const { code, after } = await check("--fix", { "q.py": loops("") });
    expect([code, after.toString()]).toEqual([0, loops(`.prefetch_related("book__reviews")`)]);
  });

  test("goes on after a read-only file, and names each file and what became of it", async () => {
    const root = writeProject(projects, { "a.py": IMPORTS + TRAP, "b.py": IMPORTS + TRAP, "c.py": IMPORTS + TRAP });
    chmodSync(path.join(root, "b.py"), 0o444);
    const { code, stdout, stderr } = await runCli(dist, ["check", ".", "--fix"], root);
    expect(stderr).toBe(
      "error: b.py was not fixed: it is read-only.\nFixed 1 problem in a.py.\nFixed 1 problem in c.py.\n",
    );
    expect([code, stdout]).toEqual([2, expect.stringMatching(/^b\.py:2:.*\n1 problem/)]);
    expect(readFileSync(path.join(root, "b.py"), "utf8")).toBe(IMPORTS + TRAP);
  });
});
