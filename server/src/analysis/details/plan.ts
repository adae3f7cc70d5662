import { isIndexed } from "../../orm/ddl/indexes";
import { DIALECTS } from "../../orm/dialects/dialects";
import type { Statement } from "../../orm/operation";
import type { Model } from "../../orm/schema/model";
import { engineOf, isRunnable } from "../../scratch/engines";
import { type Datum, isList, isMapping } from "../../values/datum";
import { parseJson } from "../../values/json";
import { pythonStr } from "../../values/repr";
import type { Run, Vendor } from "../answers";
import type { ExplainOptions } from "../options";
import { writtenRefs } from "../../orm/query/from";
import { queriesIn } from "../../orm/query/parts";
import { dataText } from "../report/data";
import type { Plan, PlanNode, PlanReport } from "../report/types";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { runQuery } from "../follow/to-query";
import type { Located } from "../locate";
import type { Watcher, LiveDatabase } from "../run/live-database";
import type { Sent } from "../run/trace";

const MOST_STATEMENTS = 10;
const POSTGRES_DETAILS = [
  "Index Cond",
  "Recheck Cond",
  "Hash Cond",
  "Merge Cond",
  "Join Filter",
  "Filter",
  "Rows Removed by Filter",
  "Sort Key",
  "Group Key",
];

type Rows = readonly (readonly Datum[])[];

function explaining(statement: Statement, vendor: Vendor): Statement {
  const sql = `${engineOf(vendor).explain(statement.kind)} ${statement.sql}`;
  return { ...statement, sql, columns: undefined, rowsRead: undefined };
}

/** Each row is a node's id, its parent's id, an unused number and its text. */
function sqliteNodes(rows: Rows, parent: Datum = 0n): PlanNode[] {
  return rows.flatMap(([id, above, , detail]) => {
    if (above !== parent || id === undefined) return [];
    const label = pythonStr(detail ?? "");
    const access =
      /^SEARCH /.test(label) && !label.includes("AUTOMATIC")
        ? "index"
        : /^(SCAN (?!CONSTANT)|SEARCH )/.test(label)
          ? "scan"
          : undefined;
    return { label, access, details: [], children: sqliteNodes(rows, id) };
  });
}

function postgresNode(node: Datum | undefined): PlanNode[] {
  if (!isMapping(node)) return [];
  const text = (key: string): string | undefined => {
    const value = node.get(key);
    return value === undefined ? undefined : isList(value) ? value.map(pythonStr).join(", ") : pythonStr(value);
  };
  const after = (word: string, key: string): string[] => (node.has(key) ? [word, text(key) ?? ""] : []);
  const number = (key: string): number | undefined => (node.has(key) ? Number(text(key)) : undefined);
  const [type = "", join, loops] = [text("Node Type"), text("Join Type"), number("Actual Loops") ?? 1];
  const [rows, time, children] = [number("Actual Rows"), number("Actual Total Time"), node.get("Plans")];
  return [
    {
      label: [
        type,
        ...(join ? [`(${join.toLowerCase()})`] : []),
        ...after("using", "Index Name"),
        ...after("on", "Relation Name"),
      ].join(" "),
      access: type === "Seq Scan" ? "scan" : type.includes("Index") ? "index" : undefined,
      details: POSTGRES_DETAILS.flatMap((key) => (node.has(key) ? `${key}: ${text(key) ?? ""}` : [])),
      // PostgreSQL gives the mean of each loop.
      rows: rows === undefined ? undefined : Math.round(rows * loops),
      milliseconds: time === undefined ? undefined : time * loops,
      children: isList(children) ? children.flatMap(postgresNode) : [],
    },
  ];
}

function postgresNodes(rows: Rows): PlanNode[] {
  const cell = rows[0]?.[0] ?? null;
  const plans = typeof cell === "string" ? parseJson(cell) : cell;
  return isList(plans) ? plans.flatMap((plan) => (isMapping(plan) ? postgresNode(plan.get("Plan")) : [])) : [];
}

function indexesOf(model: Model): string[] {
  const { indexes = [], uniqueTogether = [], constraints = [] } = model.declaration;
  const others = model.ownColumns.filter((field) => field !== model.pk);
  const unique = [
    ...others.filter((field) => field.unique).map(({ name }) => [name]),
    ...uniqueTogether,
    ...constraints.flatMap((each) =>
      each.kind === "unique" ? [each.fields.length > 0 ? each.fields : [each.name]] : [],
    ),
  ];
  const plain = others.filter((field) => !field.unique && isIndexed(field));
  const names = (fields: readonly string[]): string => `\`${fields.join(", ")}\``;
  return [
    `${names(model.keyFields.map(({ name }) => name))} (primary key)`,
    ...unique.map((fields) => `${names(fields)} (unique)`),
    ...plain.map(({ name }) => names([name])),
    ...indexes.map(({ fields, name = "", method, condition }) => {
      const kinds = [method ?? [], condition ? "partial" : []].flat();
      return names(fields.length > 0 ? fields : [name]) + (kinds.length > 0 ? ` (${kinds.join(", ")})` : "");
    }),
  ];
}

function modelsOf({ query }: Statement): Model[] {
  return (query ? queriesIn(query) : []).flatMap(({ from, model }) =>
    writtenRefs(from).flatMap(({ table }) => model.schema.withTable(table) ?? []),
  );
}

function caveatOf({ kind }: Run): string {
  if (kind === "server") return "This is your server's plan for its own tables, as they are now.";
  const data =
    kind === "snapshot"
      ? "a copy of your SQLite file"
      : kind === "sample"
        ? "a few rows of sample data"
        : "small scratch tables";
  return `This plan is for ${data}. It is not the production plan: with other rows and statistics, a database chooses differently.`;
}

class Planner implements Watcher {
  readonly plans: Plan[] = [];
  readonly models = new Set<Model>();

  constructor(
    private readonly database: LiveDatabase,
    private readonly vendor: Vendor,
  ) {}

  before({ statement }: Pick<Sent, "statement">): void {
    const { plans, vendor } = this;
    if (plans.length === MOST_STATEMENTS) return;
    for (const model of modelsOf(statement)) this.models.add(model);
    const executed = this.database.aside(explaining(statement, vendor));
    if (executed instanceof Error) plans.push({ nodes: [], reason: executed.message });
    else plans.push({ nodes: { rows: sqliteNodes, json: postgresNodes }[engineOf(vendor).planForm](executed.rows) });
  }
}

/** What the database says it would do for each statement. */
export async function planOf(
  workspace: Workspace,
  file: OpenFile,
  located: Located,
  options: ExplainOptions,
): Promise<PlanReport> {
  const [first] = located.kind === "unknown" ? [] : located.operations;
  if (!first) return { kind: "plan", plans: [], indexes: [], caveat: "There is no SQL to plan." };
  const { vendor } = file.connect(first, () => undefined);
  if (!isRunnable(vendor)) {
    return {
      kind: "plan",
      plans: [],
      indexes: [],
      caveat: `There is no plan, since ${DIALECTS[vendor].title} is not run.`,
    };
  }
  const { run: data, result } = await runQuery(
    workspace,
    file,
    located,
    options,
    (database) => new Planner(database, vendor),
  );
  const { plans = [], models = [] } = result?.watcher ?? {};
  const indexes = [...models].map((model) => ({ model: model.name, table: model.table, indexes: indexesOf(model) }));
  return { kind: "plan", plans, indexes, caveat: result ? caveatOf(data) : `No plan (${dataText(data, vendor)}).` };
}
