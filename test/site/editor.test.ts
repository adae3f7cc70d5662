import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test, vi } from "vitest";
import * as lsp from "vscode-languageserver-protocol/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  type InitializationOptions,
  type ReportedNode,
  requestTraceRequest,
  routesRequest,
} from "../../server/src/protocol";
import { Editor, PATIENCE } from "../lsp/editor";
import { buildForTest } from "../support/build";
import { ENVIRONMENT, LIBRARY } from "../support/site";

const dist = buildForTest("cli", "server", "scratch-worker");
const VIEWS = "lending/views.py";
const LIST = "lending/templates/lending/book_list.html";
const SERIALIZERS = "lending/serializers.py";
const JOINED = 'class BookList(generic.ListView):\n    queryset = Book.objects.select_related("author")\n';

const textOf = (name: string): string => readFileSync(path.join(LIBRARY, name), "utf8");
const withJoin = (): string => textOf(VIEWS).replace("class BookList(generic.ListView):\n", JOINED);

async function start(settings: object = {}, options: InitializationOptions = {}): Promise<Editor> {
  const editor = await Editor.start(dist, LIBRARY, options);
  await editor.configure({ environment: ENVIRONMENT, now: "2024-11-05T12:00Z", ...settings });
  return editor;
}

const lensesOf = async (editor: Editor, name: string): Promise<lsp.CodeLens[]> =>
  (await editor.connection.sendRequest(lsp.CodeLensRequest.type, { textDocument: { uri: editor.uri(name) } })) ?? [];

/** Opens a file with this text, and gives the commands of the lenses over the line that starts so. */
async function lensesOver(editor: Editor, name: string, start: string, text = textOf(name)): Promise<lsp.Command[]> {
  await editor.type(`$0${text}`, name);
  const line = text.split("\n").findIndex((each) => each.startsWith(start));
  const own = (await lensesOf(editor, name)).filter(({ range }) => range.start.line === line);
  const resolved = own.map((lens) => editor.connection.sendRequest(lsp.CodeLensResolveRequest.type, lens));
  return (await Promise.all(resolved)).flatMap(({ command }) => command ?? []);
}

/** The hover in the middle of some words, once the traces that it needs are done. */
async function settledHover(editor: Editor, name: string, words: string): Promise<string> {
  const at = textOf(name).indexOf(words) + Math.floor(words.length / 2);
  const place = await editor.type(`${textOf(name).slice(0, at)}$0${textOf(name).slice(at)}`, name);
  return vi.waitFor(async () => {
    const hover = await editor.connection.sendRequest(lsp.HoverRequest.type, place);
    const text = (hover?.contents as lsp.MarkupContent | undefined)?.value ?? "";
    expect(text).not.toContain("Hover again");
    return text;
  }, PATIENCE);
}

const flattened = (nodes: readonly ReportedNode[]): ReportedNode[] =>
  nodes.flatMap((node) => [node, ...flattened(node.children)]);

describe("with Django installed", () => {
  test("lenses, hovers and the panel show a page's queries, and follow unsaved edits", async () => {
    const editor = await start({ rules: { "n-plus-one": "off", "unused-prefetch": "off", "duplicate-query": "off" } });
    const uri = editor.uri(VIEWS);
    const trace = (url: string, user?: string) =>
      editor.connection.sendRequest(requestTraceRequest, { uri, url, user });

    // No hover waits for the trace that is under way.
    let isTraced = false;
    const first = trace("/books/").finally(() => (isTraced = true));
    expect(await editor.hover(textOf(LIST).replace("book.author", "book.$0author"), LIST)).toContain("Hover again");
    expect(await editor.hover(textOf(VIEWS).replace("objects.count", "objects.$0count"), VIEWS)).toContain("COUNT(*)");
    expect(isTraced).toBe(false);

    const answer = await first;
    expect(answer).toMatchObject({ response: { status: 200 }, counts: { statements: 13, repeats: 8 } });
    const tag = flattened(answer?.status === "ok" ? answer.nodes : []).find(({ label }) =>
      label.includes("author.name"),
    );
    expect(tag).toMatchObject({ count: 5, region: { file: path.join(LIBRARY, LIST), line: 11 } });
    expect(await trace("/loans/mine/", "ada")).toMatchObject({ response: { status: 200, user: "ada" } });
    expect(await trace("books")).toMatchObject({
      status: "unknown",
      reason: expect.stringContaining("slash") as string,
    });
    const listed = await editor.connection.sendRequest(routesRequest, { uri });
    expect(listed?.routes.map(({ pattern }) => pattern)).toContain("/books/<int:pk>/");

    expect(await lensesOver(editor, VIEWS, "class BookList")).toMatchObject([
      { title: "13 queries, 8 repeated", command: "querysight.traceRequest", arguments: [{ uri, url: "/books/" }] },
    ]);
    const viewset = await lensesOver(editor, "lending/api.py", "class AuthorViewSet");
    expect(viewset.map(({ title }) => title.split(":")[0])).toEqual(["list", "detail"]);

    const author = await settledHover(editor, LIST, "book.author.name");
    expect(author).toContain("`GET /books/` · 13 queries, 8 repeated · **5** from here");
    expect(author).toContain('FROM "lending_author"');
    expect(await settledHover(editor, LIST, "book.title")).toBe("");
    // By now all the template's pages are known.
    const tuned = await settledHover(editor, LIST, "book.author.name");
    expect(tuned).toMatch(/`GET \/catalog\/`.* none from here/);
    expect(tuned).not.toContain("/api/");
    expect(await settledHover(editor, VIEWS, "BookList")).toMatch(/COUNT\(\*\)[^]*\*\*5 ×\*\* book\\_list.html:11/);
    expect(await settledHover(editor, SERIALIZERS, "BookSerializer")).toContain('FROM "lending_copy"');
    expect(await settledHover(editor, "lending/admin.py", "AuthorAdmin")).toContain("`GET /admin/lending/author/`");

    expect(await lensesOver(editor, VIEWS, "class BookList", withJoin())).toMatchObject([
      { title: "8 queries, 4 repeated" },
    ]);
    await editor.type(textOf(LIST).replace("{{ book.genres.all", "$0{{ book.title"), LIST);
    expect(await lensesOver(editor, VIEWS, "class BookList", withJoin())).toMatchObject([{ title: "3 queries" }]);
    await editor.close(LIST);
    expect(await lensesOver(editor, VIEWS, "class BookList", withJoin())).toMatchObject([
      { title: "8 queries, 4 repeated" },
    ]);

    await editor.configure({ environment: ENVIRONMENT, requestLens: false });
    expect(await lensesOf(editor, VIEWS)).toEqual([]);
    expect(editor.errors).toEqual([]);
    await editor.quit();
  });

  test("a line that repeats a query is underlined until the quick fix in its view is made", async () => {
    const editor = await start();
    const underlined = (name: string): number[] | undefined =>
      editor.latestDiagnostics(name)?.flatMap(({ code, range }) => (code === "n-plus-one" ? range.start.line + 1 : []));
    const settle = (name: string, lines: number[]) =>
      vi.waitFor(() => expect(underlined(name)).toEqual(lines), PATIENCE);
    await editor.type(`$0${textOf(SERIALIZERS)}`, SERIALIZERS);
    await vi.waitFor(() => expect(underlined(SERIALIZERS)).toContain(14), PATIENCE);
    await editor.close(SERIALIZERS);
    await editor.type(`$0${textOf(LIST)}`, LIST);
    await settle(LIST, [11, 12]);

    // They move with their lines before any trace.
    await editor.type(`$0\n${textOf(LIST)}`, LIST);
    const diagnostics = await editor.diagnostics(LIST);
    expect(underlined(LIST)).toEqual([12, 13]);
    const author = diagnostics[0] as lsp.Diagnostic;
    expect(author.relatedInformation?.map(({ location }) => location.uri)).toContain(editor.uri(VIEWS));

    const params = { textDocument: { uri: editor.uri(LIST) }, range: author.range, context: { diagnostics: [author] } };
    const [fix] = (await editor.connection.sendRequest(lsp.CodeActionRequest.type, params)) as lsp.CodeAction[];
    expect(fix?.title).toMatch(/select_related.*\/books\/ goes from 13 queries to 8/);
    const edits = fix?.edit?.changes?.[editor.uri(VIEWS)] ?? [];
    await editor.type(`$0${TextDocument.applyEdits(TextDocument.create("", "", 0, textOf(VIEWS)), edits)}`, VIEWS);
    await editor.type(`$0${textOf(LIST)}`, LIST);
    await settle(LIST, [12]);
    expect(editor.errors).toEqual([]);
    await editor.quit();
  });
});

describe("nothing is traced unasked", () => {
  test("in a workspace that isn't trusted", async () => {
    const editor = await start({}, { trusted: false });
    expect(await lensesOver(editor, VIEWS, "class BookList")).toEqual([]);
    expect(await editor.hover(textOf(LIST).replace("book.author", "book.$0author"), LIST)).toBeUndefined();
    const answer = await editor.connection.sendRequest(requestTraceRequest, { uri: editor.uri(VIEWS), url: "/books/" });
    expect(answer).toMatchObject({ status: "unknown", reason: expect.stringContaining("trust") as string });
  });

  test("without Django, where the command says what is missing", async () => {
    const editor = await Editor.start(dist, LIBRARY, {}, { PATH: "", VIRTUAL_ENV: "" });
    expect(await lensesOver(editor, VIEWS, "class BookList")).toEqual([]);
    expect(await editor.hover(textOf(LIST).replace("book.author", "book.$0author"), LIST)).toBeUndefined();
    const listed = await editor.connection.sendRequest(routesRequest, { uri: editor.uri(VIEWS) });
    expect(listed?.problem).toContain("`querysight.environment`");
  });
});
