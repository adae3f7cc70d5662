import type { Operation } from "../../orm/operation";
import { type Assumptions, Survey } from "../../python";
import { AssumptionSet, stemsFrom } from "../../values/assumptions";
import { fetchOf } from "../locate/chain-values";
import type { Located } from "../locate/located";
import { SHOWN_ASSUMPTIONS } from "../report/words";
import { dryRun } from "../run/dry-run";
import type { Trace } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import { fingerprintOf } from "./fingerprint";
import { ranked } from "./ranking";

/** For one answer: how often its function is evaluated again, and the steps after which it no longer is. */
const MOST_RUNS = 16;
const MOST_STEPS = 12_000;

type Query = Extract<Located, { kind: "query" }>;

/** The conditions that it rests on. A loop is none: its other outcomes are too many to try. */
const conditionsAmong = (assumptions: Assumptions): string[] => [
  ...new Set(assumptions.flatMap(({ tag, branch }) => (tag === "condition" && branch ? branch.condition : []))),
];

/** Evaluates a query's function along other paths, to see which of them give the same statements. */
class OtherPaths {
  /** By the conditions that were flipped. Undefined where the statements differ. */
  private readonly tried = new Map<string, Assumptions | undefined>();
  private readonly limit: number;
  private readonly fingerprint: string | undefined;

  constructor(
    private readonly file: OpenFile,
    private readonly query: Query,
    dry: Trace,
    private readonly stated: Assumptions,
  ) {
    this.limit = file.project.django.py.spent + MOST_STEPS;
    this.fingerprint = fingerprintOf(dry, file.connect);
    this.tried.set("[]", stated);
  }

  /**
   * Whether every path gives the same statements while `kept` holds. Conditions may matter only together, and a path may
   * meet new ones, so this walks the whole tree of those that aren't kept.
   */
  allAgree(kept: AssumptionSet, flipped: readonly string[] = [], settled: readonly string[] = []): boolean {
    const rested = this.along(flipped);
    if (!rested) return false;
    const others = rested.filter((each) => !kept.has(each));
    const fixed = conditionsAmong([...kept]);
    if (others.some(({ tag, branch }) => tag !== "condition" || fixed.includes(branch?.condition ?? ""))) return false;
    const open = conditionsAmong(others).filter((each) => !settled.includes(each));
    return open.every((condition, index) => {
      const next = [...flipped, condition];
      // Some can't be flipped, as where the other way leads only to a `raise`.
      const before = new AssumptionSet(rested.filter(({ branch }) => branch?.condition === condition));
      if (this.along(next)?.some((each) => before.has(each)) !== false) return false;
      return this.allAgree(kept, next, [...settled, ...open.slice(0, index + 1)]);
    });
  }

  private along(flipped: readonly string[]): Assumptions | undefined {
    const key = JSON.stringify(flipped.toSorted());
    if (this.tried.has(key)) return this.tried.get(key);
    const isSpent = this.tried.size > MOST_RUNS || this.file.project.django.py.spent > this.limit;
    if (isSpent || this.fingerprint === undefined) return undefined;
    const rested = this.evaluate(flipped);
    this.tried.set(key, rested);
    return rested;
  }

  private evaluate(conditions: readonly string[]): Assumptions | undefined {
    const { file, query } = this;
    const { django } = file.project;
    const flipped = new Set([...(query.options.flipped ?? []), ...conditions]);
    const options = { ...query.options, flipped, example: query.options.example && { ...query.options.example } };
    const seen = new Survey(django.py, file.locator.source, (value) => fetchOf(django, value), options).at(query.node);
    if (!seen || seen.raised || seen.fault !== undefined || seen.note instanceof Error) return undefined;
    const { callFailure, note: fetch } = seen;
    if (callFailure !== undefined && !this.stated.some((each) => stemsFrom(each, callFailure))) return undefined;
    const trace = dryRun([...(seen.effects as readonly Operation[]), ...(fetch ? [fetch] : [])], file.connect);
    const isSame = fingerprintOf(trace, file.connect) === this.fingerprint;
    return isSame ? [...seen.assumptions, ...trace.assumptions] : undefined;
  }
}

/**
 * The assumed conditions that were shown to have no say in a query's statements, as long as its other assumptions hold.
 * One that the budget doesn't reach counts as having a say, and so does one that was flipped.
 */
export function idleConditions(file: OpenFile, located: Located, dry: Trace): Assumptions {
  if (located.kind !== "query") return [];
  const stated = [...located.assumptions, ...dry.assumptions];
  const chosen = [...(located.options.flipped ?? [])].map((each) => each.replace(/=(true|false)$/, ""));
  const candidates = conditionsAmong(ranked(stated, file.source.file)).filter((each) => !chosen.includes(each));
  if (candidates.length === 0) return [];
  const paths = new OtherPaths(file, located, dry, stated);
  let idle: Assumptions = [];
  let telling = 0;
  for (const condition of candidates) {
    const more = [
      ...idle,
      ...stated.filter(({ tag, branch }) => tag === "condition" && branch?.condition === condition),
    ];
    if (paths.allAgree(new AssumptionSet(stated.filter((each) => !more.includes(each))))) idle = more;
    // The rest would be folded, and each costs a hover another evaluation.
    else if (++telling === SHOWN_ASSUMPTIONS) break;
  }
  return idle;
}
