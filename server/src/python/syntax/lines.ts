import type { Range } from "./ast";

/** A statement, or the header of one, from its first character to its end, over any number of physical lines. */
export interface LogicalLine extends Range {
  /** Its comments and the line breaks inside its brackets. */
  readonly gaps: readonly Range[];
  /** Where the first bracket or string begins that is never closed. */
  readonly unclosed?: number;
}

const MARKS = /["'#()[\]{}\\\r\n]/g;
const STRING_MARKS = /["'\\{}\r\n]/g;
const REST_OF_LINE = /[^\r\n]*/y;
const BLANK_LINES = /(?:[\s\ufeff]|#[^\r\n]*)*/y;
const STATEMENT_START = /\s*(?:def|class|return|import|while|try|with|raise|elif|except|finally|pass|del|assert)\b/y;
const MAX_STRING_NESTING = 20;

function endOf(pattern: RegExp, text: string, from: number): number | undefined {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function lineEnd(text: string, from: number): number {
  return endOf(REST_OF_LINE, text, from) ?? text.length;
}

/** The end of the string whose opening quote is at `start`; undefined where it has none. */
function stringEnd(text: string, start: number, nesting = 0): number | undefined {
  const single = text.charAt(start);
  const quote = text.startsWith(single.repeat(3), start) ? single.repeat(3) : single;
  const hasFields = /(?:^|\W)(?:r?[ft]|[ft]r)$/i.test(text.slice(Math.max(0, start - 3), start));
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

export function indentAt(text: string, offset: number): number {
  let start = offset;
  while (text[start - 1] === " " || text[start - 1] === "\t") start--;
  return offset - start;
}

/** Where brackets can't tell, indentation does: the lines that are indented further, or close a bracket, belong to it. */
function unfinishedLine(text: string, start: number, unclosed: number, gaps: readonly Range[]): LogicalLine {
  let end = lineEnd(text, unclosed);
  while (!/:\s*$/.test(text.slice(Math.max(start, end - 8), end))) {
    const next = endOf(BLANK_LINES, text, end) ?? text.length;
    const belongs = indentAt(text, next) > indentAt(text, start) || /[)\]}]/.test(text.charAt(next));
    if (next === text.length || !belongs || endOf(STATEMENT_START, text, next)) break;
    end = lineEnd(text, next);
  }
  return { start, end, gaps: gaps.filter((gap) => gap.end <= end), unclosed };
}

function lineFrom(text: string, start: number): LogicalLine {
  const gaps: Range[] = [];
  let [depth, opened] = [0, start];
  for (let at = endOf(MARKS, text, start); at !== undefined; at = endOf(MARKS, text, at)) {
    const [mark, place] = [text.charAt(at - 1), at - 1];
    if (mark === "#") gaps.push({ start: place, end: (at = lineEnd(text, at)) });
    else if (mark === "\\") {
      const lineBreak = /^(\r\n?|\n)?/.exec(text.slice(at, at + 2))?.[0].length ?? 0;
      if (lineBreak > 0) gaps.push({ start: place, end: (at += lineBreak) });
    } else if ("([{".includes(mark)) opened = depth++ === 0 ? place : opened;
    else if (")]}".includes(mark)) depth = Math.max(0, depth - 1);
    else if (mark === '"' || mark === "'") {
      at = stringEnd(text, place);
      if (at === undefined) return unfinishedLine(text, start, depth > 0 ? opened : place, gaps);
    } else if (depth === 0) return { start, end: place, gaps };
    else if (endOf(STATEMENT_START, text, at)) break;
    else gaps.push({ start: place, end: at });
  }
  return depth > 0 ? unfinishedLine(text, start, opened, gaps) : { start, end: text.length, gaps };
}

/** Splits a file into statements' lines. One that is half typed doesn't swallow those after it. */
export function logicalLines(text: string): LogicalLine[] {
  const lines: LogicalLine[] = [];
  for (let at = endOf(BLANK_LINES, text, 0) ?? 0; at < text.length;) {
    const line = lineFrom(text, at);
    lines.push(line);
    at = endOf(BLANK_LINES, text, line.end) ?? text.length;
  }
  return lines;
}
