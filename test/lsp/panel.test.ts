import { expect, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol";
import { type ExplainParams, explainRequest, type ReportedNode, traceRequest } from "../../server/src/protocol";
import { buildForTest, temporaryFolder } from "../support/build";
import { IMPORTS, writeProject } from "../support/project";
import { Editor } from "./editor";

const dist = buildForTest("cli", "server", "scratch-worker");
const projects = temporaryFolder();

const JOB = `${IMPORTS}
@staticmethod
def job(title):
    for book in Book.objects.order_by("pk"):
        book.reviews.count()

    if title:
        Book.objects.create(title=title, pages=1)
    return Book.objects.filter(pages=1).values("title")
LIMIT = 1
`;

async function trace(editor: Editor, line: number, params: Partial<ExplainParams> = {}) {
  const place = { ...(await editor.type(JOB)), position: { line: line - 1, character: 0 } };
  const answer = await editor.connection.sendRequest(traceRequest, { ...place, wait: true, ...params });
  if (answer?.status === "unknown") throw new Error(answer.reason);
  return answer;
}

const outline = (nodes: readonly ReportedNode[] = []): unknown[] =>
  nodes.map(({ kind, count, region, children }) => [kind, count, region?.line, ...outline(children)]);

test("a trace is of the function on any of its lines, and there is none outside one", async () => {
  const editor = await Editor.start(dist, writeProject(projects));
  for (const line of [3, 4, 7, 10]) {
    expect(outline((await trace(editor, line))?.nodes)).toEqual([
      ["statement", 1, 5],
      ["loop", 1, 5, ["statement", 2, 6]],
      ["statement", 1, 9],
      ["statement", 1, 10],
    ]);
  }
  expect(await trace(editor, 11)).toBeNull();
  expect(editor.errors).toEqual([]);
});

test("a trace takes the choices of its own function, and tells of those that it ignores", async () => {
  const editor = await Editor.start(dist, writeProject(projects));
  const scope = (await trace(editor, 4))?.context.scope ?? "";
  const typed = await trace(editor, 4, { choicesByScope: [[scope, { inputs: [["title", "Emma"]] }]] });
  expect(typed?.nodes.at(-1)?.statement?.table?.rows).toMatchObject([[{ text: "Emma" }]]);
  const flipped = await trace(editor, 4, { choicesByScope: [[scope, { flipped: ["title"] }]] });
  expect(flipped?.nodes).toHaveLength(3);
  const other = await trace(editor, 4, {
    choices: { zone: "Mars", data: "empty" },
    choicesByScope: [[`${scope}2`, { flipped: ["title"] }]],
  });
  expect(other).toMatchObject({
    data: "empty tables",
    context: { conditions: [{ condition: "title", taken: true }], ignored: [expect.stringContaining("Mars")] },
  });
});

test("a trace waits for PostgreSQL only when asked to", async () => {
  const editor = await Editor.start(dist, writeProject(projects));
  await editor.configure({ vendor: "postgresql" });
  expect(await trace(editor, 4, { wait: false })).toMatchObject({ pending: true, isComplete: false });
  const waited = await trace(editor, 4);
  expect(waited).toMatchObject({ pending: false, database: "PostgreSQL" });
  expect(waited?.nodes[0]?.outcome).toBe("2 rows");
});

test("an untrusted workspace gets a trace without running it", async () => {
  const editor = await Editor.start(dist, writeProject(projects), { trusted: false });
  const answer = await trace(editor, 4);
  expect(answer?.data).toContain("isn't trusted");
  expect(answer?.nodes[0]).toMatchObject({ kind: "statement" });
  expect(answer?.nodes[0]?.outcome).toBeUndefined();
});

test.each([
  ["books = books.filter(pages=1)", undefined],
  ["books = books.filter(pages===1)", "Line 5 has a syntax error."],
  ["books = = books.filter(pages=1)", "Line 5 has a syntax error."],
  ["books = books.filte(pages=1)", "The query can't be followed through one branch of `word`."],
  ["books = books.filter(pagez=1)", expect.stringMatching(/^Line 5 raises FieldError/) as unknown],
])("a query tells of a flaw in the line `%s` above it", async (line, flaw) => {
  const editor = await Editor.start(dist, writeProject(projects), { trusted: false });
  const place = await editor.type(
    `${IMPORTS}def view(word):\n  books = Book.objects.all()\n  if word:\n    ${line}\n  return books.order$0_by("id")\n`,
  );
  const answer = await editor.connection.sendRequest(explainRequest, { ...place, wait: true });
  expect(answer?.context).toBeDefined();
  expect(answer?.context.flaw).toEqual(flaw);
});

test("a scratchpad completes names and attributes, and a Python file doesn't", async () => {
  const editor = await Editor.start(dist, writeProject(projects), { trusted: false });
  const labels = async (marked: string, name = "try.querysight") => {
    const list = await editor.connection.sendRequest(lsp.CompletionRequest.type, await editor.type(marked, name));
    return (list as lsp.CompletionList | null)?.items.map(({ label }) => label);
  };
  const cases = {
    Bo$0: "Book",
    "mine = 1\nmi$0": "mine",
    "Book.objects.annotate(n=Cou$0": "Count",
    "Book.$0": "objects",
    "Book.objects.fi$0": "filter",
    "books = Book.objects.all()\nfor book in books.$0": "order_by",
    "book = Book.objects.get(pk=1)\nbook.$0": "reviews",
    "Book.objects.filter(published__lt=timezone.$0)": "now",
  };
  for (const [marked, name] of Object.entries(cases)) expect(await labels(marked), marked).toContain(name);
  for (const marked of ["# Bo$0", `x = "Bo$0"`, "x = 1$0"]) expect(await labels(marked), marked).toBeUndefined();
  expect(await labels(`${IMPORTS}Book.objects.fi$0`, "shop/views.py")).toBeUndefined();
  expect(editor.errors).toEqual([]);
});
