import { expect, test } from "vitest";
import { code, codeBlock, literal } from "../../../server/src/lsp/markdown";
import { hintsInEditorsFormat, inEditorsFormat } from "../../../server/src/lsp/plain-text";

const value = [
  `**${literal("a_b * [c]")}** ${code("x*y")}`,
  codeBlock("sql", "SELECT *\nFROM \\_"),
  "[Open](command:x?1)",
].join("\n\n");
const hover = { contents: { kind: "markdown" as const, value } };

test("an editor that takes only plain text gets no marks", () => {
  expect(inEditorsFormat(hover, { textDocument: { hover: { contentFormat: ["plaintext"] } } })).toEqual({
    contents: { kind: "plaintext", value: "a_b * [c] x*y\n\nSELECT *\nFROM \\_\n\nOpen" },
  });
});

test("one that takes Markdown gets it", () => {
  expect(inEditorsFormat(hover, { textDocument: { hover: { contentFormat: ["plaintext", "markdown"] } } })).toBe(hover);
});

test("an inlay hint's tooltip follows the same choice", () => {
  const tooltip = { kind: "markdown", value: code("x*y") } as const;
  const hints = [{ position: { line: 0, character: 0 }, label: "UTC", tooltip }];
  const plain = hintsInEditorsFormat(hints, { textDocument: { hover: { contentFormat: ["plaintext"] } } });
  expect(plain).toMatchObject([{ tooltip: "x*y" }]);
  expect(hintsInEditorsFormat(hints, {})).toBe(hints);
});
