import { columnSql } from "../../orm/ddl/names";
import { paramKey } from "../../orm/expressions/identity";
import { type Column, type Lookup } from "../../orm/expressions/nodes";
import { hasAggregate, hasWindow } from "../../orm/expressions/properties";
import { descendants } from "../../orm/expressions/traverse";
import { owns } from "../../orm/query/from";
import { attempt } from "../../orm/sql/verdict";
import { writerFor } from "../../orm/statements/select-sql";
import { ifPossible } from "../../scratch/tables/rows";
import { conjunctsOf, type Part, partsOf, type Subject } from "./subject";

/** Each takes a scan of its table to fit. */
const MOST_CONDITIONS = 12;

/** A lookup that compares one column with values, as it stands in a statement. */
export interface Condition {
  readonly lookup: Lookup;
  readonly column: Column;
  /** The name of the column's table in `sql`. */
  readonly alias: string;
  readonly sql: string;
  /** The places of its parameters among the statement's, for each time that it is written. */
  readonly places: readonly (readonly number[])[];
  /** Every row of the result meets it. */
  readonly isRequired: boolean;
}

const placeholdersIn = (sql: string): number => sql.match(/%[%s]/g)?.filter((mark) => mark === "%s").length ?? 0;

function conditionOf(lookup: Lookup, { query, around }: Part, { statement, connection }: Subject): Condition[] {
  const nodes = descendants(lookup);
  const [column, ...others] = nodes.filter((node) => node.kind === "column");
  if (!column || others.length > 0 || !owns(query.from, column.ref) || column.field.generated) return [];
  if (hasAggregate(lookup) || hasWindow(lookup) || nodes.some(({ kind }) => kind === "subquery")) return [];
  const writer = writerFor(query, connection, around);
  const written = ifPossible(() => attempt(() => writer.write(lookup)));
  if (typeof written !== "object") return [];
  const keys = written.params.map(paramKey);
  const places: number[][] = [];
  for (let at = statement.sql.indexOf(written.text); at >= 0; at = statement.sql.indexOf(written.text, at + 1)) {
    const first = placeholdersIn(statement.sql.slice(0, at));
    if (keys.every((key, index) => key === paramKey(statement.params[first + index] ?? null)))
      places.push(keys.map((_, index) => first + index));
  }
  const alias = writer.write(column).text.split(`.${columnSql(column.field)}`)[0] ?? "";
  const isRequired = conjunctsOf(query.where).includes(lookup);
  return places.length > 0 ? [{ lookup, column, alias, sql: written.text, places, isRequired }] : [];
}

export function conditionsOf(subject: Subject): Condition[] {
  return partsOf(subject.statement)
    .flatMap((part) => descendants(part.query.where).flatMap((node) => (node.kind === "lookup" ? { node, part } : [])))
    .slice(0, MOST_CONDITIONS)
    .flatMap(({ node, part }) => conditionOf(node, part, subject));
}
