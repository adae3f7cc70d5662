import type { Range } from "./ast";
import { indentAt, logicalLineAt, logicalLineEnd, nextLineStart } from "./lines";
import { tidied } from "./tidy";

const FUNCTION = /(?:async\s+)?def\s/y;
const PLAIN_HEADER = /^[^#)]*\)[^#]*:$/;

function isFunctionHeader(text: string, start: number, end: number): boolean {
  FUNCTION.lastIndex = start;
  if (!FUNCTION.test(text)) return false;
  return PLAIN_HEADER.test(text.slice(start, end)) || tidied(text, logicalLineAt(text, start)).trimEnd().endsWith(":");
}

/** Goes through the sections of a file: each logical line outside functions, and the body of each outermost function. */
export function eachSection(text: string, visit: (start: number, end: number, isBody: boolean) => void): void {
  for (let at = nextLineStart(text, 0); at < text.length;) {
    const header = at;
    let end = logicalLineEnd(text, header);
    visit(header, end, false);
    const first = (at = nextLineStart(text, end));
    if (!isFunctionHeader(text, header, end)) continue;
    const indent = indentAt(text, header);
    for (; at < text.length && indentAt(text, at) > indent; at = nextLineStart(text, end))
      end = logicalLineEnd(text, at);
    if (at > first) visit(first, end, true);
  }
}

export interface Section extends Range {
  readonly isBody: boolean;
}

export function sectionsOf(text: string): Section[] {
  const sections: Section[] = [];
  eachSection(text, (start, end, isBody) => sections.push({ start, end, isBody }));
  return sections;
}
