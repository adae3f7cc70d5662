import { Undecidable } from "../errors";
import { Backtracker, type Search, type Spans } from "./backtracking";
import { findLinearly } from "./linear";
import { parsePattern, type Syntax } from "./syntax";

const STEPS_PER_CHARACTER = 50;
const FEWEST_STEPS = 20_000;
const MOST_STEPS = 5_000_000;

/**
 * A compiled pattern of Python's `re`. Nearly every search ends within a few steps a character, sooner than RE2 has
 * compiled it. One that doesn't is handed to RE2, so the time stays linear; or, where RE2 can't do it, is given up in the end.
 */
export class Pattern {
  readonly syntax: Syntax;
  private readonly backtracker: Backtracker;

  constructor(
    readonly source: string,
    flags: number,
    readonly isBytes: boolean,
  ) {
    this.syntax = parsePattern(source, flags, isBytes);
    this.backtracker = new Backtracker(this.syntax);
  }

  /** `spend` is told of the steps that it took. */
  find(search: Search, spend: (steps: number) => void): Spans | null {
    const within = (steps: number): Spans | null | undefined => {
      const budget = { steps };
      const spans = this.backtracker.find(search, budget);
      spend(steps - budget.steps);
      return spans;
    };
    const quick = FEWEST_STEPS + STEPS_PER_CHARACTER * (search.text.length - search.from);
    let spans = within(quick);
    if (spans === undefined) spans = findLinearly(this.syntax, search);
    if (spans === undefined && quick < MOST_STEPS) spans = within(MOST_STEPS);
    if (spans === undefined) throw new Undecidable("the regular expression takes too long to match");
    return spans;
  }
}
