import { watchedBy } from "./changes";
import { nextSerial } from "./serial";
import { currentEvaluation } from "./evaluation";

/**
 * Lets the evaluator try a path and take it back. Objects remember the trial that made them; a change to an older
 * object is undone when the trial ends. */
export interface Trial {
  readonly id: number;
  readonly undo: (() => void)[];
  /** Told of each change to an object that is older. */
  listener?: (() => void) | undefined;
}

/** Zero outside any trial. */
export function currentTrial(): number {
  return currentEvaluation().trial?.id ?? 0;
}

/** What a new object remembers: the trial under way, or else the evaluation, by a negative number. */
export function currentOrigin(): number {
  const { trial, origin } = currentEvaluation();
  return trial ? trial.id : origin;
}

/** Where to record how to undo a change to an object whose origin is `born`; undefined if the change stays. */
export function undoLog(born: number): (() => void)[] | undefined {
  const { trial, origin, changed } = currentEvaluation();
  if (!trial && born !== origin) changed?.add(born);
  if (!trial || trial.id === born) return undefined;
  trial.listener?.();
  return trial.undo;
}

/** Runs `work`, and tells `listener` whenever it changes something that is older than the trial under way. */
export function watchLastingChanges<T>(listener: () => void, work: () => T): T {
  const { trial } = currentEvaluation();
  if (trial) trial.listener = listener;
  try {
    return work();
  } finally {
    if (trial) trial.listener = undefined;
  }
}

/** Runs `work`, then undoes what it did to the objects that existed before. */
export function tentatively<T>(work: () => T): T {
  const inner: Trial = { id: nextSerial(), undo: [] };
  try {
    return under(inner, work);
  } finally {
    for (const undo of inner.undo.reverse()) undo();
  }
}

/** Runs `work` and takes it back. Says whether it left alone all that existed before. */
export function changesNothing(work: () => unknown): boolean {
  return tentatively(() => {
    work();
    return currentEvaluation().trial?.undo.length === 0;
  });
}

/** Runs `work` so that its changes outlive any trial under way, as a module's import must. */
export function permanently<T>(work: () => T): T {
  return under(undefined, work);
}

function under<T>(trial: Trial | undefined, work: () => T): T {
  const evaluation = currentEvaluation();
  const outer = evaluation.trial;
  evaluation.trial = trial;
  try {
    return watchedBy(undefined, work);
  } finally {
    evaluation.trial = outer;
  }
}
