// For a longer search: INCREMENTAL_STEPS=2000 INCREMENTAL_SEED=7. INCREMENTAL_SHRINK=1 cuts a failure down to the steps
// that it needs.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { afterAll, expect, test } from "vitest";
import type { Analysis } from "../../../server/src/analysis";
import { Random } from "../../support/random";
import { changeAtRandom, restore } from "./changes";
import { Editor } from "./editor";
import { overviewFor, type Question, questionsFor } from "./questions";

const { INCREMENTAL_SEED = "1", INCREMENTAL_STEPS = "30", INCREMENTAL_SHRINK, INCREMENTAL_STRICT } = process.env;
const STEPS_PER_RUN = 15;

const folder = realpathSync(mkdtempSync(path.join(tmpdir(), "querysight-")));
const root = path.join(folder, "site");
afterAll(() => rmSync(folder, { recursive: true }));

interface Difference {
  /** The seeds of the steps that led to it. */
  readonly steps: readonly string[];
  readonly story: string;
  readonly kept: unknown;
  readonly fresh: unknown;
}

interface Outcome {
  readonly difference?: Difference;
  /** The steps after which only the overview could be compared. */
  readonly limited: number;
}

async function answersOf(analysis: Analysis, questions: readonly Question[]): Promise<Map<string, unknown>> {
  const answers = new Map<string, unknown>();
  for (const question of questions) answers.set(question.title, await question.ask(analysis));
  return answers;
}

/**
 * The long-lived analysis is asked in a random order, and often only in part, so that a change meets work that is half
 * done. The fresh one reads all models first.
 *
 * A module that Django does not import as it starts may still define or patch a model, or register a lookup, which
 * takes effect once a question runs it. Even a fresh analysis then answers by what it was asked before. In such a state
 * only the overview is compared, and the next step restores files.
 * INCREMENTAL_STRICT=1 compares everything there too.
 */
async function play(steps: readonly string[]): Promise<Outcome> {
  const editor = new Editor(root);
  await answersOf(editor.analysis, questionsFor(editor));
  let [limited, hasLateEffects] = [0, false];
  for (const [index, seed] of steps.entries()) {
    const random = new Random(seed);
    (hasLateEffects ? restore : changeAtRandom)(editor, random);
    const [overview, all] = [overviewFor(editor), questionsFor(editor)];
    const share = random.pick([1, 0.3, 0.3, 0.03]);
    const some = random.shuffled([...overview, ...all.filter(() => random.chance(100 * share))]);
    const analysis = editor.fresh();
    const atFirst = await answersOf(analysis, overview);
    const inOrder = all.filter((question) => some.includes(question));
    const expected = new Map([...atFirst, ...(await answersOf(analysis, inOrder))]);
    hasLateEffects = !INCREMENTAL_STRICT && !isDeepStrictEqual(await answersOf(analysis, overview), atFirst);
    if (hasLateEffects) limited++;

    const asked = hasLateEffects ? overview : some.filter((question) => share > 0.1 || !overview.includes(question));
    const answers = await answersOf(editor.analysis, asked);
    editor.log.push(`  (${answers.size} questions)`);
    expect(editor.faults, editor.log.join("\n")).toEqual([]);
    for (const [title, kept] of answers) {
      const fresh = expected.get(title);
      if (isDeepStrictEqual(kept, fresh)) continue;
      const story = [...editor.log, title].join("\n");
      return { difference: { steps: steps.slice(0, index + 1), story, kept, fresh }, limited };
    }
  }
  return { limited };
}

/** Drops ever shorter stretches of steps, for as long as some answer still differs. */
async function shrunk(found: Difference): Promise<Difference> {
  let least = (await play(found.steps.slice(-1))).difference ?? found;
  for (let size = least.steps.length >> 1; size > 0; size >>= 1) {
    for (let start = 0; start + size < least.steps.length;) {
      const { difference } = await play(least.steps.toSpliced(start, size));
      if (difference) least = difference;
      else start += size;
    }
  }
  return least;
}

test("the project that is edited starts sound", async () => {
  const editor = new Editor(root);
  const { problems, models } = await editor.analysis.project(editor.pathOf("queries.py"), editor.options);
  expect(problems).toEqual([]);
  expect(models.rows.filter((row) => row.at(-1)?.startsWith("incomplete"))).toEqual([]);
  expect(models.rows.map(([label]) => label)).toEqual(expect.arrayContaining(["labels.Label", "blog.Archive"]));
  const explained = questionsFor(editor).filter(({ title }) => /^explain \w+\.objects\.all\(\)$/.test(title));
  for (const question of explained) expect(JSON.stringify(await question.ask(editor.analysis))).toContain("SELECT");
  expect(JSON.stringify([...(await answersOf(editor.analysis, overviewFor(editor)))])).toContain("icontains");
});

const runs = Array.from({ length: Math.ceil(Number(INCREMENTAL_STEPS) / STEPS_PER_RUN) }, (_, run) => run + 1);

test.each(runs)("after each random change, the answers are those of a fresh analysis: run %i", async (run) => {
  const steps = Array.from({ length: STEPS_PER_RUN }, (_, step) => `${INCREMENTAL_SEED}.${run}.${step}`);
  const { difference: found, limited } = await play(steps);
  const difference = found && INCREMENTAL_SHRINK ? await shrunk(found) : found;
  expect(difference?.kept, difference?.story).toStrictEqual(difference?.fresh);
  expect(limited).toBeLessThan(STEPS_PER_RUN / 2);
});
