import path from "node:path";
import { describe, expect, test } from "vitest";
import { Analysis } from "../../../server/src/analysis";
import type { FieldTarget, Position, Refusal } from "../../../server/src/analysis/api";
import { temporaryFolder } from "../../support/build";
import { writeProject } from "../../support/project";
import { FILES, MARK, MARKED } from "./shop";

const root = writeProject(temporaryFolder(), FILES);
const faults: unknown[] = [];
const analysis = new Analysis({ fault: (error) => faults.push(error) });
const named = (label: string): FieldTarget => ({ file: path.join(root, "manage.py"), label });
const MARKS = { certain: "✔", likely: "?", possible: "?", unlikely: "~" };

function answered<Answer extends object>(answer: Answer | Refusal): Answer {
  if ("refusal" in answer) throw new Error(answer.refusal);
  return answer;
}

/** The place of the `|` in some code of a file. */
function at(name: string, code: string): Position {
  const text = FILES[name] ?? "";
  const lines = text.slice(0, text.indexOf(code.replace("|", "")) + code.indexOf("|")).split("\n");
  return { file: path.join(root, name), line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

test.for(["title", "author"])(
  "each use of Book.%s is found, and is certain only where it must be the field",
  async (name) => {
    const { references } = answered(await analysis.references(named(`Book.${name}`), {}));
    const lines = new Map(Object.entries(FILES).map(([file, text]) => [path.join(root, file), text.split("\n")]));
    for (const { file, line, column, certainty } of references.toReversed()) {
      const own = lines.get(file) ?? [];
      own[line - 1] =
        `${own[line - 1]?.slice(0, column - 1) ?? ""}${MARKS[certainty]}${own[line - 1]?.slice(column - 1) ?? ""}`;
    }
    const others = new RegExp(`${MARK.source}(?!${name})`, "g");
    expect([...lines.values()].flat().join("\n")).toBe(Object.values(MARKED).join("\n").replace(others, ""));
    expect(faults).toEqual([]);
  },
);

test("the field of an abstract model is one field for all that inherit it", async () => {
  const { field, references } = answered(await analysis.references(named("Author.created"), {}));
  expect([field, ...references.map(({ kind, certainty }) => `${certainty} ${kind}`)]).toEqual([
    "Stamped.created",
    "certain declaration",
    "certain attribute",
    "certain option",
  ]);
});

test.for([
  ["shop/models.py", `|title = models.CharField("title", max_length=200`, "Book.title"],
  ["shop/models.py", "self.author_i|d", "Book.author"],
  ["shop/queries.py", "exclude(auth|or__title", "Book.author"],
  ["shop/queries.py", "exclude(author__|title", "Author.title"],
  ["shop/queries.py", `"-book__title|"`, "Book.title"],
  ["shop/templates/shop/row.html", "item.ti|tle", "Book.title"],
  ["shop/queries.py", "def lookups(ti|tle", undefined],
  ["shop/queries.py", "either.ti|tle", undefined],
])("the cursor in %s at %s is on %s", async ([name = "", code = "", field]) => {
  const found = await analysis.references(at(name, code), {});
  expect("field" in found ? found.field : undefined).toBe(field);
});

describe("a rename", () => {
  test("changes the certain uses and nothing else, and says what is left to do", async () => {
    const { files, reminders } = answered(await analysis.rename(named("shop.Book.title"), "heading", {}));
    const expected = Object.entries(MARKED)
      .filter(([, text]) => text.includes("✔title"))
      .map(([name, text]) => [path.join(root, name), text.replaceAll("✔title", "heading").replace(MARK, "")]);
    expect(Object.fromEntries(files.map(({ file, text }) => [file, text]))).toEqual(Object.fromEntries(expected));
    expect(reminders).toEqual([expect.stringContaining("makemigrations"), expect.stringContaining("A form")]);
  });

  test.for([
    ["Book.title", "2nd", "is not a name that Python allows"],
    ["Book.title", "class", "is a keyword"],
    ["Book.title", "a__b", `can't hold "__"`],
    ["Book.title", "slug", `Book has "slug" already`],
    ["Book.title", "reviews", `Book has "reviews" already`],
    ["Book.title", "save", `Book has "save" already`],
    ["Stamped.created", "slug", `Book has "slug" already`],
    ["Book.id", "key", "no class of the project declares it"],
    ["Book.titel", "name", `shop.Book has no field "titel". It has id, created, title,`],
    ["Bok.title", "name", "has no model Bok"],
    ["title", "name", "Name a field as MODEL.FIELD"],
  ])("of %s to %s is refused", async ([label = "", name = "", cause = ""]) => {
    expect(await analysis.rename(named(label), name, {})).toEqual({
      refusal: expect.stringContaining(cause) as unknown,
    });
  });
});
