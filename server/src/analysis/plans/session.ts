import type { Model } from "../../orm/schema/model";
import { engineOf } from "../../scratch/engines";
import { isExpected } from "../../scratch/tables/rows";
import type { Advice, Plan, Rewrite } from "../report/plan-types";
import { costs } from "../report/plan-words";
import { MODELS } from "../rules/code/imports";
import type { OpenFile } from "../workspace/open-project";
import { Adviser, type Case, type Trial } from "./adviser";
import type { Candidate } from "./candidate";
import type { Fitted, Fitter } from "./fitting";
import { indexFix, whyNotEditable } from "./index-fix";
import { Links } from "./links";
import { POSTGRES_PLANNER } from "./postgres-planner";
import type { Planner, Setting } from "./reading";
import { alternativesOf } from "./rewrites";
import { SQLITE_PLANNER } from "./sqlite-planner";
import type { Subject } from "./subject";
import { summaryOf } from "./summary";

export interface Surroundings {
  readonly file: OpenFile;
  readonly models: readonly Model[];
  /** Absent where the rows are the user's own. */
  readonly fitter?: Fitter;
  /** Opens the file that declares a model. */
  readonly open: (name: string) => Promise<OpenFile | undefined>;
}

/** A statement that the database has planned, or its reason not to. */
export type Outcome = (Case & { readonly subject: Fitted }) | { readonly subject: Subject; readonly reason: string };

/** The index as Python, and the imports that it needs beside `models`. */
function sourceOf(candidate: Candidate): Pick<Advice, "index" | "imports"> {
  const imported = new Map<string, Set<string>>();
  const index = candidate.source((module, name) => {
    if (module === MODELS) return `models.${name}`;
    imported.set(module, (imported.get(module) ?? new Set<string>()).add(name));
    return name;
  });
  return {
    index,
    imports: Array.from(imported, ([module, names]) => `from ${module} import ${[...names].sort().join(", ")}`),
  };
}

/** The planning of some statements on one database that has their tables. */
export class PlanSession {
  readonly planner: Planner;
  readonly adviser: Adviser;

  constructor(
    private readonly setting: Setting,
    private readonly around: Surroundings,
  ) {
    const { planForm } = engineOf(setting.database.connection.vendor);
    this.planner = { rows: SQLITE_PLANNER, json: POSTGRES_PLANNER }[planForm];
    this.adviser = new Adviser(this.planner, setting);
  }

  async read(given: Subject): Promise<Outcome> {
    const { file, models, fitter } = this.around;
    try {
      const subject = (await fitter?.fit(given)) ?? { ...given, notes: [] };
      const links = new Links(subject, file, models);
      return { subject, links, before: await this.planner.read(subject, this.setting, links, false) };
    } catch (error) {
      if (!isExpected(error)) throw error;
      return { subject: given, reason: error.message };
    }
  }

  /** The other ways to write a statement that cost much less, each with the index that it needs. */
  async rewrites({ subject, before }: Case, own: Trial | undefined): Promise<Rewrite[]> {
    const rewrites: Rewrite[] = [];
    const costNow = own?.after.cost ?? before.cost;
    if (costNow < this.planner.leastCost) return [];
    for (const { title, hint, subject: other } of await alternativesOf(
      subject,
      this.around.file,
      this.setting.database,
    )) {
      const outcome = await this.read(other);
      if ("reason" in outcome) continue;
      const trial = await this.adviser.advise(outcome);
      const plan = await this.planOf(outcome, trial, []);
      const costAfter = plan.advice[0]?.costAfter ?? outcome.before.cost;
      if (costAfter * this.planner.factor <= costNow)
        rewrites.push({ title, hint, ...costs(before.cost, costAfter, this.planner.costUnit), plan });
    }
    return rewrites;
  }

  async planOf(outcome: Outcome, trial: Trial | undefined, rewrites: readonly Rewrite[]): Promise<Plan> {
    const { statement } = outcome.subject;
    const base = { sql: statement.sql, statements: [], notes: [], advice: [], rewrites };
    if ("reason" in outcome) return { ...base, nodes: [], reason: outcome.reason };
    const { subject, links, before } = outcome;
    const notes = [
      ...subject.notes,
      ...(before.isTooSlow ? ["It would take too long to run, so its numbers are estimates."] : []),
    ];
    const advice: Advice[] = [];
    for (const candidate of trial?.indexes ?? []) {
      const each = trial && (await this.adviceOf(candidate, outcome, trial));
      const obstacle = whyNotEditable(candidate.model, this.around.file.project.root);
      if (each && obstacle === undefined) advice.push(each);
      else if (each) {
        const gain = each.gain.toLowerCase();
        notes.push(
          `An index would help (${gain}), but ${obstacle ?? ""}. \`RunSQL\` can add it: \`${candidate.sql ?? ""}\``,
        );
      }
    }
    const summary = summaryOf(statement, before, this.setting);
    return { ...base, region: links.whole, nodes: before.nodes, summary, cost: before.cost, notes, advice };
  }

  private async adviceOf(candidate: Candidate, { subject, before }: Case, { after }: Trial): Promise<Advice> {
    const { model, needs } = candidate;
    const isEditable = whyNotEditable(model, this.around.file.project.root) === undefined;
    const file = isEditable && model.declaration.span ? await this.around.open(model.declaration.span.file) : undefined;
    return {
      model: model.label,
      ...sourceOf(candidate),
      ...costs(before.cost, after.cost, this.planner.costUnit),
      summary: summaryOf(subject.statement, after, this.setting),
      needs,
      fix: file && indexFix(candidate, file),
    };
  }
}
