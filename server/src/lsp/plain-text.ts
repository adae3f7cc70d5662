import type { ClientCapabilities, Hover, InlayHint, MarkupContent } from "vscode-languageserver";

/** Code blocks and code spans stay as they are. The rest loses its marks, and a link becomes its label. */
export function plainText(markdown: string): string {
  const marks =
    /^(`{3,})\w*\n([^]*?)\n\1$|\\([^\w\s]|_)|(`+)(.+?)\4(?!`)|\[((?:\\.|[^\]\\\n])*)\]\([^)\s]*(?: "[^"]*")?\)|\*+/gm;
  return markdown.replace(marks, (...[, , block, escaped, , span, label]: (string | undefined)[]) =>
    label === undefined ? (block ?? escaped ?? span ?? "") : plainText(label),
  );
}

/** An editor that lists its formats, without Markdown among them, gets plain text. */
const takesMarkdown = ({ textDocument }: ClientCapabilities): boolean =>
  textDocument?.hover?.contentFormat?.includes("markdown") ?? true;

export function inEditorsFormat(hover: Hover | null, editor: ClientCapabilities): Hover | null {
  if (!hover || takesMarkdown(editor)) return hover;
  return { ...hover, contents: { kind: "plaintext", value: plainText((hover.contents as MarkupContent).value) } };
}

export function hintsInEditorsFormat(hints: InlayHint[], editor: ClientCapabilities): InlayHint[] {
  if (takesMarkdown(editor)) return hints;
  return hints.map((hint) => ({ ...hint, tooltip: plainText((hint.tooltip as MarkupContent).value) }));
}
