import type { Dialect } from "../../dialects/dialect";
import { isSpace, type Token, tokensOf } from "../tokens";
import { Printer, type Word } from "./boxes";
import { clausesOf, nested } from "./structure";

/** A comment ends with its line. Where a quote is left open or is of a kind that we don't read, a space may be text. */
function mindsSpacing({ kind, text }: Word, index: number, words: readonly Word[]): boolean {
  const next = words[index + 1];
  if (kind === "string") return /^[qQ]'[^\uffff]/.test(text) || next?.kind === "string";
  if (text === "$") return next?.kind !== "number";
  return kind === "comment" || /^['"`]$/.test(text);
}

/**
 * A statement's tokens with a clause to a line, and within `width` where it can be broken. Only white space changes.
 * It goes by brackets and keywords, so that templates, a user's `as_sql` and raw SQL are laid out like the rest.
 */
export function layOut(sql: string, dialect: Dialect, width: number): Token[] {
  const tokens = tokensOf(sql, dialect);
  const words: Word[] = [];
  let before: Token | undefined;
  for (const token of tokens) {
    const { kind, text, at } = token;
    if (!isSpace(token)) {
      const spelling = before?.text === "." ? "" : text.toUpperCase();
      words.push({ kind, text, at, spelling, isSpaced: before !== undefined && isSpace(before) });
    }
    before = token;
  }
  const run = words.some(mindsSpacing) ? undefined : nested(words);
  if (!run) return tokens;
  const printer = new Printer(width);
  for (const clause of clausesOf(run)) {
    printer.newLine(0);
    printer.print(clause);
  }
  return printer.tokens;
}
