import type { Vendor } from "../orm/connection";
import { engineOf } from "./engines";
import { PreviewFailed } from "./types";

const COMMON = String.raw`"(?:[^"]|"")*"|'(?:[^']|'')*'|--[^\n]*|/\*.*?(?:\*/|$)|[\p{L}_][\p{L}\p{N}_$]*|[(;]`;

const READING = new Set(["select", "with", "values", "table", "explain", "show"]);
const WRITING = new Set(["insert", "update", "delete", "replace", "merge"]);

/** The little that has to be known about a statement's text, whoever wrote it. */
export interface SqlOutline {
  /** Every name and keyword, in lower case and without quotes. */
  readonly words: ReadonlySet<string>;
  readonly mayWrite: boolean;
}

export function bareName(name: string): string {
  return (/^["`[]/.test(name) ? name.slice(1, -1).replaceAll('""', '"') : name).toLowerCase();
}

const tokensOf = (sql: string, vendor: Vendor): string[] =>
  sql.match(new RegExp(`${engineOf(vendor).quoting}|${COMMON}`, "gsu")) ?? [];
const isCode = (token: string): boolean => !/^(--|\/\*|[eE]?'|\$)/.test(token);

/** The words that a bracket follows, in lower case. */
export function functionsIn(sql: string, vendor: Vendor): string[] {
  const tokens = tokensOf(sql, vendor).filter(isCode);
  return [...new Set(tokens.filter((_, index) => tokens[index + 1] === "(").map(bareName))];
}

/**
 * Refuses whatever isn't a query or a change of rows: ATTACH, VACUUM INTO, COPY and PRAGMA reach files, and COMMIT
 * would keep a preview's changes. The databases themselves refuse a second statement.
 */
export function outline(sql: string, vendor: Vendor): SqlOutline {
  const all = tokensOf(sql, vendor);
  const tokens = all.filter(isCode);
  const at = all.findIndex((token) => !/^(--|\/\*|\()/.test(token));
  // PostgreSQL's comments nest, and end at a carriage return, so such a one could hide the real first word.
  const isHidden = all.slice(0, at).some((token) => /.\/\*|\r./s.test(token));
  const command = isHidden ? "" : (all[at] ?? "").toLowerCase();
  const words = new Set(tokens.map(bareName));
  // SQLite obeys some pragmas as soon as it reads them, even after EXPLAIN.
  const refused = command === "explain" && words.has("pragma") ? "pragma" : command;
  if (!READING.has(refused) && !WRITING.has(refused)) {
    const what = /^\w+$/.test(refused) ? refused.toUpperCase() : "this SQL";
    throw new PreviewFailed(`A preview runs only SELECT, INSERT, UPDATE and DELETE, not ${what}`);
  }
  const writesInside = tokens.some((token, index) => {
    const word = token.toLowerCase();
    return WRITING.has(word) && tokens[index + 1] !== "(" && !/^(for|key)$/i.test(tokens[index - 1] ?? "");
  });
  return { words, mayWrite: WRITING.has(command) || writesInside };
}
