import { Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import type { Ddl } from "../dialects/dialect";
import type { Expr } from "../expressions/nodes";
import { COLLATE } from "../functions/comparison";
import { argument } from "../functions/spelling";
import type { IndexedTerms } from "../schema/declaration";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { quote } from "../sql/fragment";
import { schemaSql } from "../statements/schema-expression";
import { columnSql, type SortedColumn } from "./names";

/** A model's table on one database. */
export interface Table {
  readonly model: Model;
  readonly connection: Connection;
  readonly ddl: Ddl;
  /** Its name, quoted. */
  readonly name: string;
}

/** An index or a constraint. `write` throws where the model doesn't say enough, or says something wrong. */
export interface Rule {
  /** How a message names it, at the start of a sentence. */
  readonly subject: string;
  /** It is a clause of CREATE TABLE, and not a statement. */
  readonly isInline?: boolean;
  readonly write: () => string;
}

export const expressionSql = (expression: Expr, { model, connection }: Table): string =>
  schemaSql(expression, model, connection);

export function fieldNamed(name: string, { model }: Table): Field {
  const field = model.field(name);
  if (!field) throw new Undecidable(`there is no field \`${name}\``);
  return field;
}

export function sortedColumn(name: string, table: Table): SortedColumn {
  return { field: fieldNamed(name.replace(/^-/, ""), table), isDescending: name.startsWith("-") };
}

export const columnList = (names: readonly string[], table: Table): string =>
  `(${names.map((name) => columnSql(fieldNamed(name, table))).join(", ")})`;

/** The parts that are there, with spaces between them. */
export const phrase = (...parts: readonly (string | false | undefined)[]): string => parts.filter(Boolean).join(" ");

/** An operator class or an access method goes into the SQL as it is, so it has to be a name, with numbers at most. */
export function bareWord(word: string): string {
  if (/^[\w.]+(?: ?\([\w =,]*\))?$/.test(word)) return word;
  throw new Undecidable(`\`${word}\` is not a plain name`);
}

const opclassSql = (opclass: string | undefined, { ddl }: Table): string | undefined =>
  opclass && ddl.hasIndexOptions ? bareWord(opclass) : undefined;

/** The collation, the operator class and the direction stand after the brackets of an expression, in that order. */
export function termSql(term: Expr, opclass: string | undefined, table: Table): string {
  let [inner, collation, direction] = [term, "", ""];
  for (;;) {
    if (inner.kind === "order") {
      direction = phrase(inner.descending ? "DESC" : "ASC", inner.nulls && `NULLS ${inner.nulls.toUpperCase()}`);
      inner = inner.inner;
    } else if (inner.kind === "call" && inner.definition.name === COLLATE.name && !collation) {
      collation = `COLLATE ${quote(inner.word ?? "")}`;
      inner = argument(inner);
    } else break;
  }
  const written = expressionSql(inner, table);
  return phrase(/^"[^"]*"$/.test(written) ? written : `(${written})`, collation, opclassSql(opclass, table), direction);
}

export function termList({ fields, expressions, opclasses = [] }: IndexedTerms, table: Table): string {
  const columns = fields.map((name, position) => {
    const { field, isDescending } = sortedColumn(name, table);
    return phrase(columnSql(field), opclassSql(opclasses[position], table), isDescending && "DESC");
  });
  const computed = expressions.map((each, position) => termSql(each, opclasses[position], table));
  return `(${[...columns, ...computed].join(", ")})`;
}

export function includeSql({ include = [] }: Pick<IndexedTerms, "include">, table: Table): string | undefined {
  return include.length > 0 && table.ddl.hasIndexOptions ? `INCLUDE ${columnList(include, table)}` : undefined;
}

export const whereSql = ({ condition }: IndexedTerms, table: Table): string | undefined =>
  condition && `WHERE ${expressionSql(condition, table)}`;
