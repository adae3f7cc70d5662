import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { execFileSync } from "node:child_process";
import path from "node:path";
import { describe, expect, test } from "vitest";
import type { Finding } from "../../server/src/analysis/api";
import { buildForTest, temporaryFolder } from "../support/build";
import { runCli } from "../support/cli";
import { ENVIRONMENT, LIBRARY } from "../support/site";

const dist = buildForTest("cli", "scratch-worker");
const RULES = ["--select", "n-plus-one,unused-prefetch,duplicate-query"];
const TEMPLATES = "lending/templates/lending";

/** A copy of the library, with a cache of its own. */
class Site {
  readonly root = path.join(temporaryFolder(), "library");
  /** What the last call of `found` has printed beside the findings. */
  notes = "";

  constructor() {
    cpSync(LIBRARY, this.root, { recursive: true, filter: (name) => !/__pycache__|\.venv/.test(name) });
  }

  read(name: string): string {
    return readFileSync(path.join(this.root, name), "utf8");
  }

  write(name: string, text: string): void {
    mkdirSync(path.dirname(path.join(this.root, name)), { recursive: true });
    writeFileSync(path.join(this.root, name), text);
  }

  replace(name: string, old: string, text: string): void {
    expect(this.read(name)).toContain(old);
    this.write(name, this.read(name).replace(old, text));
  }

  /** Adds a view at `/NAME/` that shows a template. */
  addPage(name: string, context: string, template: string): void {
    const view = `def ${name}(request):\n    return render(request, "lending/${name}.html", ${context})\n`;
    this.write("lending/views.py", `${this.read("lending/views.py")}\n\n${view}`);
    this.replace("lending/urls.py", "urlpatterns = [", `urlpatterns = [path("${name}/", views.${name}),`);
    this.write(`${TEMPLATES}/${name}.html`, template);
  }

  check(...args: string[]): ReturnType<typeof runCli> {
    const env = { XDG_CACHE_HOME: path.join(this.root, "../cache"), QUERYSIGHT_NO_CACHE: "" };
    return runCli(dist, ["check", "--environment", ENVIRONMENT, ...args], this.root, env);
  }

  async found(...args: string[]): Promise<Finding[]> {
    const { stdout, stderr } = await this.check("--format", "json", ...RULES, ...args);
    expect(stderr).not.toContain("internal error");
    this.notes = stderr;
    return (JSON.parse(stdout) as Finding[]).filter(({ message }) => !message.includes("of the loop"));
  }

  /** The text that is underlined. */
  at({ file, line, column, endColumn }: Omit<Finding, "rule" | "severity" | "fixes">): string {
    return (readFileSync(file, "utf8").split("\n")[line - 1] ?? "").slice(column - 1, endColumn - 1);
  }
}

describe("what the pages of a site repeat", async () => {
  const site = new Site();
  const loop = (body: string): string => `{% for book in books %}\n${body}\n{% endfor %}`;
  site.addPage("guessed", '{"books": Book.objects.all() if mystery() else []}', loop("{{ book.author }}"));
  site.replace("lending/views.py", "from .filters", "from nowhere import mystery\nfrom .filters");
  site.addPage("deferred", '{"books": Book.objects.only("acquired")}', loop("{{ book.title }}"));
  site.addPage(
    "hushed",
    '{"books": Book.objects.all()}',
    loop("{# querysight: ignore[n-plus-one] #}\n{{ book.author }}"),
  );
  site.addPage(
    "rarely",
    '{"books": Book.objects.select_related("author")}',
    loop('{% if book.title == "?" %}{{ book.author }}{% endif %}'),
  );
  site.addPage("halfway", '{"books": Loan.objects.select_related("member__branch")}', loop("{{ book.member.card }}"));
  site.addPage("broken", '{"books": 1 / 0}', "");
  site.addPage(
    "staff",
    '{"books": Book.objects.all()}) if request.user.is_staff else redirect("home"',
    loop("{{ book.author }}"),
  );
  site.addPage("twice", '{"genres": Genre.objects}', "{% for letter in 'ab' %}{{ genres.count }}{% endfor %}");
  const pages =
    "twice,books,catalog,authors,authors/1,reviews,branches/1,branches/1/barcodes,loans/overdue,api/books,api/catalog,admin/lending/loan,guessed,deferred,hushed,rarely,halfway,broken,staff";
  const found = await site.found("--page", pages.replaceAll(/[^,]+/g, "/$&/"));
  const on = (url: string): Finding[] => found.filter(({ message }) => new RegExp(` ${url}[,. ]`).test(message));
  const underlined = (url: string): string[] => on(url).map((each) => site.at(each));

  test("a template's tag, with its relation and the queryset that should load it", () => {
    expect(underlined("/books/")).toEqual(["{{ book.author.name }}", '{{ book.genres.all|join:", " }}']);
    const [author, genres] = on("/books/");
    expect(author?.message).toMatch(
      /one query for each Book on \/books\/, to read `author`.*select_related\("author"\)/,
    );
    expect(genres?.message).toContain('prefetch_related("genres")');
    expect(author?.related?.map((each) => site.at(each))).toEqual(["model = Book"]);
  });

  test("a serializer's fields, and an entry of list_display", () => {
    expect(underlined("/api/books/")).toEqual(["author", "genres", "copy_count"]);
    expect(on("/api/books/")[2]?.related?.map((each) => site.at(each))).toEqual(["Book.objects.all()", "count"]);
    expect(underlined("/admin/lending/loan/")).toEqual(['"copy"']);
  });

  test("what __str__ reads, though a filter leaves one of the usual rows", () => {
    expect(underlined("/loans/overdue/")).toEqual(["{{ loan.copy }}"]);
    expect(on("/loans/overdue/")[0]?.message).toContain('Add select_related("copy__book")');
  });

  test("no prefetch is advised where it would not be used", () => {
    expect(on("/branches/<int:pk>/").map(({ message }) => message)).toEqual([
      "This sends one query for each Copy on /branches/<int:pk>/, to read `loans`. `filter()` can't use prefetched rows.",
    ]);
  });

  test("a page that sends visitors elsewhere is shown to a user", () => {
    expect(underlined("/staff/")).toEqual(["{{ book.author }}"]);
  });

  test("a page that fails is named", () => {
    expect(site.notes).toBe("note: 1 page was not followed to its end. `querysight trace /broken/` shows why.\n");
  });

  test("the same query twice is a hint", () => {
    expect(on("/twice/").map((each) => [each.rule, each.severity, site.at(each), each.message])).toEqual([
      ["duplicate-query", "hint", "{{ genres.count }}", "This sends the same Genre query twice on /twice/."],
    ]);
  });

  test("a deferred field", () => {
    expect(on("/deferred/")[0]?.message).toContain("to read `title`, which is deferred");
  });

  test.each([
    ["loads its relations", "/catalog/"],
    ["loads them for a serializer", "/api/catalog/"],
    ["is reported by the rule for functions", "/branches/<int:pk>/barcodes/"],
    ["has rows only on a guess", "/guessed/"],
    ["has a comment", "/hushed/"],
    ["reads its join for other rows", "/rarely/"],
  ])("nothing on a page that %s", (_, url) => {
    expect(on(url)).toEqual([]);
  });

  test("what is loaded and never read is a hint", () => {
    const hints = found.filter(({ rule, severity }) => rule === "unused-prefetch" && severity === "hint");
    expect(hints.map((each) => site.at(each))).toEqual(['"books"', '"member"', '"member__branch"']);
    expect(hints[2]?.message).toBe("`member.branch` is loaded with each Loan, but /halfway/ never reads it.");
  });
});

describe("check", () => {
  const site = new Site();
  const LIST = `${TEMPLATES}/book_list.html`;

  test("traces the pages that reach a file, passes, and says what a limit leaves out", async () => {
    const { code, stdout, stderr } = await site.check(LIST, "--max-pages", "1");
    expect(stdout).toContain("book_list.html:11:13: warning: This sends one query for each Book on /books/");
    expect(stderr).toMatch(/note: Only 1 of \d pages was traced/);
    expect(code).toBe(0);
    expect((await site.check(LIST, "--no-pages")).stdout).toBe("0 problems in 1 file.\n");
  });

  test("proves each fix by the count before and after, and puts it in the view's file", async () => {
    const { stdout } = await site.check(LIST, "--page", "/books/", "--format", "sarif");
    type Results = { fixes: { description: { text: string }; artifactChanges: object[] }[] }[];
    const fixes = (JSON.parse(stdout) as { runs: [{ results: Results }] }).runs[0].results.flatMap(
      (each) => each.fixes,
    );
    expect(fixes.map(({ description }) => description.text)).toEqual([
      'Add a queryset with select_related("author"): /books/ goes from 13 queries to 8',
      'Add a queryset with prefetch_related("genres"): /books/ goes from 13 queries to 9',
    ]);
    expect(fixes[0]?.artifactChanges).toMatchObject([{ artifactLocation: { uri: "lending/views.py" } }]);
  });

  test("hides what a baseline or a commit has, and sees an edit past the cache", async () => {
    const git = (...args: string[]): unknown =>
      execFileSync("git", ["-c", "user.name=T", "-c", "user.email=t@example.com", ...args], { cwd: site.root });
    const page = [LIST, "--page", "/books/"];
    await site.check(...page, "--format", "json", "--write-baseline", "../known.json");
    for (const args of [
      ["init", "-q"],
      ["add", "."],
      ["commit", "-qm", "Start"],
    ])
      git(...args);
    site.replace(LIST, "<tr>", "<tr>{{ book.publisher }}");
    for (const hiding of [
      ["--baseline", "../known.json"],
      ["--since", "HEAD"],
    ])
      expect((await site.found(...page, ...hiding)).map((each) => site.at(each))).toEqual(["{{ book.publisher }}"]);
  });

  test("keeps an answer in the cache though a page is lacking", async () => {
    const folder = path.join(site.root, "../cache/querysight/pages");
    const { stderr } = await site.check("lending/urls.py", "--page", "/nowhere/");
    expect(stderr).toContain("no route matches /nowhere/");
    const kept = readdirSync(folder).map((name) => readFileSync(path.join(folder, name), "utf8"));
    expect(kept.filter((text) => text.includes("no route matches /nowhere/"))).toHaveLength(1);
  });

  test("--fix makes the safe fixes, two of them on one line", async () => {
    const { stderr, stdout } = await site.check("lending/views.py", "--page", "/authors/1/", "--fix", ...RULES);
    expect(stderr).toMatch(/Fixed \d problems in lending.views\.py/);
    expect(site.read("lending/views.py")).toContain(
      'author.books.select_related("publisher").prefetch_related("copies")',
    );
    expect(stdout).not.toContain("/authors/");
  });
});
