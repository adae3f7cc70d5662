import { column } from "../../../orm/expressions/build";
import { type Expr, isExpr, type Lookup } from "../../../orm/expressions/nodes";
import { columnsIn, isAggregate } from "../../../orm/expressions/properties";
import { childrenOf } from "../../../orm/expressions/traverse";
import type { Query } from "../../../orm/query/query";
import type { Field } from "../../../orm/schema/field";
import type { Model } from "../../../orm/schema/model";
import { isList } from "../../../values/datum";
import { modelAt, routeTo } from "./joins";
import { bare, valueKey } from "./parts";

/** A unique constraint with a condition counts too: a query on its fields is most likely written for that condition. */
function uniqueKeys(model: Model): (readonly Field[])[] {
  const { uniqueTogether = [], constraints = [] } = model.declaration;
  const named = constraints.flatMap((each) => (each.kind === "unique" && each.fields.length > 0 ? [each.fields] : []));
  return [
    model.keyFields,
    ...model.ownColumns.filter(({ unique }) => unique).map((field) => [field]),
    ...[...uniqueTogether, ...named].map((names) => names.flatMap((name) => model.field(name) ?? [])),
    ...(model.madeFor ? [model.ownColumns.filter(({ relation }) => relation)] : []),
  ];
}

/** The lookups that hold in every row. */
function demands(condition: Expr | undefined): Lookup[] {
  if (condition?.kind === "lookup") return [condition];
  if (condition?.kind !== "where" || condition.negated) return [];
  return condition.connector === "AND" || condition.children.length === 1 ? condition.children.flatMap(demands) : [];
}

function leavesOneValue({ definition: { name }, right }: Lookup): boolean {
  if (name === "isnull") return right.kind === "plain" && right.value === true;
  if (name !== "in") return name === "exact" || name === "iexact";
  return right.kind === "plain" ? isList(right.value) && right.value.length === 1 : false;
}

/** What can have only one value among the rows of a query that agree in some expressions. */
export class DeterminedValues {
  private readonly values = new Set<string>();
  private readonly rows = new Set<string>();

  /** `rows` are aliases whose row is taken as given. */
  constructor(
    private readonly query: Query,
    expressions: readonly Expr[] = [],
    rows: Iterable<string> = [],
  ) {
    for (const expression of expressions) this.add(expression);
    for (const alias of rows) this.rows.add(alias);
    const conditions = [query.where, ...[...query.sources.values()].map(({ join }) => join?.condition)];
    const equalities = conditions.flatMap(demands).filter(leavesOneValue);
    for (let size = -1; size !== this.values.size + this.rows.size;) {
      size = this.values.size + this.rows.size;
      for (const { left, right } of equalities) if (!isExpr(right) || this.has(right)) this.add(left);
      for (const alias of query.sources.keys()) this.follow(alias);
    }
  }

  has(given: Expr): boolean {
    const node = bare(given);
    if (this.values.has(valueKey(node)) || isAggregate(node)) return true;
    switch (node.kind) {
      case "column":
      case "columns":
        return node.alias === undefined || !this.query.sources.has(node.alias) || this.rows.has(node.alias);
      case "subquery":
        return columnsIn(node, true).every((each) => this.has(each));
      default:
        return childrenOf(node).every((child) => this.has(child));
    }
  }

  hasRow(alias: string): boolean {
    return this.rows.has(alias);
  }

  /**
   * Whether a join has one row, or most likely has: `memberships__user=user` picks one whether or not a constraint says
   * so.
   */
  picksRow(alias: string): boolean {
    const { query } = this;
    const link = query.sources.get(alias)?.join?.hop?.far;
    const keys = modelAt(query, alias)?.ownColumns.filter((field) => field.relation && field !== link) ?? [];
    const isBelow = (other: string): boolean => routeTo(query, other).includes(alias);
    return [...this.rows].some(isBelow) || keys.some((field) => this.has(column(alias, field)));
  }

  private add(expression: Expr): void {
    const node = bare(expression);
    if (node.kind === "columns" && node.alias !== undefined) this.rows.add(node.alias);
    else this.values.add(valueKey(node));
  }

  private follow(alias: string): void {
    const { parent, hop } = this.query.sources.get(alias)?.join ?? {};
    const sides = hop ? [column(parent, hop.near), column(alias, hop.far)] : [];
    if (sides.some((side) => this.has(side))) for (const side of sides) this.add(side);
    const model = modelAt(this.query, alias);
    const isKnown = (key: readonly Field[]): boolean => key.every((field) => this.has(column(alias, field)));
    if (model && uniqueKeys(model).some(isKnown)) this.rows.add(alias);
  }
}
