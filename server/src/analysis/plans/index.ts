import { bareTable } from "../../orm/ddl/names";
import { DIALECTS } from "../../orm/dialects/dialects";
import { groupBy } from "../../orm/fetch/collections";
import type { Model } from "../../orm/schema/model";
import type { Schema } from "../../orm/schema/schema";
import { engineOf, isRunnable } from "../../scratch/engines";
import { MOST_ROWS_IN_ALL, type PlanDatabase } from "../../scratch/fill/plan-database";
import type { Sizes } from "../../scratch/fill/values";
import { refuseHandWritten } from "../../scratch/hand-written";
import { outline } from "../../scratch/sql-text";
import { isExpected } from "../../scratch/tables/rows";
import { PreviewFailed } from "../../scratch/types";
import type { Run } from "../answers";
import { type ExplainOptions, SERVER_URL_VARIABLE } from "../options";
import { dataText } from "../report/data";
import type { Advice, Plan, PlanReport } from "../report/plan-types";
import { costs, figure } from "../report/plan-words";
import { startDatabases } from "../run/start-databases";
import type { Sent } from "../run/trace";
import { sourcePath } from "../workspace/files";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import type { Case, Trial } from "./adviser";
import { existingIndexes } from "./existing-indexes";
import { Fitter } from "./fitting";
import { type Outcome, PlanSession } from "./session";
import { BadSize, tableSizes } from "./sizes";
import { type Subject, subjectOf } from "./subject";

const MOST_STATEMENTS = 50;

const CAVEATS = {
  synthetic: "The rows are synthetic, so this is not the production plan.",
  snapshot: "This plan is for a copy of your SQLite file. Indexes are tried on the copy.",
  server:
    "This is your server's plan for its own tables, from plain EXPLAIN. The query is not run there, and no index is tried.",
};

/** The statements that have one SQL. The first stands for all. */
interface Group {
  readonly subject: Subject;
  readonly statements: readonly number[];
  readonly models: readonly Model[];
  /** Why it can't be planned. */
  readonly refusal?: string;
}

const noPlan = (caveat: string): PlanReport => ({
  kind: "plan",
  plans: [],
  advice: [],
  indexes: [],
  caveat,
  notes: [],
});

function groupsOf(sent: readonly [Sent, ...Sent[]], schema: Schema, mindsRawSql: boolean): Group[] {
  const { vendor } = sent[0].connection;
  // Of several models on one table, the one with the most columns makes it.
  const widestLast = schema.models
    .map(({ concrete }) => concrete)
    .sort((a, b) => a.ownColumns.length - b.ownColumns.length);
  const byTable = new Map(widestLast.map((model) => [bareTable(model, vendor).toLowerCase(), model]));
  const places = groupBy([...sent.entries()], ([, { statement }]) => statement.sql);
  return [...places.values()].map((entries): Group => {
    const subject = subjectOf(entries[0][1]);
    const { statement, connection } = subject;
    const group = { subject, statements: entries.map(([place]) => place), models: [] };
    if (connection.vendor !== vendor) return { ...group, refusal: "It goes to another kind of database" };
    try {
      if (mindsRawSql) refuseHandWritten(statement);
      const { words } = outline(statement.sql, vendor);
      return { ...group, models: [...words].flatMap((word) => byTable.get(word) ?? []) };
    } catch (error) {
      if (!(error instanceof PreviewFailed)) throw error;
      return { ...group, refusal: error.message };
    }
  });
}

/** Each index once, with the costs of all the statements that it serves. The greatest gain comes first. */
function merged(plans: readonly Plan[], unit: PlanReport["costUnit"]): Advice[] {
  const uses = plans.flatMap(({ advice, statements }) =>
    advice.map((each) => ({ each, statements, times: statements.length })),
  );
  return [...groupBy(uses, ({ each }) => each.index).values()]
    .map((same) => {
      const total = (key: "costBefore" | "costAfter"): number =>
        same.reduce((sum, { each, times }) => sum + each[key] * times, 0);
      const count = same.reduce((sum, { times }) => sum + times, 0);
      const summary = count > 1 ? `Serves ${count} statements.` : same[0].each.summary;
      const statements = same.flatMap((use) => use.statements).sort((a, b) => a - b);
      return { ...same[0].each, summary, statements, ...costs(total("costBefore"), total("costAfter"), unit) };
    })
    .sort((a, b) => b.costBefore - b.costAfter - (a.costBefore - a.costAfter));
}

async function plansOf(session: PlanSession, groups: readonly Group[], triesIndexes: boolean): Promise<Plan[]> {
  const outcomes: Outcome[] = [];
  const trials = new Map<Case, Trial>();
  for (const { subject, refusal } of groups) {
    const outcome = refusal === undefined ? await session.read(subject) : { subject, reason: refusal };
    outcomes.push(outcome);
    const trial = triesIndexes && "before" in outcome ? await session.adviser.advise(outcome) : undefined;
    if (trial && "before" in outcome) trials.set(outcome, trial);
  }
  await session.adviser.merge(trials);
  const plans: Plan[] = [];
  for (const [index, outcome] of outcomes.entries()) {
    const trial = "before" in outcome ? trials.get(outcome) : undefined;
    const rewrites = triesIndexes && "before" in outcome ? await session.rewrites(outcome, trial) : [];
    plans.push({ ...(await session.planOf(outcome, trial, rewrites)), statements: groups[index]?.statements ?? [] });
  }
  return plans;
}

/** Gives the size of each table, and what is missing from them. */
async function fill(
  database: PlanDatabase,
  models: readonly Model[],
  sizes: Sizes,
  workspace: Workspace,
): Promise<{ tables: Map<Model, number>; problems: string[] }> {
  const filled = await database.provide(models, sizes, (model, work) =>
    workspace.during(`Filling ${model.table} with ${figure(sizes(model))} rows`, work),
  );
  return {
    tables: new Map(Array.from(filled, ([model, { rows }]) => [model, rows])),
    problems: [...filled.values()].flatMap(({ problems }) => problems),
  };
}

async function planGroups(
  workspace: Workspace,
  file: OpenFile,
  sent: readonly [Sent, ...Sent[]],
  run: Run,
  options: ExplainOptions,
): Promise<PlanReport> {
  const { connection } = subjectOf(sent[0]);
  const isOnServer = options.serverStatistics === true || run.kind === "server";
  const serverUrl = isOnServer ? process.env[SERVER_URL_VARIABLE] : undefined;
  if (isOnServer && !engineOf(connection.vendor).takesServer)
    throw new PreviewFailed("a server's statistics can only be used on PostgreSQL");
  if (isOnServer && !serverUrl)
    throw new PreviewFailed(
      `no PostgreSQL server is set. Use Querysight: Set PostgreSQL Server, or \`${SERVER_URL_VARIABLE}\``,
    );
  const snapshot = run.kind === "snapshot" ? run.file : undefined;
  const data = isOnServer ? "server" : snapshot === undefined ? "synthetic" : "snapshot";
  const all = groupsOf(sent, file.project.django.schema, isOnServer && !options.allowsRawSql);
  const groups = all.slice(0, MOST_STATEMENTS);
  const models = [...new Set(groups.flatMap((group) => group.models))];
  const sizes = tableSizes(file.project, file.source.file, options.plan ?? {});
  const total = models.reduce((sum, model) => sum + sizes(model), 0);
  if (data === "synthetic" && total > MOST_ROWS_IN_ALL)
    throw new BadSize(
      `the ${models.length} tables would have ${figure(total)} rows, and the limit is ${figure(MOST_ROWS_IN_ALL)} in all`,
    );

  const database = await workspace.scratch.openForPlans({ connection, serverUrl, snapshot, signal: options.signal });
  try {
    const { tables, problems } =
      data === "synthetic"
        ? await fill(database, models, sizes, workspace)
        : { tables: new Map<Model, number>(), problems: [] };
    for (const model of data === "snapshot" ? models : []) tables.set(model, await database.count(model));
    const fitter = data === "synthetic" ? new Fitter(database, sizes, tables, options.inputs) : undefined;
    const open = (name: string): Promise<OpenFile | undefined> => workspace.open(name, options);
    const session = new PlanSession({ database, tables, isOnServer }, { file, models, fitter, open });
    const plans = await plansOf(session, groups, !isOnServer);
    const { costUnit } = session.planner;
    const cut = `Only the first ${MOST_STATEMENTS} of ${all.length} different statements are planned.`;
    return {
      kind: "plan",
      plans,
      advice: merged(plans, costUnit),
      costUnit,
      indexes: models.map((model) => ({
        model: model.name,
        table: model.table,
        rows: tables.get(model),
        indexes: existingIndexes(model),
      })),
      caveat: CAVEATS[data],
      rule: isOnServer ? undefined : session.adviser.rule,
      notes: [...problems, ...(all.length > groups.length ? [cut] : [])],
    };
  } finally {
    await database.close();
  }
}

/** Starts the database for plans in the background, unless the sizes of the tables are wrong. Then it gives their fault. */
export async function preparePlans(
  workspace: Workspace,
  file: string,
  options: ExplainOptions,
): Promise<string | undefined> {
  try {
    const project = await workspace.project(file, options);
    tableSizes(project, sourcePath(file), options.plan ?? {});
    startDatabases(workspace, { ...options, vendor: options.vendor ?? project.django.vendor() });
    return undefined;
  } catch (error) {
    if (error instanceof BadSize) return error.message;
    throw error;
  }
}

/** Plans statements at real size, and tries indexes for them all together. `run` is what gave their parameters' values. */
export async function planStatements(
  workspace: Workspace,
  file: OpenFile,
  [first, ...others]: readonly Sent[],
  run: Run,
  options: ExplainOptions,
): Promise<PlanReport> {
  if (!first) return noPlan("There is no SQL to plan.");
  const { vendor } = first.connection;
  if (!isRunnable(vendor))
    return { ...noPlan(`No plan: ${DIALECTS[vendor].title} is not run. SQLite and PostgreSQL are.`), hasFailed: true };
  if (["notAsked", "untrusted", "starting", "failed"].includes(run.kind))
    return { ...noPlan(`No plan (${dataText(run, vendor)}).`), hasFailed: true };
  try {
    return await planGroups(workspace, file, [first, ...others], run, options);
  } catch (error) {
    const isKnown = error instanceof PreviewFailed || error instanceof BadSize || isExpected(error);
    const reason = isKnown ? error.message : workspace.fault(error);
    return { ...noPlan(`No plan: ${reason.replace(/\.$/, "")}.`), hasFailed: true };
  }
}
