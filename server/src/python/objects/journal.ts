import { watchedBy } from "./changes";

/**
 * Lets the evaluator try a path and take it back. Objects remember the trial that made them; a change to an older
 * object is undone when the trial ends. Evaluation is synchronous, so one journal serves every interpreter.
 */
interface Trial {
  readonly id: number;
  readonly undo: (() => void)[];
}

let trial: Trial | undefined;
let trials = 0;

/** Zero outside any trial. */
export function currentTrial(): number {
  return trial?.id ?? 0;
}

/** Where to record how to undo a change to an object made in trial `born`; undefined if the change stays. */
export function undoLog(born: number): (() => void)[] | undefined {
  return trial && trial.id !== born ? trial.undo : undefined;
}

/** Runs `work`, then undoes what it did to the objects that existed before. */
export function tentatively<T>(work: () => T): T {
  const outer = trial;
  const inner: Trial = { id: ++trials, undo: [] };
  trial = inner;
  try {
    return watchedBy(undefined, work);
  } finally {
    trial = outer;
    for (const undo of inner.undo.reverse()) undo();
  }
}

/** Runs `work` so that its changes outlive any trial under way, as a module's import must. */
export function permanently<T>(work: () => T): T {
  const outer = trial;
  trial = undefined;
  try {
    return watchedBy(undefined, work);
  } finally {
    trial = outer;
  }
}
