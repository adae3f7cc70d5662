import path from "node:path";
import type { Position } from "../answers";
import type { CompileOptions } from "../options";
import type { Workspace } from "./workspace";

/** No file can have this name on Windows, and none is likely to elsewhere. */
const NAME = "<expression>.querysight";

/** Code that is copied out of a function keeps its indentation. */
function dedented(text: string): string {
  const indent = /^[ \t]*(?=\S)/m.exec(text)?.[0] ?? "";
  return text.replaceAll(new RegExp(`^${indent}`, "gm"), "");
}

/** Makes a scratchpad of some code, in place of the last such one in the folder. Gives the place of its last statement. */
export async function placeExpression(
  workspace: Workspace,
  code: string,
  folder: string,
  options: CompileOptions,
): Promise<Position> {
  const name = path.resolve(folder, NAME);
  workspace.edit(name, `${dedented(code.replace(/^\ufeff/, ""))}\n`);
  const file = await workspace.open(name, options);
  const [previous, last] = [-2, -1].map((at) => file?.locator.source.body.at(at));
  const [first, source] = [file?.source.line(1), file?.source];
  if (!source || !first || !last || last.start < first.start) return { file: name, line: 1 };
  const { line, endLine, endColumn } = source.region({ ...first, start: last.start, end: last.end });
  // A line alone would name the statement before the semicolon.
  const sharesLine = previous !== undefined && previous.start >= (source.line(line)?.start ?? 0);
  return sharesLine ? { file: name, line: endLine, column: endColumn - 1, orNearby: true } : { file: name, line };
}
