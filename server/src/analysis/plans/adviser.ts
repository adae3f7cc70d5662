import { tableSql } from "../../orm/ddl/names";
import type { Model } from "../../orm/schema/model";
import { quote } from "../../orm/sql/fragment";
import { isExpected } from "../../scratch/tables/rows";
import { figure } from "../report/plan-words";
import type { Candidate } from "./candidate";
import { type Option, optionsOf } from "./candidates";
import type { Links } from "./links";
import type { Planner, Reading, Setting } from "./reading";
import type { Subject } from "./subject";

/** How far the rows that are read of its table have to fall for an index to be advised. */
const ROWS_FACTOR = 10;
/** A statement that reads fewer rows of a table is quick as it is. */
const LEAST_ROWS = 1_000;

/** A statement, and what the database does for it as things are. */
export interface Case {
  readonly subject: Subject;
  readonly links: Links;
  readonly before: Reading;
}

/** Indexes that were built, and what the database did then. */
export interface Trial {
  readonly indexes: Option;
  readonly after: Reading;
}

/** Undefined where the database doesn't tell. */
function rowsRead({ reads }: Reading, models: readonly Model[]): number | undefined {
  const counts = reads.filter(({ model }) => models.includes(model)).map(({ rows }) => rows);
  return counts.every((count) => count !== undefined) ? counts.reduce((sum, count) => sum + count, 0) : undefined;
}

/** A simpler index is better unless it leaves much more to do. */
const isAsGood = ({ after }: Trial, best: Trial, { before }: Case): boolean =>
  after.cost <= Math.max(best.after.cost * 1.5, best.after.cost + before.cost * 0.02);

const cheapest = (trials: readonly Trial[]): Trial | undefined =>
  trials.toSorted((a, b) => a.after.cost - b.after.cost)[0];

/** Builds indexes in the scratch database, and keeps those that prove themselves. */
export class Adviser {
  constructor(
    private readonly planner: Planner,
    private readonly setting: Setting,
  ) {}

  /** What an index has to achieve, in words. */
  get rule(): string {
    const { factor, costUnit } = this.planner;
    const rest =
      costUnit === "ms"
        ? `makes the statement ${factor} times as fast`
        : `cuts the cost by a factor of ${factor} and the rows read by ${ROWS_FACTOR}`;
    return `An index is advised where ${figure(LEAST_ROWS)} rows or more are read, the planner uses it, and it ${rest}.`;
  }

  async advise(given: Case): Promise<Trial | undefined> {
    const { subject, before } = given;
    // Under a LIMIT an estimate may be far too low, so the rows that were counted decide.
    const hasCounts = before.wasRun && this.planner.costUnit === "planner";
    if (before.cost < this.planner.leastCost && !hasCounts) return undefined;
    const bests: Trial[] = [];
    for (const options of optionsOf(subject)) {
      const best = await this.bestOf(options, given);
      if (best && best.after.cost < before.cost * 0.9) bests.push(best);
    }
    // Two tables may each account for half of the cost.
    const all = [...new Map(bests.flatMap(({ indexes }) => indexes).map((each) => [each.name, each])).values()];
    const joint = bests.length > 1 ? await this.trial(all, given) : undefined;
    const passing = [...bests, ...(joint ? [joint] : [])].filter((trial) => this.passes(trial, given));
    const best = cheapest(passing);
    return best && passing.find((trial) => isAsGood(trial, best, given));
  }

  /** Lets an index that one statement needs serve the others too, in place of their own, wherever it does as well. */
  async merge(trials: Map<Case, Trial>): Promise<void> {
    const advised = (): Candidate[] => [
      ...new Map([...trials.values()].flatMap(({ indexes }) => indexes).map((each) => [each.name, each])).values(),
    ];
    const overlap = (a: Candidate, b: Candidate): boolean =>
      a.name !== b.name && a.shape.terms.some(({ field }) => field === b.shape.terms[0]?.field);
    for (const index of advised().sort((a, b) => a.shape.terms.length - b.shape.terms.length)) {
      const users = [...trials].filter(([, { indexes }]) => indexes.some(({ name }) => name === index.name));
      for (const other of advised().filter((each) => overlap(index, each))) {
        const instead = new Map<Case, Trial>();
        for (const [user, own] of users) {
          const rest = own.indexes.filter(({ name }) => name !== index.name && name !== other.name);
          const trial = await this.trial([...rest, other], user);
          if (!trial || !this.passes(trial, user) || !isAsGood(trial, own, user)) break;
          instead.set(user, trial);
        }
        if (instead.size < users.length) continue;
        for (const [user, trial] of instead) trials.set(user, trial);
        break;
      }
    }
  }

  private async bestOf(options: readonly Option[], given: Case): Promise<Trial | undefined> {
    const { before } = given;
    const models = options.flat().map(({ model }) => model);
    const size = Math.max(...models.map((model) => this.setting.tables.get(model) ?? 0));
    if (Math.min(size, rowsRead(before, models) ?? size) < LEAST_ROWS) return undefined;
    const trials: Trial[] = [];
    for (const option of options) {
      const trial = await this.trial(option, given);
      if (trial) trials.push(trial);
      // Nothing that is more elaborate could then be much better.
      if (trial && trial.after.cost <= before.cost * 0.02) break;
    }
    const passing = trials.filter((trial) => this.passes(trial, given));
    const eligible = passing.length > 0 ? passing : trials;
    const best = cheapest(eligible);
    return best && eligible.find((trial) => isAsGood(trial, best, given));
  }

  private passes({ indexes, after }: Trial, { before }: Case): boolean {
    const models = indexes.map(({ model }) => model);
    const [was, is] = [rowsRead(before, models), rowsRead(after, models)];
    // What is repeated for each row is counted only where it was run.
    const readsLess = was === undefined || is === undefined || before.isTooSlow || is * ROWS_FACTOR <= was;
    return readsLess && after.cost * this.planner.factor <= before.cost;
  }

  /** With those of the indexes that the planner uses. Undefined if that is none, or one can't be built. */
  private async trial(option: Option, { subject, links }: Case): Promise<Trial | undefined> {
    const { planner, setting } = this;
    const { vendor } = subject.connection;
    const statistics = option.flatMap(({ model, name, isOnExpression }) =>
      planner.statistics(tableSql(model, vendor), quote(name), isOnExpression),
    );
    try {
      const statements = [...option.flatMap(({ sql }) => sql ?? []), ...new Set(statistics)];
      const after = await setting.database.having(statements, () => planner.read(subject, setting, links, true));
      const indexes = option.filter(({ name }) => after?.indexes.has(name));
      return after && indexes.length > 0 ? { indexes, after } : undefined;
    } catch (error) {
      if (isExpected(error)) return undefined;
      throw error;
    }
  }
}
