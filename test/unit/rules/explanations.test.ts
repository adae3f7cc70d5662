import path from "node:path";
import { describe, expect, test } from "vitest";
import type { Vendor } from "../../../server/src/analysis/answers";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import { findIn, notesOf, proofOf } from "../../../server/src/analysis/rules";
import { dryRun } from "../../../server/src/analysis/run/dry-run";
import { Scratch } from "../../../server/src/scratch/scratch";
import { BOOKSHOP, OPTIONS, PRELUDE } from "../../support/bookshop";
import { buildForTest } from "../../support/build";
import { type, workspace } from "./check";

Object.assign(workspace, {
  scratch: new Scratch({ workerFile: path.join(buildForTest("scratch-worker"), "scratch-worker.js") }),
});

const FIXTURE = { fixtures: [path.join(BOOKSHOP, "shop/fixtures/common.json")] };

/** The query of the last line. */
async function checked(source: string, vendor?: Vendor) {
  const file = await type(source, vendor);
  const located = file.queryAt({ file: file.source.file, line: source.split("\n").length });
  if (located?.kind !== "query") throw new Error(`No query in ${source}`);
  return { file, located, trace: dryRun(located.operations, file.connect) };
}

async function proof(source: string, options: Partial<ExplainOptions>) {
  const query = await checked(source, options.vendor);
  const [found] = findIn(workspace, query.file, [query], OPTIONS);
  if (!found) throw new Error(`No finding in ${source}`);
  return proofOf(workspace, found, { ...OPTIONS, run: "always", limit: 5, ...options });
}

describe("a proof", () => {
  test("shows the values that differ", async () => {
    expect(await proof(`${PRELUDE}Book.objects.annotate(n=Count("reviews"), a=Max("authors__age"))`, FIXTURE)).toEqual({
      summary: "Where `id` is 1, `n` is 6 as written and 3 once fixed.",
      written: {
        columns: ["id", "title", "n"],
        rows: [
          [1n, "The Salt Sea", 6n],
          [4n, "snake_case", 6n],
        ],
      },
      fixed: {
        columns: ["id", "title", "n"],
        rows: [
          [1n, "The Salt Sea", 3n],
          [4n, "snake_case", 2n],
        ],
      },
    });
  });

  test("shows the rows that are lost", async () => {
    const source = `${PRELUDE}Author.objects.exclude(pk__in=Book.objects.values("editor")).values("name")`;
    expect(await proof(source, FIXTURE)).toMatchObject({
      summary: "As written it misses 2 rows.",
      written: { rows: [] },
      fixed: { rows: [["Ada Marsh"], ["Dmitri Lund"]] },
    });
  });

  test("shows the book that two different reviews exclude", async () => {
    const source = `${PRELUDE}Book.objects.exclude(reviews__stars=1, reviews__hidden=False).values("title")`;
    expect(await proof(source, FIXTURE)).toMatchObject({ written: { rows: [] }, fixed: { rows: [["snake_case"]] } });
  });

  test("works in a function, with a fix that needs an import", async () => {
    const source = `from django.db.models import Max, Sum\nfrom shop.models import Book\ndef view():\n    return Book.objects.annotate(n=Sum("stock__quantity"), m=Max("reviews__stars"))`;
    expect((await proof(source, FIXTURE))?.summary).toContain("27 as written and 9 once fixed");
  });

  test.for([
    `Book.objects.annotate(t=TruncSecond("published")).filter(t__lte=timezone.now())`,
    `Book.objects.filter(published=dt.date(2024, 3, 31))`,
    `Book.objects.filter(published__lte=dt.date(2024, 3, 31))`,
    `Book.objects.annotate(day=Cast("published", DateField()))`,
    `Book.objects.filter(published__date=timezone.now().date())`,
    `Book.objects.filter(published__gte=dt.datetime.utcnow())`,
    `Note.objects.filter(data__subfield=None)`,
    `Note.objects.exclude(data__subfield=123)`,
    `Book.objects.annotate(a=Count("authors"), r=Count("reviews"))`,
    `Book.objects.aggregate(Count("id"), Count("reviews"))`,
    `Book.objects.values("status").annotate(n=Count("id")).order_by("title")`,
    `Review.objects.values("stars").distinct()`,
    `Author.objects.exclude(pk__in=Book.objects.values("editor"))`,
    `Book.objects.filter(authors__age__gt=20).annotate(n=Window(RowNumber(), order_by="id")).distinct()`,
    `Author.objects.annotate(x=ExpressionWrapper(F("balance") / F("age"), FloatField()))`,
  ])("is found in sample data for %s", async (query) => {
    const found = await proof(PRELUDE + query, { data: "sample" });
    expect(found?.written.rows).not.toEqual(found?.fixed.rows);
  });

  test("shows the failure that a fix removes", async () => {
    const source = `${PRELUDE}Book.objects.annotate(stars=Subquery(Review.objects.filter(book=OuterRef("pk")).values("stars")))`;
    expect((await proof(source, { ...FIXTURE, vendor: "postgresql" }))?.summary).toMatch(
      /^As written it fails with ProgrammingError/,
    );
  });

  test("runs nothing in an untrusted workspace", async () => {
    expect(
      await proof(`${PRELUDE}Note.objects.exclude(data__subfield=123)`, { ...FIXTURE, run: "untrusted" }),
    ).toBeUndefined();
  });
});

test.for<[string, ...RegExp[]]>([
  [`Book.objects.filter(authors__age__gt=20)`, /Book comes once for every match in `authors`/],
  [`Book.objects.filter(authors__age__gt=20).distinct()`],
  [`Book.objects.filter(authors=1)`],
  [`Book.objects.filter(reviews__stars=1).filter(reviews__hidden=False).distinct()`, /joins `reviews` again/],
  [`Book.objects.filter(reviews__stars=1, reviews__hidden=False).distinct()`],
  [`Book.objects.all()[:5]`, /no ordering/],
  [`Review.objects.all()[:5]`],
  [`Book.objects.first()`],
  [`Book.objects.filter(title__contains="sea")`, /`contains` ignores the case .* on SQLite/],
  [`Book.objects.order_by("-rating")`, /SQLite sorts lowest/],
  [`Book.objects.order_by(F("rating").desc(nulls_last=True))`],
  [`Book.objects.annotate(x=Greatest("rating", 1.0))`, /Greatest is NULL on SQLite/],
  [`Book.objects.select_for_update()`, /SQLite ignores/],
])("notes on %s", async ([query, ...notes]) => {
  expect(notesOf(await checked(PRELUDE + query))).toEqual(notes.map((note) => expect.stringMatching(note) as unknown));
});
