import type { Param } from "../placeholder";
import type { TableRef } from "../query/table-ref";
import { type Field, type FieldType, partsOf } from "../schema/field";
import type { FunctionDefinition } from "./function";
import type {
  Arithmetic,
  Call,
  Column,
  Columns,
  Connector,
  Expr,
  Junction,
  Keyword,
  Name,
  Operand,
  Operator,
  Order,
  Plain,
  Q,
  Value,
  Where,
} from "./nodes";

export const name = (path: string): Name => ({ kind: "name", name: path });

export const value = (content: Param, output?: FieldType): Value => ({ kind: "value", value: content, output });

export const plain = (content: Param): Plain => ({ kind: "plain", value: content });

export const keyword = (path: string, operand: Operand): Keyword => ({ kind: "keyword", path, operand });

export const order = (inner: Expr, descending = false): Order => ({ kind: "order", inner, descending });

export function column(ref: TableRef | undefined, field: Field): Column | Columns {
  return { kind: field.keyParts ? "columns" : "column", ref, field };
}

/** The single columns of a composite key. */
export function keyColumns({ ref, field }: Columns): Column[] {
  return partsOf(field).map((part) => ({ kind: "column", ref, field: part }));
}

export function arithmetic(left: Expr, operator: Operator, right: Expr): Arithmetic {
  return { kind: "arithmetic", operator, left, right };
}

export function call(definition: FunctionDefinition, args: readonly Expr[], rest?: Partial<Call>): Call {
  return { kind: "call", definition, args, ...rest };
}

export function q(children: readonly Expr[], connector: Connector = "AND", negated = false): Q {
  return { kind: "q", connector, negated, children };
}

export function where(children: readonly Expr[], connector: Connector = "AND", negated = false): Where {
  return { kind: "where", connector, negated, children };
}

/** Adds a condition, flattening it where that keeps the meaning. The shape decides where brackets fall in the SQL. */
export function extend<Group extends Q | Where>(group: Group, addition: Expr, connector: Connector): Group {
  if (group.connector !== connector) return { ...group, connector, children: [group, addition] };
  const flattens = (other: Junction): boolean =>
    !other.negated && (other.connector === connector || other.children.length === 1);
  const added =
    (addition.kind === "q" || addition.kind === "where") && flattens(addition) ? addition.children : [addition];
  return { ...group, children: [...group.children, ...added] };
}

/** `left & right`, `left | right` or `left ^ right`. An empty Q is neutral under all three. */
export function connect(left: Q, connector: Connector, right: Expr): Expr {
  if (left.children.length === 0) return right;
  if (right.kind === "q" && right.children.length === 0) return left;
  return extend(extend(q([], connector), left, connector), right, connector);
}

/** `~condition`. */
export function negate(condition: Expr): Expr {
  if (condition.kind === "q") return { ...condition, negated: !condition.negated };
  return condition.kind === "not" ? condition.inner : { kind: "not", inner: condition, span: condition.span };
}

export function reverseOrder(ordering: Order): Order {
  const nulls = ordering.nulls && (ordering.nulls === "first" ? "last" : "first");
  return { ...ordering, descending: !ordering.descending, nulls };
}
