import { expect, test } from "vitest";
import { detailRequest } from "../../server/src/protocol";
import { Editor } from "../lsp/editor";
import { buildForTest, temporaryFolder } from "../support/build";
import { IMPORTS, writeProject } from "../support/project";

const dist = buildForTest("cli", "server", "scratch-worker");
const root = writeProject(temporaryFolder());

const WRITTEN = `[${Array.from({ length: 10_000 }, (_, at) => at + 2).join(", ")}]`;

test.each([
  ["sqlite", "fixtures", `pk__in=${WRITTEN}`],
  ["sqlite", "sample", `pages__in=${WRITTEN}`],
  ["sqlite", "sample", `title__in=[f"t{n}" for n in range(10_000)]`],
  ["postgresql", "sample", "reviews__stars__in=range(10_000)"],
])("ten thousand values in `__in` are ordinary on %s with %s (%#)", async (vendor, data, lookup) => {
  const editor = await Editor.start(dist, root);
  await editor.configure({ vendor, data });
  const source = `${IMPORTS}Book.objects.fil$0ter(${lookup}).values("title")`;
  const report = await editor.explain(source);
  const [statement] = report?.status === "ok" ? report.statements : [];
  expect(statement?.parameters).toHaveLength(10_000);
  expect(statement?.table?.rows.length).toBeGreaterThan(0);

  const hover = await editor.hover(source);
  expect(hover).toMatch(/IN \(%s, \/\* 9998 more values \*\/ %s\)[^]*and 9988 more[^]*\d rows?/);
  expect(hover?.length).toBeLessThan(2000);
  for (const kind of ["steps", "plan", "compare"] as const) {
    const params = { ...(await editor.type(source)), kind, wait: true };
    expect(await editor.connection.sendRequest(detailRequest, params)).toMatchObject({ kind });
  }
  expect(await editor.diagnostics()).toEqual([]);
  expect(editor.errors).toEqual([]);
});

test("a thousand conditions joined in a loop are ordinary", async () => {
  const editor = await Editor.start(dist, root);
  const source = "q = Q()\nfor n in range(900): q |= Q(pages=n, title__gt='')\nBook.objects.fil$0ter(q)";
  expect(await editor.hover(IMPORTS + source)).toContain("Dune");
  expect(editor.errors).toEqual([]);
});
