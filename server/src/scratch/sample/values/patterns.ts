import { createContext, Script } from "node:vm";
import RandExp from "randexp";
import { pythonRegex } from "../../../values/regex";
import { randomSequence } from "../seeded";

/** Long enough that a busy machine doesn't reach it, which would change the rows. */
const MATCH_TIME_LIMIT = 1000;
const LONGEST_REPEAT = /\d{4,}\s*[,}]/;

const MOST_OUTCOMES_KEPT = 5000;

/** Tests texts against the user's regular expressions, under a time limit. */
export class PatternMatcher {
  private readonly outcomes = new Map<string, boolean | "failed">();
  /** The patterns that have failed on some text, and aren't tried on others. */
  private readonly failed = new Set<string>();
  private sandbox: { readonly script: Script; readonly context: { regex?: RegExp; text?: string } } | undefined;

  /** Undefined for a pattern that is malformed, or that backtracks for too long. */
  matches(pattern: string, text: string, flags = ""): boolean | undefined {
    if (this.failed.has(pattern)) return undefined;
    const key = JSON.stringify([pattern, text, flags]);
    const outcome = this.outcomes.get(key) ?? this.test(pattern, text, flags);
    if (this.outcomes.size > MOST_OUTCOMES_KEPT) this.outcomes.clear();
    this.outcomes.set(key, outcome);
    if (outcome !== "failed") return outcome;
    this.failed.add(pattern);
    return undefined;
  }

  /** Gives each pattern a fresh start, so that one preview's rows don't depend on the texts of an earlier one. */
  forgetFailures(): void {
    this.failed.clear();
  }

  private test(pattern: string, text: string, flags: string): boolean | "failed" {
    // Only a script can be interrupted.
    const { script, context } = (this.sandbox ??= {
      script: new Script("regex.test(text)"),
      context: createContext({}),
    });
    try {
      Object.assign(context, { regex: pythonRegex(pattern, flags), text });
      return script.runInContext(context, { timeout: MATCH_TIME_LIMIT }) === true;
    } catch {
      return "failed";
    }
  }
}

/** A text that is likely to match. */
export function exampleOf(pattern: string, index: number): string | undefined {
  if (LONGEST_REPEAT.test(pattern) || (pattern.match(/\)[*+{]/g) ?? []).length > 4) return undefined;
  const source = pattern.replace(/^\(\?[a-z]+\)|\\[AZz]/g, "").replace(/\(\?P<\w+>/g, "(");
  const random = randomSequence(`${pattern} ${index}`);
  try {
    const generator = new RandExp(source);
    generator.max = 4;
    generator.randInt = (least, most) => least + random(most - least + 1);
    return generator.gen();
  } catch {
    return undefined;
  }
}
