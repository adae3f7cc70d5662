import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import { sqlText } from "../../../server/src/analysis/report/sql-tokens";
import { assumedConditions } from "../../../server/src/cli/assumed-conditions";
import { remarksOf } from "../../../server/src/cli/explanation-text";
import { IMPORTS, MODELS, SETTINGS, writeProject } from "../../support/project";
import { Asking } from "./asking";

const parent = mkdtempSync(path.join(tmpdir(), "querysight-"));
afterAll(() => rmSync(parent, { recursive: true, force: true }));

const asking = new Asking();
const root = writeProject(parent, {
  "config/settings.py": SETTINGS.replace(`"shop"`, `"shop", "far"`),
  "shop/models.py": `${MODELS}\nfrom far.models import Stamped\nclass Note(Stamped):\n    text = models.TextField()\n`,
});

/** The report on the last line of a function with the parameters `a`, `b` and `q`. */
function reportOn(body: string, options: Partial<ExplainOptions> = {}) {
  const source = `${IMPORTS}from shop.models import Note\ndef view(a, b, q):\n${body.replace(/^/gm, "    ")}`;
  return asking.report(source, { run: "never", inFull: false, ...options }, root);
}

const conditionsOf = async (body: string, options?: Partial<ExplainOptions>): Promise<string[]> =>
  (await reportOn(body, options)).branches.map(({ condition }) => condition).sort();

describe("a condition is left out where its other outcome gives the same answer", () => {
  test.for([
    "books = Book.objects.all()\nif a:\n    books = books.order_by('title')\nreturn books.count()",
    "books = Book.objects.all()\nif a:\n    books = books.order_by('title')\nreturn books.order_by('pages')",
    "books = Book.objects.all() if a else Book.objects.filter()\nreturn books.filter(title=q)",
    "books = Book.objects.all()\nif a:\n    books = books.order_by('title')\nif b:\n    books = books.only('pages')\nreturn books.exists()",
  ])("%s", async (body) => {
    expect((await reportOn(body)).assumptions).toEqual([]);
    expect((await reportOn(body, { run: "always" })).assumptions).toEqual([]);
  });

  test("and the others stay", async () => {
    const body =
      "books = Book.objects.all()\nif a:\n    books = books.order_by('title')\nif b:\n    books = books.filter(pages=1)\nreturn books.count()";
    expect(await conditionsOf(body)).toEqual(["b"]);
  });
});

describe("a condition stays where it has a say", () => {
  test.for([
    ["in a value", "n = 1 if a else 2\nreturn Book.objects.filter(pages=n)"],
    ["in a value's type", "n = 1 if a else '1'\nreturn Book.objects.extra(where=['pages = %s'], params=[n])"],
    ["in which parameter is sent", "n = b if a else q\nreturn Book.objects.filter(pages=n)"],
    [
      "in what is made of a parameter",
      "name = 'title__startswith' if a else 'title__endswith'\nreturn Book.objects.filter(**{name: q})",
    ],
    [
      "in the row that gives a value",
      "book = Book.objects.get(pk=1 if a else 2)\nreturn Review.objects.filter(stars=book.pages)",
    ],
    ["in whether Django raises", "name = 'title' if a else 'titel'\nreturn Book.objects.order_by(name).count()"],
    [
      "in a prefetch",
      "books = Book.objects.all()\nif a:\n    books = books.prefetch_related('reviews')\nreturn books.all()",
    ],
  ] as const)("%s", async ([, body]) => {
    expect(await conditionsOf(body)).toEqual(["a"]);
  });

  test("together with another", async () => {
    const body = "x = y = 0\nif a:\n    x = 1\nif b:\n    y = 1\nreturn Book.objects.filter(pages=max(x, y))";
    expect(await conditionsOf(body)).not.toEqual([]);
  });

  test("in the rows, through an earlier write", async () => {
    const body =
      "books = Book.objects.all()\nif a:\n    books = books.order_by('title')\n    books.update(pages=1)\nreturn books.filter(pages=1).count()";
    expect(await conditionsOf(body, { run: "always" })).toEqual(["a"]);
  });
});

test("a named parameter is no assumption", async () => {
  const report = await reportOn("return Book.objects.filter(title=q.GET['q'], pages=a)", { run: "always" });
  expect(report.assumptions).toEqual([]);
});

test("the terminal shows the three weightiest assumptions, and counts the rest", async () => {
  const steps = ["a", "b", "a.x", "b.x"].map(
    (each, index) => `if ${each}:\n    books = books.exclude(pages=${index})\n`,
  );
  const report = await reportOn(`books = Book.objects.all()\n${steps.join("")}return books.filter(*q).count()`);
  expect(report.assumptions).toHaveLength(5);
  expect(remarksOf(report)).toEqual([
    expect.stringContaining("`*q` adds no condition"),
    expect.stringMatching(/ is true$/),
    expect.stringMatching(/ is true$/),
    "Assumed: 2 more, which --json lists",
  ]);
});

test("an app that could not be read is named only in an answer that it touches", async () => {
  expect((await reportOn("return Book.objects.all()")).problems).toEqual([]);
  expect((await reportOn("return Note.objects.all()")).problems).toEqual([expect.stringContaining("The app `far`")]);
});

describe("--assume", () => {
  const BODY = "books = Book.objects.all()\nif not a:\n    books = books.filter(pages=1)\nreturn books.count()";
  const assuming = (given: string) => reportOn(BODY, { flipped: assumedConditions(given) });

  test.for([
    ["a", true],
    ["`a`", true],
    ["a=true", true],
    ["a = False", false],
    ["not a", false],
    ["not a=false", true],
  ] as const)("%s", async ([given, taken]) => {
    const { branches, statements, notes } = await assuming(given);
    expect({ branches, notes }).toEqual({ branches: [{ condition: "a", taken }], notes: [] });
    expect(sqlText(statements[0]?.sql ?? []).includes("WHERE")).toBe(!taken);
  });

  test("says when there is no such condition", async () => {
    expect((await assuming("z")).notes).toEqual(["This answer rests on no condition `z`."]);
  });

  test("keeps a comparison whole, and refuses an empty condition", () => {
    expect(assumedConditions("a == True")).toEqual(["a == True"]);
    expect(() => assumedConditions(" ")).toThrow("It takes a condition");
  });
});

describe("psycopg2 is named only where the driver has a say", () => {
  const site = writeProject(parent, {
    "requirements.txt": "Django==5.2\npsycopg2-binary\n",
    "shop/models.py": `${MODELS}\nclass Scan(models.Model):\n    data = models.JSONField()\n    image = models.BinaryField()\n`,
  });
  test.for([
    ["Book.objects.filter(title='Dune', pages__gt=3)", false],
    ["Scan.objects.values('data')", false],
    ["Scan.objects.filter(data={'a': 1}).values('pk')", true],
    ["Scan.objects.all()", true],
    ["Book.objects.extra(where=['pages > 3'])", true],
  ] as const)("%s", async ([query, isNamed]) => {
    const source = `${IMPORTS}from shop.models import Scan\n${query}`;
    const { assumptions } = await asking.report(source, { run: "never", vendor: "postgresql" }, site);
    expect(assumptions.some((each) => each.includes("psycopg2"))).toBe(isNamed);
  });
});
