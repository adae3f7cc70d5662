import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../../support/build";
import { Lab, rowsOf, scratchForTest, VENDORS } from "./lab";

const DUMPS = path.join(__dirname, "dumps");
const lab = new Lab(DUMPS, scratchForTest(), "museum");
const folder = temporaryFolder();

const EVERYTHING = `Exhibit.objects.order_by("pk", "toured").values_list("title", "room__wing", "toured__wing", "painting__framed", "insured", "weight", "on_loan", "made", "arrived", "lit_from", "tour", "tag", "facts", "scan")`;
const vase = (toured: string) =>
  `Émile's <vase> & co|no|${toured}|None|1200.50|2.0|True|1889-05-06|2024-10-27 00:30:00.250000+00:00|10:30:00|1 day, 0:05:00|00000000-0000-0000-0000-000000000007|{'size': [1, 2.5], 'note': None}|b'\\x00\\xff'`;
const ROWS = [vase("east"), vase("no"), `007|None|None|False|None|None|False${"|None".repeat(7)}`];

function saved(name: string, content: string | Uint8Array | object): string {
  const file = path.join(folder, name);
  writeFileSync(file, typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content));
  return file;
}

const dump = (name: string) => readFileSync(path.join(DUMPS, name), "utf8");

async function expectEverything(...fixtures: string[]) {
  const answer = await lab.explain(EVERYTHING, { fixtures });
  expect([rowsOf(answer), answer.problems]).toEqual([ROWS, []]);
}

describe("what dumpdata writes", () => {
  const names = ["plain", "natural"].flatMap((stem) =>
    ["json", "jsonl", "yaml", "xml"].map((format) => `${stem}.${format}`),
  );

  test.each(names)("%s", (name) => expectEverything(path.join(DUMPS, name)));

  test.each(["plain.json", "natural.xml"])("%s, compressed", (name) =>
    expectEverything(saved(`${name}.gz`, gzipSync(dump(name)))),
  );

  test.each(["bz2", "xz", "zip"])("plain.json.%s", (ending) =>
    expectEverything(path.join(DUMPS, `plain.json.${ending}`)),
  );

  test.each(["bz2", "xz", "zip"])("a .%s that is cut short is a problem", async (ending) => {
    const file = saved(`cut.json.${ending}`, readFileSync(path.join(DUMPS, `plain.json.${ending}`)).subarray(0, 200));
    const { problems } = await lab.explain(EVERYTHING, { fixtures: [file] });
    expect(problems).toEqual([expect.stringContaining("can't be loaded")]);
  });

  test("gives the same rows on PostgreSQL", async () => {
    const rows = await lab.rows(EVERYTHING, { vendor: "postgresql", fixtures: [path.join(DUMPS, "natural.yaml")] });
    // jsonb puts keys in an order of its own.
    expect(rows).toEqual(
      ROWS.map((row) => row.replace("'size': [1, 2.5], 'note': None", "'note': None, 'size': [1, 2.5]")),
    );
  });
});

describe("what people make of it", () => {
  const text = dump("plain.json");

  test.each([
    ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16 from PowerShell", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["a Windows code page", Buffer.from(text, "latin1")],
  ])("%s", async (name, bytes) => {
    const answer = await lab.explain(EVERYTHING, { fixtures: [saved(`${name}.json`, bytes)] });
    expect([rowsOf(answer), answer.problems]).toEqual([ROWS, [expect.stringContaining("`loaddata` would refuse")]]);
  });

  test.each([
    ["old line ends.yaml", Buffer.from(dump("plain.yaml").replaceAll("\n", "\r"))],
    ["UTF-16.yaml", Buffer.from(`\ufeff${dump("plain.yaml")}`, "utf16le")],
    ["declared.xml", Buffer.from(dump("plain.xml").replace("utf-8", "iso-8859-1"), "latin1")],
  ])("%s, which loaddata takes", (name, bytes) => expectEverything(saved(name, bytes)));

  test("children in a file before their parents", () => {
    const records = JSON.parse(dump("natural.json")) as object[];
    return expectEverything(
      saved("children.json", records.slice(2).reverse()),
      saved("rooms.json", records.slice(0, 2)),
    );
  });

  test("a later record replaces an earlier one, and a missing field gets its default", async () => {
    const later = saved(
      "later.yaml",
      "- {model: museum.Exhibit, pk: 1, fields: {title: Jug, arrived: 2024-07-01 12:00}}",
    );
    const rows = await lab.rows(`Exhibit.objects.filter(pk=1).values_list("title", "on_loan", "arrived")`, {
      fixtures: [path.join(DUMPS, "plain.json"), later],
    });
    expect(rows).toEqual(["Jug|False|2024-07-01 10:00:00+00:00"]);
  });

  test("an edit to the file shows in the next preview", async () => {
    for (const wing of ["north", "southern"]) {
      const fixtures = [saved("edited.json", [{ model: "museum.room", fields: { wing, number: 1 } }])];
      expect(await lab.rows(`Room.objects.values_list("wing")`, { fixtures })).toEqual([wing]);
    }
  });
});

describe("a fault", () => {
  const room = (pk: number, fields: object) => ({
    model: "museum.room",
    pk,
    fields: { wing: "east", number: pk, ...fields },
  });

  test.each(VENDORS)("in a record names file, record and field on %s, and the rest load", async (vendor) => {
    const file = saved("faults.json", [
      room(1, {}),
      room(2, { number: "two" }),
      room(3, { colour: "red" }),
      room(4, { number: null }),
      room(5, { number: 1 }),
      { model: "museum.cafe", pk: 1, fields: {} },
      "a room",
      { model: "museum.exhibit", pk: 1, fields: { room: ["west", 9] } },
      { model: "museum.exhibit", pk: 2, fields: { room: 77 } },
      room(6, {}),
    ]);
    const answer = await lab.explain(`Room.objects.order_by("pk").values_list("pk")`, { vendor, fixtures: [file] });
    expect(rowsOf(answer)).toEqual(["1", "6"]);
    expect(
      answer.problems.map((problem) => problem.replace(`${file}, `, "").replace(/(refuses it).*/, "$1")).sort(),
    ).toEqual([
      `record 2 (museum.room, pk 2), field "number": The IntegerField "number" takes a whole number, not 'two'.`,
      `record 3 (museum.room, pk 3): Room has no field "colour".`,
      `record 4 (museum.room, pk 4), field "number": It needs a value.`,
      `record 5 (museum.room, pk 5): The database refuses it`,
      `record 6 (museum.cafe, pk 1): The project has no such model.`,
      `record 7: A record needs a "model" and a mapping of "fields".`,
      `record 8 (museum.exhibit, pk 1), field "room": No Room in the fixtures has the natural key ['west', 9].`,
      `record 9 (museum.exhibit, pk 2), field "room": The fixtures hold no Room 77.`,
    ]);
  });

  test.each([
    ["cut.json", "[{", /needs .* at line 1, column 3/],
    ["object.json", "{}", /must hold a list of records/],
    ["line.jsonl", "{oops", /record 1: The JSON needs/],
    ["tabs.yaml", "- a: [1\n- b", /at line 2/],
    ["other.xml", "<svg/>", /<django-objects>/],
    ["open.xml", "<django-objects><object>", /end tag/i],
    ["damaged.json.gz", "not gzip", /header/],
    ["rows.csv", "a,b", /must end in \.json/],
  ])("in %s is named, and other files load", async (name, content, message) => {
    const answer = await lab.explain("Room.objects.count()", {
      fixtures: [saved(name, content), path.join(DUMPS, "plain.json")],
    });
    expect(rowsOf(answer)).toEqual(["2"]);
    expect(answer.problems).toEqual([expect.stringMatching(message)]);
    expect(answer.problems[0]).toContain(name);
  });

  test("such as a missing file is named", async () => {
    const { problems } = await lab.explain("Room.objects.count()", { fixtures: [path.join(folder, "gone.json")] });
    expect(problems).toEqual([expect.stringMatching(/gone\.json can't be loaded\. There is no such file/)]);
  });
});
