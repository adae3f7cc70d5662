import { column } from "../../../orm/expressions/build";
import { type Expr, isExpr, type Lookup } from "../../../orm/expressions/nodes";
import { columnsIn, isAggregate } from "../../../orm/expressions/properties";
import { childrenOf } from "../../../orm/expressions/traverse";
import { Placeholder } from "../../../orm/placeholder";
import { owns } from "../../../orm/query/from";
import type { Query } from "../../../orm/query/query";
import { type TableRef, wayTo } from "../../../orm/query/table-ref";
import type { Field } from "../../../orm/schema/field";
import type { Model } from "../../../orm/schema/model";
import { isList } from "../../../values/datum";
import { modelAt } from "./joins";
import { bare, valueKey } from "./parts";

/** A unique constraint with a condition counts too: a query on its fields is most likely written for that condition. */
export function uniqueKeys(model: Model): (readonly Field[])[] {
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
export function demands(condition: Expr): Lookup[] {
  if (condition.kind === "lookup") return [condition];
  if (condition.kind !== "where" || condition.negated) return [];
  return condition.connector === "AND" || condition.children.length === 1 ? condition.children.flatMap(demands) : [];
}

function leavesOneValue({ definition: { name }, right }: Lookup): boolean {
  if (name === "isnull") return right.kind === "plain" && right.value === true;
  if (name !== "in") return name === "exact" || name === "iexact";
  return right.kind === "plain" ? isList(right.value) && right.value.length === 1 : false;
}

/** The most rows that a query can give, as far as a slice or a list of constants for a unique column says. */
export function mostRows({ where, limit, from }: Query): number {
  const listed = demands(where).flatMap(({ definition, left, right }) => {
    const isKey = left.kind === "column" && left.ref === from.root && (left.field.primaryKey ?? left.field.unique);
    if (!isKey || definition.name !== "in") return [];
    // One unknown item may stand for a list of any length.
    const values = right.kind === "items" ? right.items.map((item) => item.kind === "plain" && item.value) : undefined;
    if (values) return values.some((value) => value === false || value instanceof Placeholder) ? [] : values.length;
    return right.kind === "plain" && isList(right.value) ? right.value.length : [];
  });
  return Math.min(typeof limit === "bigint" ? Number(limit) : Infinity, ...listed);
}

/** What can have only one value among the rows of a query that agree in some expressions. */
export class DeterminedValues {
  private readonly values = new Set<string>();
  private readonly rows = new Set<TableRef>();

  /** `rows` are tables whose row is taken as given. */
  constructor(
    private readonly query: Query,
    expressions: readonly Expr[] = [],
    rows: Iterable<TableRef> = [],
  ) {
    for (const expression of expressions) this.add(expression);
    for (const ref of rows) this.rows.add(ref);
    const conditions = [query.where, ...query.from.conditions.values()];
    const equalities = conditions.flatMap(demands).filter(leavesOneValue);
    for (let size = -1; size !== this.values.size + this.rows.size;) {
      size = this.values.size + this.rows.size;
      for (const { left, right } of equalities) if (!isExpr(right) || this.has(right)) this.add(left);
      for (const ref of query.from.refs) this.follow(ref);
    }
  }

  has(given: Expr): boolean {
    const node = bare(given);
    if (this.values.has(valueKey(node)) || isAggregate(node)) return true;
    switch (node.kind) {
      case "column":
      case "columns":
        return !node.ref || !owns(this.query.from, node.ref) || this.rows.has(node.ref);
      case "subquery":
        return columnsIn(node, true).every((each) => this.has(each));
      default:
        return childrenOf(node).every((child) => this.has(child));
    }
  }

  hasRow(ref: TableRef): boolean {
    return this.rows.has(ref);
  }

  /**
   * Whether a join has one row, or most likely has: `memberships__user=user` picks one whether or not a constraint says
   * so.
   */
  picksRow(ref: TableRef): boolean {
    return [...this.rows].some((other) => wayTo(other).includes(ref)) || this.hasOtherKey(ref);
  }

  /** Whether a joined table's row points at a known row, besides the one that it is joined to. */
  hasOtherKey(ref: TableRef): boolean {
    const link = ref.join?.hop?.far;
    const keys = modelAt(this.query, ref)?.ownColumns.filter((field) => field.relation && field !== link) ?? [];
    return keys.some((field) => this.has(column(ref, field)));
  }

  private add(expression: Expr): void {
    const node = bare(expression);
    if (node.kind === "columns" && node.ref) this.rows.add(node.ref);
    else this.values.add(valueKey(node));
  }

  private follow(ref: TableRef): void {
    const { parent, hop } = ref.join ?? {};
    const sides = hop ? [column(parent, hop.near), column(ref, hop.far)] : [];
    if (sides.some((side) => this.has(side))) for (const side of sides) this.add(side);
    const model = modelAt(this.query, ref);
    const isKnown = (key: readonly Field[]): boolean => key.every((field) => this.has(column(ref, field)));
    if (model && uniqueKeys(model).some(isKnown)) this.rows.add(ref);
  }
}
