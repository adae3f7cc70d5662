import { createHash } from "node:crypto";
import type { Vendor } from "../connection";
import { DIALECTS } from "../dialects/dialects";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { tableName } from "../schema/table-name";
import { quote } from "../sql/fragment";

/** The limit that Django keeps to where the database has none. */
const LONGEST_NAME = 200;

export const tableSql = (model: Model, vendor: Vendor): string => quote(tableName(model, vendor));

export const columnName = (field: Field): string => field.column ?? field.name;

export const columnSql = (field: Field): string => quote(columnName(field));

/** Without its schema and its quotes. */
export function bareTable(model: Model, vendor: Vendor): string {
  return (tableName(model, vendor).split('"."').at(-1) ?? "").replace(/^"|"$/g, "");
}

const hashOf = (words: readonly string[]): string => createHash("md5").update(words.join("")).digest("hex");

/** Python counts code points. */
const cut = (text: string, length: number): string => Array.from(text).slice(0, length).join("");

const startsBadly = (name: string): boolean => /^[_\p{Nd}]/u.test(name);

/** The name of an index or a constraint that comes with fields: `shop_book_title_1a2b3c4d` and a suffix. */
export function derivedName(model: Model, fields: readonly Field[], suffix: string, vendor: Vendor): string {
  const [table, columns] = [bareTable(model, vendor), fields.map(columnName)];
  const limit = DIALECTS[vendor].longestName ?? LONGEST_NAME;
  const [words, ending] = [[table, columns.join("_")], cut(hashOf([table, ...columns]), 8) + suffix];
  const whole = [...words, ending].join("_");
  if (cut(whole, limit) === whole) return whole;
  // The ending gets a third at most, and the table and the columns share the rest.
  const tail = cut(ending, Math.floor(limit / 3));
  const share = Math.floor((limit - Array.from(tail).length) / 2) - 1;
  const short = [...words.map((word) => cut(word, share)), tail].join("_");
  return startsBadly(short) ? `D${cut(short, -1)}` : short;
}

export interface SortedColumn {
  readonly field: Field;
  readonly isDescending: boolean;
}

/** The name of one of `Meta.indexes` that is given none: `shop_book_title_1a2b3c_idx`. */
export function indexName(model: Model, columns: readonly SortedColumn[], suffix: string, vendor: Vendor): string {
  const table = bareTable(model, vendor);
  const signed = columns.map(({ field, isDescending }) => (isDescending ? "-" : "") + columnName(field));
  const first = columns[0] ? columnName(columns[0].field) : "";
  const name = [cut(table, 11), cut(first, 7), cut(hashOf([table, ...signed, suffix]), 6), suffix].join("_");
  return startsBadly(name) ? name.replace(/^./u, "D") : name;
}
