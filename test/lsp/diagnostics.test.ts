import { expect, test } from "vitest";
import { type CodeAction, CodeActionRequest } from "vscode-languageserver-protocol";
import { TextDocument } from "vscode-languageserver-textdocument";
import { buildForTest, temporaryFolder } from "../support/build";
import { IMPORTS, MODELS, writeProject } from "../support/project";
import { Editor, PATIENCE, VIEWS } from "./editor";

const dist = buildForTest("cli", "server", "scratch-worker");
const projects = temporaryFolder();
const open = () => Editor.start(dist, writeProject(projects));

test("a wrong field is underlined, with the nearest name and a quick fix", async () => {
  const editor = await open();
  const source = `${IMPORTS}Review.objects.filter(stars=5, book__titel__contains="titel")`;
  const { textDocument } = await editor.type(source);
  const document = TextDocument.create(textDocument.uri, "python", 1, source);

  const diagnostics = await editor.diagnostics();
  expect(diagnostics).toMatchObject([
    { severity: 1, source: "Querysight", message: expect.stringMatching(/^FieldError: .*title/) as unknown },
  ]);
  const [range] = diagnostics.map((diagnostic) => diagnostic.range);
  expect(range && document.getText(range)).toBe("titel");

  const actions =
    range &&
    (await editor.connection.sendRequest(CodeActionRequest.type, { textDocument, range, context: { diagnostics } }));
  const edits = (actions?.[0] as CodeAction | undefined)?.edit?.changes?.[textDocument.uri] ?? [];
  const fixed = TextDocument.applyEdits(document, edits);
  expect(fixed).toBe(source.replace("book__titel", "book__title"));
  await editor.type(fixed);
  expect(await editor.diagnostics()).toEqual([]);
});

test("an unsaved edit to a model changes the diagnostics of other files", async () => {
  const editor = await open();
  await editor.type(`${IMPORTS}Book.objects.filter(isbn="1")`);
  expect(await editor.diagnostics()).toHaveLength(1);
  await editor.type(MODELS.replace("    pages", "    isbn = models.TextField()\n    pages"), "shop/models.py");
  await expect.poll(() => editor.diagnostics(), PATIENCE).toEqual([]);
});

test("every prefix of a query, as it is typed, leaves the server answering", async () => {
  const editor = await open();
  const query = `Book.objects.filter(Q(pages__gt=1) | Q(title__in=["a"])).order_by("-pgaes")`;
  for (let end = 1; end <= query.length; end++)
    await editor.hover(`${IMPORTS}${query.slice(0, end - 1)}$0${query[end - 1] ?? ""}`);
  expect(await editor.diagnostics()).toMatchObject([{ message: expect.stringMatching(/pgaes.*pages/) as unknown }]);
  expect(editor.errors).toEqual([]);
});

test("closing a file clears its diagnostics", async () => {
  const editor = await open();
  await editor.type(`${IMPORTS}Book.objects.filter(title__icontain="x")`);
  expect(await editor.diagnostics()).toMatchObject([{ message: expect.stringMatching(/icontains/) as unknown }]);
  await editor.close(VIEWS);
  expect(await editor.diagnostics()).toEqual([]);
});
