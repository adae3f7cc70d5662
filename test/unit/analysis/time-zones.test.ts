import { describe, expect, test } from "vitest";
import { parseZone } from "../../../server/src/analysis/clock";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import { zoneHints } from "../../../server/src/analysis/time-zones/hints";
import { temporaryFolder } from "../../support/build";
import { SETTINGS, writeProject } from "../../support/project";
import { Asking } from "./asking";

const asking = new Asking();
const projects = temporaryFolder();

async function notes(source: string, options: Partial<ExplainOptions> = {}, settings?: string): Promise<string> {
  const root = settings === undefined ? undefined : writeProject(projects, { "config/settings.py": settings });
  const { timeZones } = await asking.report(source, { run: "never", ...options }, root);
  return timeZones.map(({ severity, message }) => `${severity === "warning" ? "! " : ""}${message}`).join("\n");
}

const COLUMN = `Book.objects.values("published")`;
const DAY = `Book.objects.values(d=TruncDay("published"))`;

describe("the way of a datetime", () => {
  test.each([
    [`Book.objects.values("title")`, /^$/],
    [
      COLUMN,
      /^`published`: stored as UTC text \(instant\) → reaches Python in UTC, not in the current zone, Europe\/Berlin \(instant\)\.$/,
    ],
    [DAY, /truncates it to the day in Europe\/Berlin \(wall time\) → reaches Python in Europe\/Berlin \(instant\)/],
    [
      `Book.objects.filter(published__date=date(2024, 1, 1)).count()`,
      /takes its date in Europe\/Berlin \(local date\)/,
    ],
    [
      `Book.objects.filter(published__year=2024).count()`,
      /instants at which the year begins and ends in Europe\/Berlin/,
    ],
    [`Book.objects.aggregate(h=Max(ExtractHour("published")))`, /takes its hour in Europe\/Berlin \(local number\)/],
    [
      `Book.objects.values(d=TruncDay("published", tzinfo=ZoneInfo("Asia/Tokyo")))`,
      /day in Asia\/Tokyo.*Python in Asia\/Tokyo/,
    ],
    [`timezone.activate("America/Havana")\n${DAY}`, /day in America\/Havana/],
    [`with timezone.override("Asia/Kolkata"):\n  list(${DAY})`, /day in Asia\/Kolkata/],
    [
      `Book.objects.filter(published__gt=datetime.datetime(2024, 1, 1, tzinfo=ZoneInfo("Asia/Tokyo"))).count()`,
      /sent as UTC text, `2023-12-31 15:00:00`/,
    ],
    [
      `Book.objects.filter(published__gt=datetime.datetime(2024, 1, 1)).count()`,
      /naive.*Europe\/Berlin.*\(wall time\) → sent as UTC text, `2023-12-31 23:00:00`/,
    ],
    [`Book.objects.update(published=timezone.now())`, /`2024-11-05 12:00:00\+00:00`: sent as UTC text/],
    [
      `Review.objects.create(book_id=1, stars=1, posted=timezone.now())`,
      /`2024-11-05 12:00:00\+00:00`: sent as UTC text/,
    ],
    [`Book.objects.filter(published__lt=Now()).count()`, /`Now\(\)`: .*clock/],
  ])("%s", async (source, expected) => expect(await notes(source)).toMatch(expected));

  test("on PostgreSQL", async () =>
    expect(await notes(COLUMN, { vendor: "postgresql" })).toContain("stored as `timestamptz`"));

  test("in a zone that the user chose", async () =>
    expect(await notes(DAY, { zone: parseZone("Asia/Kathmandu") })).toContain("day in Asia/Kathmandu"));

  test.each([
    [`${SETTINGS}USE_TZ = False`, COLUMN, /text with no zone \(wall time\) → reaches Python naive/],
    [SETTINGS.replace(/TIME_ZONE.*/, ""), DAY, /day in America\/Chicago/],
    [
      `${SETTINGS}DATABASES["default"]["TIME_ZONE"] = "Asia/Tokyo"`,
      COLUMN,
      /stored as Asia\/Tokyo text \(wall time\) → reaches Python in Asia\/Tokyo/,
    ],
  ])("follows the settings: %#", async (settings, source, expected) =>
    expect(await notes(source, {}, settings)).toMatch(expected),
  );
});

describe("a comparison across zones", () => {
  const compare = (trunc: string, right: string) => notes(`Book.objects.annotate(t=${trunc}).filter(t__lte=${right})`);

  test("is a warning", async () => {
    expect(await compare(`TruncSecond("published")`, "timezone.now()")).toMatch(
      /^! The left side is Europe\/Berlin wall time with no zone, but the right side is UTC, so the comparison is off by 1 hour/,
    );
  });

  test.each([
    [`TruncSecond("published", tzinfo=UTC)`, "timezone.now()"],
    [`TruncDay("published")`, `TruncDay("created")`],
  ])("%s and %s agree", async (trunc, right) => expect(await compare(trunc, right)).not.toContain("!"));
});

test("cells are marked where a clock change repeats them, or their local date isn't their UTC date", async () => {
  const { statements } = await asking.report(`Book.objects.filter(published__year=2024).values("title", "published")`);
  const marked = statements[0]?.table?.rows.flatMap(([title, cell]) =>
    cell?.mark ? `${title?.text ?? ""} ${cell.mark.symbol}` : [],
  );
  expect(marked).toEqual(["snake_case ‡", "Über Nacht ‡", "Midnight Ledger †"]);
});

test("a naive value that the clocks skip is marked", async () => {
  const fixture = [{ model: "shop.book", pk: 1, fields: { title: "", pages: 1, published: "2024-03-31T02:30:00" } }];
  const files = {
    "config/settings.py": `${SETTINGS}USE_TZ = False`,
    "shop/fixtures/books.json": JSON.stringify(fixture),
  };
  const { statements } = await asking.report(COLUMN, {}, writeProject(projects, files));
  expect(statements[0]?.table?.legend).toEqual([
    "§ 2024-03-31 02:30:00 in Europe/Berlin never happens: the clocks skip it.",
  ]);
});

test("hints follow each Trunc, Extract and date lookup that takes the current zone", async () => {
  const source = `Book.objects.annotate(a=TruncDay("created"), b=TruncDay("created", tzinfo=UTC), c=ExtractYear("publisher__founded")).filter(published__date=date.today(), published__hour__gt=1)`;
  const [workspace, { file }, options] = asking.about(source);
  const hints = await zoneHints(workspace, file, options);
  const hinted = hints.map(({ region, zone }) => `${source.slice(region.column - 1, region.endColumn - 1)} ${zone}`);
  expect(hinted.sort()).toEqual([
    `TruncDay("created") Europe/Berlin`,
    "published__date Europe/Berlin",
    "published__hour__gt Europe/Berlin",
  ]);
});
