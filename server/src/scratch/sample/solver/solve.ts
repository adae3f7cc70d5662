import { isExpected } from "../../tables/rows";
import { randomSequence } from "../scramble";
import type { World } from "../world";
import { Unsolvable } from "./cells";
import { Puzzle, type Setting } from "./puzzle";
import { settle } from "./settle";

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

/** The world with the rows that `describe` asks for. Undefined if no attempt finds any. */
export function solve(
  setting: Setting,
  describe: (puzzle: Puzzle) => void,
  mostAttempts = MOST_ATTEMPTS,
): World | undefined {
  const { variant = 0 } = setting;
  const random = randomSequence(String(variant));
  let planned: readonly number[] | undefined = [];
  for (let attempt = 0; attempt < mostAttempts && planned; attempt++) {
    const picks: Pick[] = [];
    const isOrderly = attempt < ORDERLY_ATTEMPTS;
    const puzzle = new Puzzle(setting, setting.world.copy(), (count) => {
      const taken = isOrderly ? (planned?.[picks.length] ?? 0) : random(count);
      picks.push({ taken, count });
      return (taken + (variant < 3 ? variant : variant * (picks.length + 1) + (variant >> (picks.length % 3)))) % count;
    });
    try {
      describe(puzzle);
      settle(puzzle);
      return puzzle.world;
    } catch (error) {
      if (!(error instanceof Unsolvable || isExpected(error))) throw error;
    }
    if ((setting.budget?.tests ?? 0) < 0) break;
    if (isOrderly) planned = revised(picks);
  }
  return undefined;
}
