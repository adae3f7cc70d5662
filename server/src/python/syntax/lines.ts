import type { Range } from "./ast";

/** A statement, or the header of one, from its first character to its end, over any number of physical lines. */
export interface LogicalLine extends Range {
  /** Its comments and the line breaks inside its brackets. */
  readonly gaps: readonly Range[];
  /** Where the first bracket or string begins that is never closed. */
  readonly unclosed?: number;
}

const PLAIN = String.raw`[^"'#()[\]{}\\\r\n]`;
const PLAIN_STRING = String.raw`"(?!"")[^"\\{\r\n]*"|'(?!'')[^'\\{\r\n]*'`;
/** Code that leaves the count of brackets as it was. The bound keeps the matcher's stack small on a huge line. */
const UNEVENTFUL = new RegExp(String.raw`(?:${PLAIN}+|${PLAIN_STRING}|\(${PLAIN}*\)){0,100}`, "y");
const WHOLE_STRING = new RegExp(PLAIN_STRING, "y");
const STRING_MARKS = /["'\\{}\r\n]/g;
const REST_OF_LINE = /[^\r\n]*/y;
const BLANK_LINES = /(?:[\s\ufeff]|#[^\r\n]*)*/y;
const STATEMENT_START = /\s*(?:def|class|return|import|while|try|with|raise|elif|except|finally|pass|del|assert)\b/y;
const FIELD_PREFIX = /(?<=(?:^|\W)(?:r?[ft]|[ft]r))/iy;
const MAX_STRING_NESTING = 20;

function endOf(pattern: RegExp, text: string, from: number): number | undefined {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

export function physicalLineEnd(text: string, from: number): number {
  return endOf(REST_OF_LINE, text, from) ?? text.length;
}

/** The end of the string whose opening quote is at `start`; undefined where it has none. */
export function stringEnd(text: string, start: number, nesting = 0): number | undefined {
  const plainEnd = endOf(WHOLE_STRING, text, start);
  if (plainEnd !== undefined) return plainEnd;
  const single = text.charAt(start);
  const quote = text[start + 1] === single && text[start + 2] === single ? single.repeat(3) : single;
  const hasFields = endOf(FIELD_PREFIX, text, start) !== undefined;
  let fields = 0;
  for (let at = endOf(STRING_MARKS, text, start + quote.length); at !== undefined; at = endOf(STRING_MARKS, text, at)) {
    const mark = text.charAt(at - 1);
    if (mark === "\\") at += text.startsWith("\r\n", at) ? 2 : Number(text[at] !== "{" && text[at] !== "}");
    else if (mark === "{" && hasFields) {
      if (fields === 0 && text[at] === "{") at++;
      else fields++;
    } else if (mark === "}") fields = Math.max(0, fields - 1);
    else if (mark === "\n" || mark === "\r") {
      if (quote === single && (fields === 0 || endOf(STATEMENT_START, text, at))) return undefined;
    } else if (fields > 0) at = (nesting < MAX_STRING_NESTING && stringEnd(text, at - 1, nesting + 1)) || at;
    else if (text.startsWith(quote, at - 1)) return at - 1 + quote.length;
  }
  return undefined;
}

/** The first character from an offset that is neither white space nor in a comment. */
export function nextLineStart(text: string, from: number): number {
  return endOf(BLANK_LINES, text, from) ?? text.length;
}

export function indentAt(text: string, offset: number): number {
  let start = offset;
  while (start > 0 && (text[start - 1] === " " || text[start - 1] === "\t")) start--;
  return offset - start;
}

/** Where brackets can't tell, indentation does: the lines that are indented further, or close a bracket, belong to it. */
function unfinishedLine(text: string, start: number, unclosed: number, gaps: readonly Range[]): LogicalLine {
  let end = physicalLineEnd(text, unclosed);
  while (!/:\s*$/.test(text.slice(Math.max(start, end - 8), end))) {
    const next = nextLineStart(text, end);
    const belongs = indentAt(text, next) > indentAt(text, start) || /[)\]}]/.test(text.charAt(next));
    if (next === text.length || !belongs || endOf(STATEMENT_START, text, next)) break;
    end = physicalLineEnd(text, next);
  }
  return { start, end, gaps: gaps.filter((gap) => gap.end <= end), unclosed };
}

/** The end of a logical line; or, where a bracket or a string is never closed, the complement (`~`) of its start. */
function scanLine(text: string, start: number, gaps?: Range[]): number {
  let depth = 0;
  let opened = start;
  for (let at = start; ;) {
    const place = endOf(UNEVENTFUL, text, at) ?? at;
    if (place >= text.length) return depth > 0 ? ~opened : text.length;
    at = place + 1;
    switch (text.charAt(place)) {
      case "\n":
      case "\r":
        if (depth === 0) return place;
        if (endOf(STATEMENT_START, text, at)) return ~opened;
        gaps?.push({ start: place, end: at });
        break;
      case "(":
      case "[":
      case "{":
        if (depth++ === 0) opened = place;
        break;
      case ")":
      case "]":
      case "}":
        if (depth > 0) depth--;
        break;
      case '"':
      case "'":
        at = stringEnd(text, place) ?? -1;
        if (at < 0) return ~(depth > 0 ? opened : place);
        break;
      case "#":
        at = physicalLineEnd(text, at);
        gaps?.push({ start: place, end: at });
        break;
      case "\\":
        if (text[at] !== "\n" && text[at] !== "\r") break;
        at += text.startsWith("\r\n", at) ? 2 : 1;
        gaps?.push({ start: place, end: at });
    }
  }
}

export function logicalLineAt(text: string, start: number): LogicalLine {
  const gaps: Range[] = [];
  const end = scanLine(text, start, gaps);
  return end < 0 ? unfinishedLine(text, start, ~end, gaps) : { start, end, gaps };
}

/** Undefined where a bracket or a string is never closed. */
export function closedLineEnd(text: string, start: number): number | undefined {
  const end = scanLine(text, start);
  return end < 0 ? undefined : end;
}

export function logicalLineEnd(text: string, start: number): number {
  return closedLineEnd(text, start) ?? logicalLineAt(text, start).end;
}

/** The statements' lines that start between two offsets. One that is half typed doesn't swallow those after it. */
export function logicalLines(text: string, from: number, to: number): LogicalLine[] {
  const lines: LogicalLine[] = [];
  for (let at = nextLineStart(text, from); at < to;) {
    const line = logicalLineAt(text, at);
    lines.push(line);
    at = nextLineStart(text, line.end);
  }
  return lines;
}

/** The text of some whole lines, with the indentation of the first. */
export function indentedText(text: string, { start, end }: Range): string {
  return text.slice(start - indentAt(text, start), end);
}
