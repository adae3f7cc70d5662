import type { Expr } from "../orm/expressions/nodes";
import { postgresLiteral } from "../orm/fields/postgres-literal";
import type { Statement } from "../orm/operation";
import { everyExpression } from "./query-parts";
import type { Tables } from "./tables/tables";
import { PreviewFailed } from "./types";

// A hover must not send a user's server whatever SQL the workspace happens to hold.

const ON_REQUEST = "so it runs on your server only through the Explain Query command";
/** PostgreSQL calls these volatile, but they change nothing. */
const HARMLESS = ["random", "gen_random_uuid", "clock_timestamp"];

function isHandWritten(node: Expr): boolean {
  if (node.kind === "raw" || node.custom) return true;
  if (node.kind === "call") return node.definition.name === "Func" || Boolean(node.subclasses?.length);
  return false;
}

export function refuseHandWritten({ kind, query }: Statement): void {
  const hasTemplate = (node: Expr): boolean => "extra" in node && node.extra?.has("template") === true;
  const nodes = query ? [...everyExpression(query)] : [];
  if (kind === "raw" || query?.extraTables.length || nodes.some((node) => isHandWritten(node) || hasTemplate(node))) {
    throw new PreviewFailed(`The query holds hand-written SQL, ${ON_REQUEST}`);
  }
}

/** Text can also get in through a lookup or a column's name. A rollback doesn't undo what some functions do. */
export async function refuseSideEffects(called: ReadonlySet<string>, tables: Tables): Promise<void> {
  const names = [...called].filter((name) => !HARMLESS.includes(name));
  if (names.length === 0) return;
  const sql = `SELECT proname FROM pg_catalog.pg_proc WHERE provolatile = 'v' AND lower(proname) = ANY(${postgresLiteral(names)})`;
  const [found] = (await tables.execute(sql, [], false)).rows;
  if (found)
    throw new PreviewFailed(`The query calls ${String(found[0])}(), which may have side effects, ${ON_REQUEST}`);
}
