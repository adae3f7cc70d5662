import { readFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol";
import { Editor } from "../lsp/editor";
import { buildForTest, ROOT } from "../support/build";
import { edited, edits } from "../support/edits";

const BOOKSHOP = path.join(ROOT, "test/recorded/bookshop");
const dist = buildForTest("cli", "server", "scratch-worker");
const read = (name: string) => readFileSync(path.join(BOOKSHOP, name), "utf8");

const WHOLE = { start: { line: 0, character: 0 }, end: { line: 9999, character: 0 } };
const ORDINARY = `from shop.models import Book\nBook.objects.val$0ues("title")`;

/** Types a text, and asks all that an editor would with the cursor at `offset`. Says whether there is a hover. */
async function askAll(editor: Editor, name: string, text: string, offset: number): Promise<boolean> {
  const place = await editor.type(`${text.slice(0, offset)}$0${text.slice(offset)}`, name);
  const { connection } = editor;
  const context = { diagnostics: [{ range: WHOLE, message: "", source: "Querysight" }] };
  const [hover] = await Promise.all([
    connection.sendRequest(lsp.HoverRequest.type, place),
    connection.sendRequest(lsp.CompletionRequest.type, place),
    connection.sendRequest(lsp.DefinitionRequest.type, place),
    connection.sendRequest(lsp.InlayHintRequest.type, { ...place, range: WHOLE }),
    // Unlike diagnostics, this checks the file without waiting for a pause in the typing.
    connection.sendRequest(lsp.CodeActionRequest.type, { ...place, range: WHOLE, context }),
  ]);
  expect(editor.errors).toEqual([]);
  return hover !== null;
}

test("every prefix of a file leaves the server answering", async () => {
  const [editor, text] = [await Editor.start(dist, BOOKSHOP), read("shop/views.py")];
  let hovers = 0;
  for (let end = 1; end <= text.length; end++) {
    if (await askAll(editor, "shop/views.py", text.slice(0, end), end - 1)) hovers++;
  }
  expect(hovers).toBeGreaterThan(50);
});

test.each(["shop/views.py", "shop/models.py", "shop/lookups.py", "config/settings.py", "traps/traps.py"])(
  "random edits of %s leave the server answering",
  async (name) => {
    const [editor, original] = [await Editor.start(dist, BOOKSHOP), read(name)];
    const property = fc.asyncProperty(edits, fc.nat(), async (changes, cursor) => {
      const text = changes.reduce(edited, original);
      await askAll(editor, name, text, cursor % text.length);
      await editor.hover(ORDINARY, "draft.py");
    });
    await fc.assert(property, { seed: 1, numRuns: 25, endOnFailure: true });
    await editor.close(name);
    expect(await editor.hover(ORDINARY, "draft.py")).toContain("First 5 of 8 rows");
    expect(editor.errors).toEqual([]);
  },
);
