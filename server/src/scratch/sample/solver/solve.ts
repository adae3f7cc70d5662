import { isExpected } from "../../tables/rows";
import { randomSequence } from "../seeded";
import type { Dataset } from "../dataset";
import { Unsolvable } from "./cells";
import { CONDITIONS } from "./conditions";
import { Problem, type Setting } from "./problem";
import { materialize } from "./materialize";

const MOST_ATTEMPTS = 24;
/** The first attempts revise the latest pick, which is the likeliest to be at fault. Later ones pick at random. */
const ORDERLY_ATTEMPTS = 8;

interface Pick {
  readonly taken: number;
  readonly count: number;
}

function revised(picks: readonly Pick[]): number[] | undefined {
  const last = picks.findLastIndex(({ taken, count }) => taken + 1 < count);
  return last < 0
    ? undefined
    : picks.slice(0, last + 1).map(({ taken }, index) => (index === last ? taken + 1 : taken));
}

/** The dataset with the rows that `describe` asks for. Undefined if no attempt finds any. */
export function solve(
  setting: Setting,
  describe: (problem: Problem) => void,
  mostAttempts = MOST_ATTEMPTS,
): Dataset | undefined {
  const { variant = 0 } = setting;
  const random = randomSequence(String(variant));
  let planned: readonly number[] | undefined = [];
  for (let attempt = 0; attempt < mostAttempts && planned; attempt++) {
    const picks: Pick[] = [];
    const isOrderly = attempt < ORDERLY_ATTEMPTS;
    const problem = new Problem(setting, CONDITIONS, setting.dataset.copy(), (count) => {
      const taken = isOrderly ? (planned?.[picks.length] ?? 0) : random(count);
      picks.push({ taken, count });
      return (taken + (variant < 3 ? variant : variant * (picks.length + 1) + (variant >> (picks.length % 3)))) % count;
    });
    try {
      describe(problem);
      materialize(problem);
      return problem.dataset;
    } catch (error) {
      if (!(error instanceof Unsolvable || isExpected(error))) throw error;
    }
    if ((setting.budget?.tests ?? 0) < 0) break;
    if (isOrderly) planned = revised(picks);
  }
  return undefined;
}
