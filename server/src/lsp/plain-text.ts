import type { ClientCapabilities, Hover, MarkupContent } from "vscode-languageserver";

/** Code blocks and code spans stay as they are. The rest loses its marks, and a link becomes its label. */
export function plainText(markdown: string): string {
  const marks =
    /^(`{3,})\w*\n([^]*?)\n\1$|\\([^\w\s]|_)|(`+)(.+?)\4(?!`)|\[((?:\\.|[^\]\\\n])*)\]\([^)\s]*(?: "[^"]*")?\)|\*+/gm;
  return markdown.replace(marks, (...[, , block, escaped, , span, label]: (string | undefined)[]) =>
    label === undefined ? (block ?? escaped ?? span ?? "") : plainText(label),
  );
}

/** For an editor that lists its formats, without Markdown among them. */
export function inEditorsFormat(hover: Hover | null, { textDocument }: ClientCapabilities): Hover | null {
  if (!hover || (textDocument?.hover?.contentFormat?.includes("markdown") ?? true)) return hover;
  return { ...hover, contents: { kind: "plaintext", value: plainText((hover.contents as MarkupContent).value) } };
}
