import { Raised } from "../../values/errors";
import { column } from "../expressions/build";
import type { CteColumn, Expr } from "../expressions/nodes";
import { contains } from "../expressions/traverse";
import type { Field } from "../schema/field";
import { findRoute, type Route, SEPARATOR } from "./paths";
import { columnEntries, listedNames } from "./selection";

/** The expression in a common table expression that one of its columns shows. */
export function cteSource({ cte, name, span }: CteColumn): Expr {
  const { query } = cte;
  if (!query) {
    const message = `The type of \`${cte.name}.col.${name}\` isn't known until the recursive query is complete. Give an \`output_field\`.`;
    throw new Raised("AttributeError", message, span);
  }
  const found = query.annotations.get(name) ?? columnEntries(query).find((entry) => entry.name === name)?.expression;
  if (!found) return column(undefined, nearestField(findRoute(query, name.split(SEPARATOR), span)));
  if (contains(found, (node) => node.kind === "cteColumn" && node.cte === cte && node.name === name)) {
    throw new Raised(
      "ValueError",
      `\`${name}\` is defined by itself. Start the recursive query with the part that isn't.`,
      span,
    );
  }
  return found;
}

function nearestField({ relation, field }: Route): Field {
  return relation?.forward && relation.far === field ? relation.near : field;
}

/** The name under which the common table expression selects it. */
export function cteColumnName(node: CteColumn): string {
  const { query } = node.cte;
  if (node.output || (query && (query.annotations.has(node.name) || listedNames(query)?.includes(node.name))))
    return node.name;
  const source = cteSource(node);
  if (source.kind === "columns")
    throw new Raised("ValueError", "Name one field of the composite primary key.", node.span);
  return (source.kind === "column" && source.field.column) || node.name;
}
