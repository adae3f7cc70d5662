import type { RawResult } from "../../scratch/messages";
import { outline } from "../../scratch/sql-text";
import type { PlanNode } from "../report/plan-types";
import type { Links } from "./links";
import { type Planner, type Read, type Reading, type Setting, withCostliest } from "./reading";
import type { Subject } from "./subject";

/** A statement is timed this often, or until the runs have taken this many milliseconds. The quickest counts. */
const [RUNS, MOST_TIME] = [5, 300];
/** For a statement that would take too long to time: more pairs of rows than these, and the time of one. */
const [MOST_PAIRS, MILLISECONDS_FOR_A_ROW] = [20_000_000, 0.00005];
const ACCESS =
  /^(SCAN|SEARCH) (?!CONSTANT ROW)(.+?)(?= USING | LEFT-JOIN| EXISTS| VIRTUAL |$)(?:.*? USING (?:COVERING )?INDEX (.+?)(?= \(| LEFT-JOIN|$))?/;

/** Each row is a node's id, its parent's id, an unused number and its text. */
function nodesOf(rows: RawResult["rows"], links: Links, parent = 0): PlanNode[] {
  return rows.flatMap(([id, above, , detail]) => {
    if (Number(above) !== parent) return [];
    const label = String(detail);
    const [, verb, alias] = ACCESS.exec(label) ?? [];
    const access = verb === "SEARCH" && !label.includes("AUTOMATIC") ? "index" : verb ? "scan" : undefined;
    const clause = (["order", "group", "distinct"] as const).find((each) => label.includes(` ${each.toUpperCase()}`));
    const region = alias === undefined ? clause && links.ofClause(clause) : links.ofTable(alias);
    const children = nodesOf(rows, links, Number(id));
    return { label, access, details: [], region: region ?? links.whole, python: links.excerpt(region), children };
  });
}

function readsOf(nodes: readonly PlanNode[], tables: Setting["tables"], links: Links, isRepeated = false): Read[] {
  return nodes.flatMap(({ label, access, children }) => {
    const [, , alias = "", index] = ACCESS.exec(label) ?? [];
    const model = links.modelOf(alias);
    const inner = readsOf(children, tables, links, isRepeated || label.startsWith("CORRELATED"));
    if (!model) return inner;
    const read = access === "scan" ? { rows: tables.get(model), index } : { index: index ?? "the primary key" };
    return [{ model, isRepeated, ...read }, ...inner];
  });
}

async function timed({ statement, values, connection }: Subject, { database }: Setting): Promise<RawResult> {
  const run = (): Promise<RawResult> => database.run(statement.sql, values);
  const { mayWrite } = outline(statement.sql, connection.vendor);
  const runs: RawResult[] = [];
  for (let spent = 0; runs.length < RUNS && spent < MOST_TIME; spent += runs.at(-1)?.milliseconds ?? 0) {
    const result = mayWrite ? await database.having([], run) : await run();
    if (result) runs.push(result);
  }
  return runs.reduce((best, each) => ((each.milliseconds ?? 0) < (best.milliseconds ?? 0) ? each : best));
}

/** SQLite tells neither costs nor rows, so the cost is the time that a statement takes. */
export const SQLITE_PLANNER: Planner = {
  costUnit: "ms",
  // Higher than for a cost, since a time varies, and no count of rows backs it.
  factor: 5,
  leastCost: 0.25,
  statistics: (_, index) => [`ANALYZE ${index}`],
  async read(subject, setting, links): Promise<Reading> {
    const { statement, values } = subject;
    const { rows } = await setting.database.run(`EXPLAIN QUERY PLAN ${statement.sql}`, values);
    const nodes = nodesOf(rows, links);
    const scans = readsOf(nodes, setting.tables, links);
    const sorts = rows.some(([, , , label]) => /TEMP B-TREE FOR (ORDER|GROUP)/.test(String(label)));
    const limit = typeof statement.query?.limit === "bigint" && !sorts ? Number(statement.query.limit) : Infinity;
    const most = (isRepeated: boolean): number =>
      Math.max(0, ...scans.map((each) => (each.isRepeated === isRepeated ? (each.rows ?? 0) : 0)));
    const pairs = Math.min(most(false), limit) * most(true);
    const isTooSlow = pairs > MOST_PAIRS;
    const result = isTooSlow || statement.kind === "insert" ? undefined : await timed(subject, setting);
    const returned = result && (result.columns.length > 0 ? result.rowCount : result.changed);
    // A scan that has filled its slice may have ended anywhere.
    const endsEarly = returned === limit && !/^SELECT (COUNT|SUM|AVG)\(/.test(statement.sql);
    const weight = ({ label, access }: PlanNode): number => {
      const model = access === "scan" ? links.modelOf(ACCESS.exec(label)?.[2] ?? "") : undefined;
      return (model && setting.tables.get(model)) ?? 0;
    };
    return {
      nodes: withCostliest(nodes, weight),
      cost: result?.milliseconds ?? pairs * MILLISECONDS_FOR_A_ROW,
      reads: endsEarly ? scans.map((each) => ({ ...each, rows: undefined })) : scans,
      indexes: new Set(scans.flatMap(({ index }) => index ?? [])),
      returned,
      wasRun: result !== undefined,
      isTooSlow,
    };
  },
};
