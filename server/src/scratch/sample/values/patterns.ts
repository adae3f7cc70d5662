import { createContext, Script } from "node:vm";
import RandExp from "randexp";
import { pythonRegex } from "../../../values/regex";
import { randomSequence } from "../scramble";

/** Long enough that a busy machine doesn't reach it, which would change the rows. */
const MATCH_TIME_LIMIT = 1000;
const LONGEST_REPEAT = /\d{4,}\s*[,}]/;

let matcher: { readonly script: Script; readonly context: { regex?: RegExp; text?: string } } | undefined;
const answers = new Map<string, boolean | undefined>();
const tooSlow = new Set<string>();

/** Undefined for a pattern that is malformed, or that backtracks for too long. */
export function matchesPattern(pattern: string, text: string, flags = ""): boolean | undefined {
  const key = JSON.stringify([pattern, text, flags]);
  if (answers.has(key) || tooSlow.has(pattern)) return answers.get(key);
  if (answers.size > 5000) answers.clear();
  // Only a script can be interrupted.
  const { script, context } = (matcher ??= { script: new Script("regex.test(text)"), context: createContext({}) });
  try {
    Object.assign(context, { regex: pythonRegex(pattern, flags), text });
    answers.set(key, script.runInContext(context, { timeout: MATCH_TIME_LIMIT }) === true);
  } catch {
    tooSlow.add(pattern);
  }
  return answers.get(key);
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
