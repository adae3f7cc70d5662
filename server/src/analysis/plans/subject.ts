import type { Connection } from "../../orm/connection";
import type { Expr } from "../../orm/expressions/nodes";
import type { Statement } from "../../orm/operation";
import { ownExpressions } from "../../orm/query/parts";
import type { Query } from "../../orm/query/query";
import type { Datum } from "../../values/datum";
import type { Sent } from "../run/trace";

/** A statement to plan. */
export interface Subject {
  /** What the code sends. A rewrite has another `statement` than that. */
  readonly sent: Sent;
  readonly statement: Statement;
  /** One for each parameter. */
  readonly values: readonly Datum[];
  /** Writing SQL on it leaves no mark on the answer. */
  readonly connection: Connection;
}

export function subjectOf(sent: Sent): Subject {
  const silent = { assume: () => undefined, offer: undefined, probe: undefined, history: undefined };
  const values = sent.parameters.map(({ value = null }) => value);
  return { sent, statement: sent.statement, values, connection: { ...sent.connection, ...silent } };
}

/** One SELECT of a statement, or its UPDATE or DELETE, and the queries around that, innermost first. */
export interface Part {
  readonly query: Query;
  readonly around: readonly Query[];
}

export function partsOf({ query }: Statement): Part[] {
  const parts = new Map<Query, Part>();
  const visit = (each: Query, around: readonly Query[]): void => {
    if (parts.has(each)) return;
    parts.set(each, { query: each, around });
    const inner = [
      ...ownExpressions(each).flatMap((node) => (node.kind === "subquery" ? node.query : [])),
      ...(each.setOperation?.parts ?? []),
      ...each.ctes.flatMap((cte) => cte.query ?? []),
    ];
    for (const query of inner) visit(query, [each, ...around]);
  };
  if (query) visit(query, []);
  return [...parts.values()];
}

/** What an annotation's name or a wrapper stands for. */
export function unwrapped(node: Expr): Expr {
  return node.kind === "selected" ? unwrapped(node.source) : node.kind === "wrapper" ? unwrapped(node.inner) : node;
}

/** The conditions that must all hold. */
export function conjunctsOf(node: Expr): Expr[] {
  const isAll = node.kind === "where" && !node.negated && (node.connector === "AND" || node.children.length === 1);
  return isAll ? node.children.flatMap(conjunctsOf) : [node];
}
