import type { Location, Range, TextDocumentPositionParams } from "vscode-languageserver";
import { URI } from "vscode-uri";
import { isTemplateFile, type Lines, type Position, type Region } from "../analysis/api";

/** Undefined for a document that isn't a file, such as the old side of a diff. A new scratchpad has a path too. */
export function fileOf(uri: string): string | undefined {
  const parsed = URI.parse(uri);
  const isFile = parsed.scheme === "file" || (parsed.scheme === "untitled" && parsed.path.startsWith("/"));
  return isFile ? parsed.fsPath : undefined;
}

export function positionOf({ textDocument, position }: TextDocumentPositionParams): Position | undefined {
  const file = fileOf(textDocument.uri);
  return file === undefined ? undefined : { file, line: position.line + 1, column: position.character + 1 };
}

/** Undefined in a template too. */
export function pythonPositionOf(params: TextDocumentPositionParams): Position | undefined {
  const position = positionOf(params);
  return position && !isTemplateFile(position.file) ? position : undefined;
}

export function rangeOf({ line, column, endLine, endColumn }: Region): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: endLine - 1, character: endColumn - 1 } };
}

export function linesOf({ start, end }: Range): Lines {
  return { line: start.line + 1, endLine: end.line + 1 };
}

export function locationOf(region: Region): Location {
  return { uri: URI.file(region.file).toString(), range: rangeOf(region) };
}
