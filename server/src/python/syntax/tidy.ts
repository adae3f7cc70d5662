import type { LogicalLine } from "./lines";

const HEADER = /^(?:async\s+)?(?:if|elif|else|while|for|with|try|except|finally|def|class)\b/;
const DEFINITION = /^(?:async\s+)?(?:def|class)\s+[\p{L}\w]+/u;
const TYPE_PARAMETERS = /^(?:(?:async\s+)?def|class|type)\s+[\p{L}\w]+\s*(?=\[)/u;
const LAST_WORD = /\b(?:and|or|not|in|is|if|else|for|as|lambda|await|import|from)$/;

/** A run of zeros parses as a statement. Its original text is no number, so it is read as a syntax error. */
export function masked(code: string): string {
  return "0".repeat(code.trimEnd().length).padEnd(code.length);
}

function isDangling(code: string): boolean {
  const tail = code.slice(-8);
  if (/(?:\.\.\.|\b\d+\.|import\s*\*)$/.test(tail) || /^from\b.*\*$/.test(code)) return false;
  return /[-+*/%&|^~<>=.@]$/.test(tail) || LAST_WORD.test(tail);
}

/** A header that has no colon yet, as one that keeps its block apart from the statements before it. */
function completedHeader(code: string): string {
  const name = DEFINITION.exec(code)?.[0];
  const opening = name ? name + (name.startsWith("class") ? "" : "()") : "if ";
  const room = code.length - opening.length - 1;
  return room < Number(!name) ? masked(code) : `${opening}${(name ? " " : "0").repeat(room)}:`;
}

/** What is whole of a half-typed statement: `a = b.c().d(` leaves `a = b.c()`. */
function wholePart(code: string, unclosed: number | undefined): string {
  let end = unclosed ?? code.trimEnd().length;
  const skip = (pattern: RegExp): void => {
    while (end > 0 && pattern.test(code.charAt(end - 1))) end--;
  };
  if (unclosed !== undefined) skip(/[\p{L}\w]/u);
  skip(/[-+*/%&|^~<>.\s]/);
  const kept = code.slice(0, end);
  return /[)\]]$/.test(kept) ? kept.padEnd(code.length) : masked(code);
}

/** The grammar has no defaults for type parameters, and the evaluator has no use for any. */
function withoutTypeParameters(code: string): string {
  const start = TYPE_PARAMETERS.exec(code)?.[0].length;
  for (let at = start ?? code.length, depth = 0; at < code.length; at++) {
    depth += Number(code[at] === "[") - Number(code[at] === "]");
    if (depth === 0) return code.slice(0, start).padEnd(at + 1) + code.slice(at + 1);
  }
  return code;
}

/**
 * A statement as the parser is given it, at the same length: on one line, without comments, and cut short where it is
 * half typed. Left alone, the parser would join such a line to the next, or give up on all that follows.
 */
export function tidied(text: string, { start, end, gaps, unclosed }: LogicalLine): string {
  let code = "";
  for (const gap of gaps) code += text.slice(start + code.length, gap.start).padEnd(gap.end - start - code.length);
  code += text.slice(start + code.length, end);
  const isHeader = HEADER.test(code);
  if (unclosed === undefined && (isHeader ? code.includes(":") : !isDangling(code.trimEnd())))
    return withoutTypeParameters(code);
  return isHeader ? completedHeader(code) : wholePart(code, unclosed === undefined ? undefined : unclosed - start);
}
