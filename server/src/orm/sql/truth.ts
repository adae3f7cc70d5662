import type { Expr } from "../expressions/nodes";
import type { Writer } from "./writer";

function isTest(node: Expr): boolean {
  if (node.kind === "wrapper" || node.kind === "not") return isTest(node.inner);
  return node.kind === "subquery" ? node.form === "exists" : ["lookup", "where", "raw"].includes(node.kind);
}

/** Whether a true-or-false expression is written as a condition by itself, rather than compared with 1 or 0. */
export function standsAlone(node: Expr, { connection, dialect }: Writer): boolean {
  if (dialect.standsAlone) return dialect.standsAlone(node);
  const storesNumbers = dialect.booleansAreNumbers && connection.release.comparesBooleansOnSqlite === true;
  return !storesNumbers || isTest(node);
}
