import type { Expr } from "../../orm/expressions/nodes";
import { descendants } from "../../orm/expressions/traverse";
import { newQuery, type Query } from "../../orm/query/query";
import { filter } from "../../orm/query/steps";
import type { Constraint } from "../../orm/schema/declaration";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { ifPossible } from "../tables/rows";

/** Columns that no two rows share. With a condition, among the rows that meet it. */
export interface UniqueSet {
  readonly fields: readonly Field[];
  readonly condition?: Query;
}

/** What the rows of one table must respect. Conditions are the `where` of a query on the model. */
export interface ModelRules {
  /** The primary key comes first. */
  readonly uniqueSets: readonly UniqueSet[];
  readonly checks: readonly Query[];
}

function namesIn(expressions: readonly Expr[]): string[] {
  return expressions.flatMap((each) => descendants(each)).flatMap((node) => (node.kind === "name" ? node.name : []));
}

/** Rows that differ in the columns of an expression are taken to differ in the expression. */
function distinctNames(constraint: Exclude<Constraint, { kind: "check" }>): string[] {
  return constraint.kind === "unique"
    ? [...constraint.fields, ...namesIn(constraint.expressions)]
    : namesIn(constraint.expressions.map(({ expression }) => expression));
}

export function rulesOf(model: Model): ModelRules {
  const { uniqueTogether = [], constraints = [] } = model.declaration;
  const bound = (condition: Expr | undefined): Query | undefined =>
    condition && ifPossible(() => filter(newQuery(model), condition));
  const columns = (names: readonly string[]): Field[] =>
    model.ownColumns.filter((field) => !field.generated && names.some((name) => model.field(name) === field));
  const sets: UniqueSet[] = [
    { fields: model.keyFields },
    ...model.ownColumns
      .filter((field) => field.unique && field !== model.pk)
      .map(({ name }) => ({ fields: columns([name]) })),
    ...uniqueTogether.map((names) => ({ fields: columns(names) })),
    ...constraints.flatMap((each) =>
      each.kind === "check" ? [] : { fields: columns(distinctNames(each)), condition: bound(each.condition) },
    ),
  ];
  return {
    uniqueSets: sets.filter(({ fields }) => fields.length > 0),
    checks: constraints.flatMap((each) => (each.kind === "check" ? (bound(each.condition) ?? []) : [])),
  };
}
