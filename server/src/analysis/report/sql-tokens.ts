import type { SqlToken } from "./types";

const PATTERNS: readonly (readonly [SqlToken["kind"], RegExp])[] = [
  ["comment", /--.*|\/\*[^]*?\*\//],
  ["string", /[A-Za-z]?'[^']*(?:''[^']*)*'/],
  ["parameter", /%(?:\(\w+\))?s/],
  ["number", /\d+(?:\.\d+)?\b/],
  ["keyword", /[A-Z][A-Z_]+\b/],
  ["plain", /"[^"]*"|\w+|\s+|(?:%%|[-+*/<>=~!@#^&|?:])+|[^]/],
];

const TOKEN = new RegExp(PATTERNS.map(([, pattern]) => `(${pattern.source})`).join("|"), "gu");

/** Splits SQL for colouring. Django writes keywords and functions in upper case, and quotes every name. */
export function sqlTokens(sql: string): SqlToken[] {
  return Array.from(sql.matchAll(TOKEN), (match) => ({
    kind: PATTERNS.find((_, index) => match[index + 1] !== undefined)?.[0] ?? "plain",
    text: match[0],
  }));
}

export function sqlText(tokens: readonly SqlToken[]): string {
  return tokens.map(({ text }) => text).join("");
}

/** The tokens that formatting leaves as they are: all but white space. */
export function significantTokens(sql: string): string[] {
  return sqlTokens(sql).flatMap(({ text }) => (text.trim() ? [text] : []));
}
