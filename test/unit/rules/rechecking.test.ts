import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { Locator } from "../../../server/src/analysis/locate";
import { findings } from "../../../server/src/analysis/rules";
import { bookshop, DRAFT, OPTIONS, PRELUDE } from "../../support/bookshop";
import { check } from "./check";

const program = (helper: string, other = "pass") => `
def base():
    return ${helper}

def titles():
    return base().filter(title="Dune")

def other():
    ${other}
`;

test("an edit to a helper is seen in a function that was clean", async () => {
  expect(await check(program("Book.objects.all()"))).toEqual([]);
  expect(await check(program("Author.objects.all()"))).toMatchObject([{ rule: "invalid-query", underlined: "title" }]);
  expect(await check(program("Book.objects.all()"))).toEqual([]);
});

test("a clean function is passed over after an edit to another", async () => {
  await check(program("Book.objects.all()"));
  const looked = vi.spyOn(Locator.prototype, "all");
  expect(
    await check(program("Book.objects.all()", "return Book.objects.filter(pagez=1)"), undefined, {
      wantsFix: undefined,
    }),
  ).toHaveLength(1);
  expect(looked.mock.calls.filter(([statement]) => statement?.kind === "return")).toHaveLength(1);
  looked.mockRestore();
});

test("so are the queries outside functions, unless something is wrong with one", async () => {
  const source = (field: string, other: string): string =>
    `class Shelf:\n    books = Book.objects.filter(${field}=1)\n${program("Book.objects.all()", other)}`;
  for (const [field, expected] of [
    ["pages", 0],
    ["pagez", 1],
  ] as const) {
    await check(source(field, "pass"));
    const looked = vi.spyOn(Locator.prototype, "all");
    expect(await check(source(field, "return 1"), undefined, { wantsFix: undefined })).toHaveLength(expected);
    expect(looked.mock.calls.filter(([statement]) => statement?.kind === "assign")).toHaveLength(expected);
    looked.mockRestore();
  }
});

test("a rule that is turned on looks at the clean functions too", async () => {
  const source = program("Book.objects.all()", "Book.objects.filter(pages=1)");
  expect(await check(source, PRELUDE, { levels: new Map([["discarded-queryset", "off"]]) })).toEqual([]);
  expect(await check(source)).toMatchObject([{ rule: "discarded-queryset" }]);
});

test("after any edits inside functions, the findings are those of a fresh start", async () => {
  const helpers = ["Book.objects.all()", "Author.objects.all()", "Book.objects.filter(pagez=1)", "other()", "("];
  const others = [
    "pass",
    "return Book.objects.all()",
    "return Store.objects.all()",
    "x = 1\n    titles().order_by('nme')",
  ];
  const step = fc.tuple(fc.constantFrom(...helpers), fc.constantFrom(...others));
  const [kept, fresh] = [bookshop().workspace, bookshop().workspace];
  const property = fc.asyncProperty(step, async ([helper, other]) => {
    fresh.forgetProjects();
    for (const each of [kept, fresh]) each.edit(DRAFT, PRELUDE + program(helper, other));
    expect(await findings(kept, DRAFT, OPTIONS)).toEqual(await findings(fresh, DRAFT, OPTIONS));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});
