import { Undecidable } from "../../values/errors";
import type { Expr } from "../expressions/nodes";
import { childrenOf } from "../expressions/traverse";
import { clauseRoots } from "./parts";
import type { Query } from "./query";

const MOST_PARTS = 20_000;

/** Refuses a query too large to compile. A part counts each time it is used: a short loop can double a query at each pass. */
export function checkSize(whole: Query): void {
  let parts = 0;
  const count = (): void => {
    if (++parts > MOST_PARTS) throw new Undecidable(`the query is too large: it has more than ${MOST_PARTS} parts`);
  };
  const visitNode = (node: Expr): void => {
    count();
    if (node.kind === "subquery") visit(node.query);
    for (const child of childrenOf(node)) visitNode(child);
  };
  const visit = (query: Query): void => {
    count();
    for (const root of clauseRoots(query)) visitNode(root);
    for (const part of query.setOperation?.parts ?? []) visit(part);
    for (const cte of query.ctes) if (cte.query) visit(cte.query);
  };
  visit(whole);
}
