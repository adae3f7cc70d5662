import type { Range } from "./ast";
import { closedLineEnd, indentAt, logicalLineAt, nextLineStart } from "./lines";
import { commonEnds } from "./splice";
import { tidied } from "./tidy";

const FUNCTION = /(?:async\s+)?def\s/y;
const PLAIN_HEADER = /^[^#)]*\)[^#]*:$/;

function isFunctionHeader(text: string, start: number, end: number): boolean {
  FUNCTION.lastIndex = start;
  if (!FUNCTION.test(text)) return false;
  return PLAIN_HEADER.test(text.slice(start, end)) || tidied(text, logicalLineAt(text, start)).trimEnd().endsWith(":");
}

type Visit = (start: number, end: number, isBody: boolean, isClosed: boolean) => void;

/**
 * Goes through the sections of a file: each logical line outside functions, and the body of each outermost function.
 * `from` is the start of such a line, and no line is begun at `to` or later.
 */
export function eachSection(text: string, visit: Visit, from = 0, to = text.length): void {
  let isClosed = true;
  const lineEnd = (start: number): number => {
    const end = closedLineEnd(text, start);
    isClosed &&= end !== undefined;
    return end ?? logicalLineAt(text, start).end;
  };
  for (let at = nextLineStart(text, from); at < to;) {
    const header = at;
    let end = lineEnd(header);
    visit(header, end, false, isClosed);
    const first = (at = nextLineStart(text, end));
    if (!isFunctionHeader(text, header, end)) continue;
    const indent = indentAt(text, header);
    for (; at < text.length && indentAt(text, at) > indent; at = nextLineStart(text, end)) end = lineEnd(at);
    if (at > first) visit(first, end, true, isClosed);
  }
}

export interface Section extends Range {
  readonly isBody: boolean;
  /** Every bracket and string up to its end is closed, so no text after it has a say in the sections so far. */
  readonly isClosed: boolean;
}

export function sectionsOf(text: string, from?: number, to?: number): Section[] {
  const sections: Section[] = [];
  eachSection(text, (start, end, isBody, isClosed) => sections.push({ start, end, isBody, isClosed }), from, to);
  return sections;
}

/** The same as `sectionsOf(text)`. After an edit inside one function, only that function is read. */
export function sectionsAfterEdit(old: string, sections: readonly Section[], text: string): Section[] {
  const { head, tail } = commonEnds(old, text);
  const distance = text.length - old.length;
  const editEnd = Math.max(old.length - tail, head, head - distance);
  const at = sections.findIndex(({ end }) => end >= editEnd);
  const [header, body] = [sections[at - 1], sections[at]];
  if (!header || !body?.isBody || !body.isClosed || body.start >= head) return sectionsOf(text);
  const end = body.end + distance;
  const [, fresh, further] = sectionsOf(text, header.start, end);
  if (!fresh?.isBody || !fresh.isClosed || fresh.end !== end || further) return sectionsOf(text);
  return sections.map((each, place) => {
    if (place <= at) return place === at ? fresh : each;
    return { start: each.start + distance, end: each.end + distance, isBody: each.isBody, isClosed: each.isClosed };
  });
}
