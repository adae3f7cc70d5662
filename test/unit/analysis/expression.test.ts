import { expect, test } from "vitest";
import { explain } from "../../../server/src/analysis/explain";
import { placeExpression } from "../../../server/src/analysis/workspace/expression";
import { BOOKSHOP, bookshop } from "../../support/bookshop";

const { workspace } = bookshop();

async function sqlOf(code: string): Promise<string | undefined> {
  const position = await placeExpression(workspace, code, BOOKSHOP, {});
  const answer = await explain(workspace, position, { run: "never", limit: 5 });
  return answer?.status === "ok" ? answer.statements[0]?.sql : answer?.status;
}

test.each([
  ["an expression", `Book.objects.filter(Q(pages=1)).count()`],
  ["the last of several lines", `Author.objects.first()\nbooks = Book.objects.filter(pages=1)\nbooks.count()\n\n# end`],
  ["the last statement of a line", `books = Book.objects.filter(pages=1); books.count()`],
  ["indented code", `\n    books = Book.objects.filter(\n        pages=1,\n    )\n    books.count()`],
  ["text from a Windows pipe", `\ufeffbooks = Book.objects.filter(pages=1)\r\nbooks.count()\r\n`],
])("explains %s", async (_, code) => {
  expect(await sqlOf(code)).toBe(`SELECT COUNT(*) AS "__count" FROM "shop_book" WHERE "shop_book"."pages" = %s`);
});

test.each(["1 + 1", "# nothing", "Book.objects.filter("])("finds no query in %s", async (code) => {
  expect(await sqlOf(code)).toBeUndefined();
});

test("a later line of a statement names the query that is on it", async () => {
  const file = `${BOOKSHOP}/later.querysight`;
  workspace.edit(file, "print(\n    Author.objects.count(),\n    Book.objects.count(),\n    # none\n)\n");
  const at = (line: number): ReturnType<typeof explain> =>
    explain(workspace, { file, line }, { run: "never", limit: 5 });
  expect(await at(3)).toMatchObject({ statements: [{ sql: `SELECT COUNT(*) AS "__count" FROM "shop_book"` }] });
  expect(await at(4)).toBeUndefined();
});
