import { renameSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol";
import { projectRequest } from "../../server/src/protocol";
import { buildForTest, temporaryFolder } from "../support/build";
import { booksFixture, type Files, IMPORTS, MODELS, SETTINGS, writeProject } from "../support/project";
import { Editor, PATIENCE, VIEWS } from "./editor";

const dist = buildForTest("cli", "server", "scratch-worker");
const projects = temporaryFolder();
const open = (files?: Files) => Editor.start(dist, writeProject(projects, files));

const TITLES = `${IMPORTS}Book.objects.val$0ues("title")`;

test("each folder of a workspace has its own project and settings", async () => {
  const editor = await open();
  const other = writeProject(projects, {
    "shop/models.py": MODELS.replace("200", `200, db_column="name"`),
    "few.json": booksFixture("Emma"),
  });
  await editor.addFolder(other);
  await editor.configure({ fixtures: ["few.json"], data: "fixtures" }, other);
  expect(await editor.hover(TITLES, path.join(other, VIEWS))).toMatch(/"name" AS "title"[^]*Emma/);
  expect(await editor.hover(TITLES)).toMatch(/"title" AS "title"[^]*Dune/);
  expect(editor.progress).toEqual([other, editor.root].map((root) => `Reading ${path.basename(root)}`));
});

test("a folder that is moved, as by a switch of branch, takes its models along", async () => {
  const editor = await open({
    "next/__init__.py": "",
    "next/models.py": MODELS.replace("200", `200, db_column="name"`),
  });
  expect(await editor.hover(TITLES)).toContain(`"title" AS "title"`);
  renameSync(path.join(editor.root, "shop"), path.join(editor.root, "old"));
  renameSync(path.join(editor.root, "next"), path.join(editor.root, "shop"));
  await editor.changedOnDisk("shop", lsp.FileChangeType.Created);
  expect(await editor.hover(TITLES)).toContain(`"name" AS "title"`);
});

test("settings choose the settings module, the zone and now, and a wrong one is named", async () => {
  const editor = await open({ "config/tokyo.py": `${SETTINGS}TIME_ZONE = "Asia/Tokyo"` });
  const source = `${IMPORTS}Book.objects.fil$0ter(published__date=timezone.localdate())`;
  await editor.configure({ settingsModule: "config.tokyo", now: "2030-01-01T20:00Z" });
  expect(await editor.hover(source)).toMatch(/'Asia\/Tokyo'.*'2030-01-02'/);
  await editor.configure({ timeZone: "America/Havana", now: "soon", vendor: 3, fixtures: "x" });
  expect(await editor.hover(source)).toMatch(/'America\/Havana'[^]*`soon` is not a time/);
  expect(editor.errors).toEqual([]);
});

test("the rules setting changes a severity", async () => {
  const editor = await open();
  await editor.type(`${IMPORTS}Book.objects.filter(titel=1)`);
  await editor.configure({ rules: { "invalid-query": "hint" } });
  await expect.poll(() => editor.diagnostics(), PATIENCE).toMatchObject([{ severity: lsp.DiagnosticSeverity.Hint }]);
});

test("the project's summary has its problems, its fixtures and a first query", async () => {
  const editor = await open({ "config/settings.py": `${SETTINGS}TIME_ZONE = "<b>Mars</b>"` });
  const summary = await editor.connection.sendRequest(projectRequest, { uri: editor.uri("manage.py") });
  expect(summary).toMatchObject({
    fixtures: [path.join(editor.root, "shop/fixtures/books.json")],
    example: "Book.objects.all()",
  });
  expect(summary?.markdown).toMatch(/could not be read\n\n- .*\\<b\\>Mars/);
});

test("a scratchpad has its own lines for diagnostics, completion and definitions", async () => {
  const editor = await open();
  const pad = "try.querysight";
  const place = await editor.type(`Review.objects.filter(book__pa$0ges=1)\nBook.objects.filter(titel=Value(""))`, pad);
  expect(await editor.diagnostics(pad)).toMatchObject([{ range: { start: { line: 1, character: 20 } } }]);
  const list = (await editor.connection.sendRequest(lsp.CompletionRequest.type, place)) as lsp.CompletionList;
  expect(list.items.find(({ label }) => label === "pages")?.textEdit).toMatchObject({
    range: { start: { line: 0, character: 28 } },
  });
  const definition = await editor.connection.sendRequest(lsp.DefinitionRequest.type, place);
  expect(definition).toMatchObject({ uri: editor.uri("shop/models.py"), range: { start: { line: 5 } } });
});

test("each statement with a query has one CodeLens, where they are turned on", async () => {
  const editor = await open();
  const { textDocument } = await editor.type(
    `${IMPORTS}x = 1\nBook.objects.filter(pk__in=Review.objects.values("book"))`,
  );
  const lenses = () => editor.connection.sendRequest(lsp.CodeLensRequest.type, { textDocument });
  expect(await lenses()).toEqual([]);
  await editor.configure({ codeLens: true });
  expect(await lenses()).toMatchObject([{ range: { start: { line: 2, character: 0 } } }]);
});

test("the panel takes the statement around the cursor, but not the head of the loop that it is in", async () => {
  const editor = await open();
  expect(await editor.explain(`${IMPORTS}Book.objects.values(\n  "ti$0tle",\n)`)).toMatchObject({ status: "ok" });
  expect(await editor.explain(`${IMPORTS}for book in Book.objects.all():\n  print($01)`)).toBeNull();
});
