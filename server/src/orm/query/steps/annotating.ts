import { blaming, Raised } from "../../../values/errors";
import type { Span } from "../../../values/span";
import type { Expr } from "../../expressions/nodes";
import { hasAggregate } from "../../expressions/properties";
import { addFilteredRelation } from "../filtered-relations";
import { groupBySelection } from "../groups";
import { checkAlias, defaultAlias } from "../naming";
import { addAnnotation } from "../projection";
import { edit, type Query } from "../query";
import { refuseCombined } from "./guards";

export interface FilteredRelationSpec {
  readonly kind: "filteredRelation";
  readonly path: string;
  readonly condition: Expr;
  readonly span?: Span;
}

/** An argument of `annotate` or `aggregate`. A positional one has no name. */
export interface Named {
  readonly name?: string;
  readonly expression: Expr | FilteredRelationSpec;
  readonly span?: Span;
}

export function nameOf({ name, expression, span }: Named): string {
  if (name !== undefined) return name;
  if (expression.kind !== "filteredRelation") return blaming(span, () => defaultAlias(expression));
  throw new Raised("TypeError", "A FilteredRelation needs a name. Pass it as `name=…`.", span);
}

function byName(items: readonly Named[]): Map<string, Named> {
  const stated = new Set(items.map(({ name }) => name));
  return new Map(
    items.map((item) => {
      const name = nameOf(item);
      if (item.name !== undefined || !stated.has(name)) return [name, item];
      throw new Raised(
        "ValueError",
        `This aggregate is called \`${name}\` by default, and so is another argument.`,
        item.span,
      );
    }),
  );
}

function add(query: Query, items: readonly Named[], shown: boolean): Query {
  refuseCombined(query, shown ? "annotate" : "alias");
  const named = byName(items);
  const valueNames = query.valueNames ?? (query.readsCte && []);
  return edit(query, (draft) => {
    for (const [name, { expression, span }] of named) {
      if (valueNames ? valueNames.includes(name) : query.model.member(name)) {
        const owner = valueNames ? "values() has selected" : `${query.model.name} has`;
        throw new Raised("ValueError", `${owner} a field called \`${name}\`. Give the annotation another name.`, span);
      }
      checkAlias(name, span);
      if (expression.kind === "filteredRelation") {
        const { path, condition } = expression;
        addFilteredRelation(draft, { alias: name, path, condition, span: expression.span ?? span });
      } else blaming(span, () => addAnnotation(draft, name, expression, shown));
    }
    if (![...draft.annotations].some(([name, node]) => named.has(name) && hasAggregate(node))) return;
    if (valueNames) groupBySelection(draft);
    else draft.groupBy = "selected";
  });
}

export const annotate = (query: Query, items: readonly Named[]): Query => add(query, items, true);

export const alias = (query: Query, items: readonly Named[]): Query => add(query, items, false);
