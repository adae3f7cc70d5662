import * as vscode from "vscode";
import type { Hover } from "vscode-languageclient";
import type { PageHover } from "../../server/src/protocol";
import type { Place } from "./documents";

function links(commands: Readonly<Record<string, string>>, given: readonly unknown[]): vscode.MarkdownString {
  // A link's arguments are decoded twice, so a percent sign is hidden from both rounds in JSON's own escape.
  const json = JSON.stringify(given).replaceAll("%", "\\u0025");
  const query = encodeURIComponent(json).replaceAll("(", "%28").replaceAll(")", "%29");
  const entries = Object.entries(commands).map(([title, name]) => [title, `querysight.${name}`] as const);
  const text = new vscode.MarkdownString(
    entries.map(([title, id]) => `[${title}](command:${id}?${query})`).join(" · "),
  );
  text.isTrusted = { enabledCommands: entries.map(([, id]) => id) };
  return text;
}

/** Apart from the server's Markdown, which holds the user's text and so may run no command. They come first: a hover scrolls. */
export function hoverLinks(hover: Hover | PageHover, { document, position }: Place): vscode.MarkdownString[] {
  if ("page" in hover) return hover.page ? [links({ "Trace Request": "traceRequest" }, [hover.page])] : [];
  const place = [document.uri.toString(), { line: position.line, character: position.character }];
  return [links({ "Explain Query": "explainQuery", "Copy SQL": "copySql" }, place)];
}
