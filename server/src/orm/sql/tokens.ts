import type { Dialect } from "../dialects/dialect";

export type TokenKind = "comment" | "string" | "parameter" | "number" | "keyword" | "plain";

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  /** Its offset in the SQL as it was written. */
  readonly at: number;
}

const PATTERNS: readonly (readonly [TokenKind, RegExp])[] = [
  ["comment", /--.*|\/\*[^]*?\*\//],
  ["string", /[A-Za-z]?'[^']*(?:''[^']*)*'/],
  ["parameter", /%(?:\(\w+\))?s/],
  ["number", /\d+(?:\.\d+)?\b/],
  ["keyword", /[A-Z][A-Z_]+\b/],
  ["plain", /"[^"]*"|\w+|\s+|(?:%%|-(?!-)|\/(?!\*)|[+*<>=~!@#^&|?:])+|[^]/],
];

/** Django writes keywords and functions in upper case, and quotes every name. */
export function tokensOf(sql: string, { ownTokens }: Dialect): Token[] {
  const patterns = [...ownTokens, ...PATTERNS];
  const anyToken = new RegExp(patterns.map(([, pattern]) => `(${pattern.source})`).join("|"), "gu");
  return Array.from(sql.matchAll(anyToken), (match) => ({
    kind: patterns.find((_, index) => match[index + 1] !== undefined)?.[0] ?? "plain",
    text: match[0],
    at: match.index,
  }));
}

/** Only what SQL takes for white space, which a no-break space is not. */
export const isSpace = ({ text }: Pick<Token, "text">): boolean => /^[ \t\r\n\f]+$/.test(text);
