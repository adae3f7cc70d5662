// PostgreSQL tells how many rows a scan gives. What matters for advice is how many it looks at.
import { tableSql } from "../../orm/ddl/names";
import type { Model } from "../../orm/schema/model";
import { outline } from "../../scratch/sql-text";
import { isExpected } from "../../scratch/tables/rows";
import type { Links } from "./links";
import { descendants, explained, LEAST_COST, type Node } from "./postgres-nodes";
import type { Read, Setting } from "./reading";

/** Of a B-tree over several columns. */
const FIRST_COLUMN = `SELECT attname::text FROM pg_index
  JOIN pg_class ON pg_class.oid = indexrelid JOIN pg_am ON pg_am.oid = relam
  JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
  WHERE relname = %s AND amname = 'btree' AND indnkeyatts > 1`;

/** An index that is searched without its first column is gone through from end to end. */
async function isSwept(lookup: Node, { database, isOnServer }: Setting): Promise<boolean> {
  const { "Index Name": index, "Index Cond": condition, "Total Cost": cost } = lookup;
  if (isOnServer || index === undefined || condition === undefined || cost < LEAST_COST) return false;
  const first = (await database.run(FIRST_COLUMN, [index])).rows[0]?.[0];
  const { words } = outline(`SELECT ${String(condition)}`, database.connection.vendor);
  return typeof first === "string" && !words.has(first.toLowerCase());
}

/** For a scan that was not run. Its own estimate is of the rows that pass its filter. */
async function estimate(scan: Node, model: Model, setting: Setting): Promise<number | undefined> {
  const { "Node Type": type, "Index Cond": condition } = scan;
  if (type === "Seq Scan") return setting.tables.get(model);
  if (scan.Filter === undefined) return scan["Plan Rows"];
  if (type === "Bitmap Heap Scan") return scan.Plans?.find((each) => !each["Subplan Name"])?.["Plan Rows"];
  if (condition === undefined || setting.isOnServer) return undefined;
  try {
    const table = tableSql(model, setting.database.connection.vendor);
    return (await explained(setting, "", `SELECT 1 FROM ${table} WHERE ${String(condition)}`))["Plan Rows"];
  } catch (error) {
    // The condition names another table of the statement.
    if (isExpected(error)) return scan["Plan Rows"];
    throw error;
  }
}

/** `mayEndEarly` is for a statement that has filled its slice. */
export async function readsOf(root: Node, setting: Setting, links: Links, mayEndEarly: boolean): Promise<Read[]> {
  const subplans = descendants(root).filter((node) => node["Parent Relationship"] === "SubPlan");
  const repeated = new Set(subplans.flatMap(descendants));
  const reads: Read[] = [];
  for (const scan of descendants(root).filter((node) => node["Node Type"].includes("Scan"))) {
    const model = links.modelOf(scan["Relation Name"] ?? "");
    if (!model) continue;
    const { "Actual Rows": kept, "Actual Loops": loops, "Rows Removed by Index Recheck": rechecked = 0 } = scan;
    const removed = Number(scan["Rows Removed by Filter"] ?? 0) + rechecked;
    const lookup =
      scan["Node Type"] === "Bitmap Heap Scan" ? descendants(scan).find((each) => each["Index Name"]) : scan;
    let rows = kept === undefined ? await estimate(scan, model, setting) : Math.round((kept + removed) * (loops ?? 1));
    if (lookup && loops !== 0 && !mayEndEarly && (await isSwept(lookup, setting))) rows = setting.tables.get(model);
    const isRepeated = loops === undefined ? repeated.has(scan) : loops > 1;
    reads.push({ model, index: lookup?.["Index Name"], rows, isRepeated });
  }
  return reads;
}
