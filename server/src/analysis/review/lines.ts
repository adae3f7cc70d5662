// Places that the index has no query for, which are read from the text.

import { logicalLineEnd } from "../../python/syntax/lines";
import { tagsOf } from "../references/template-syntax";
import { SourceText } from "../workspace/source-text";
import type { Place } from "./queries/entries";

const HEADER = /^\s*(?:async\s+)?(?:def|class)\s+(\w+)/;
const STRING = /"[^"]*"|'[^']*'/g;

const indentOf = (line: string): number => line.search(/\S|$/);

/** A line of Python and those that continue it, with the functions and classes that its indent puts it in. */
export function placeOfLine(file: string, text: string, line: number): Place & { scope: string } {
  const source = new SourceText(file, text);
  const start = source.line(line)?.start ?? 0;
  const code = text.slice(start, logicalLineEnd(text, start)).trimEnd();
  const names: string[] = [];
  let depth = indentOf(code);
  for (const earlier of text.slice(0, start).split("\n").reverse()) {
    if (!/^\s*[\w@]/.test(earlier) || indentOf(earlier) >= depth) continue;
    depth = indentOf(earlier);
    names.unshift(...(HEADER.exec(earlier)?.slice(1) ?? []));
  }
  const range = { start: start + indentOf(code), end: start + code.length };
  const { column, endLine } = source.region({ file, ...range });
  return { ...range, line, column, endLine, scope: names.join(".") };
}

/** The tags of a template that read an attribute with one of these names. */
export function templateReads(
  file: string,
  text: string,
  attributes: readonly string[],
): { attribute: string; place: Place }[] {
  if (!attributes.some((attribute) => text.includes(`.${attribute}`))) return [];
  const source = new SourceText(file, text);
  return tagsOf(text).flatMap(({ name, content, start, end }) => {
    const read = Array.from(content.replace(STRING, "").matchAll(/(?<!\bform)\.(\w+)/g), ([, each]) => each);
    const attribute = name === "#" ? undefined : attributes.find((each) => read.includes(each));
    if (attribute === undefined) return [];
    const { line, column, endLine } = source.region({ file, start, end });
    return [{ attribute, place: { start, end, line, column, endLine } }];
  });
}
