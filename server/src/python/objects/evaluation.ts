import type { DateTime } from "../../values/datetime";
import type { Raised } from "../../values/errors";
import type { Frame } from "../runtime/frame";
import type { Cause, Tracer } from "../runtime/tracer";
import type { SurveyOptions } from "../survey";
import type { Range, SourceFile } from "../syntax/ast";
import type { Assumptions } from "./assumptions";
import type { Changes } from "./changes";
import type { Trial } from "./journal";
import type { Namespace } from "./namespace";
import { nextSerial } from "./serial";
import type { UserFunction } from "./value";

/** Something that the program does to the outside world, and what it takes for it to happen. */
export interface Effect {
  readonly effect: unknown;
  readonly assumptions: Assumptions;
  /** Where it happens, if the code is traced. */
  readonly cause?: Cause;
}

/** One run of some code: of a module, or of a function that is asked about. None of this outlives it. */
export class Evaluation {
  /** What the objects remember that it makes outside any trial. It is negative, unlike a trial's id. */
  readonly origin = -nextSerial();
  /** For an import: the origins of the objects of others that it has changed for good. */
  changed: Set<number> | undefined = undefined;
  /** What the current computation rests on. */
  assumptions: Assumptions = [];
  /** The statement that it has got to. */
  statement: Range | undefined = undefined;
  source: SourceFile | undefined = undefined;
  /** The exception being handled. */
  handling: Raised | undefined = undefined;
  /** How many objects are being hashed, as keys. */
  hashing = 0;
  effects: Effect[] = [];
  /** Why each call failed that could not be followed. */
  callFailures: string[] = [];
  /** The internal errors that it has met. */
  readonly faults: string[] = [];
  /** Counts the unknown conditions that were settled by choice. */
  guesses = 0;
  /** Counts the unknowns that were made: code during which it stands still met none that was new. */
  unknowns = 0;

  /** The steps of the current statement, and the items that it has copied since they were last counted. */
  steps = 0;
  copied = 0;
  /** The steps that one statement may take, where that isn't the most. */
  allowance: number | undefined = undefined;
  /** The call into a library that is under way, and the functions with which such a call proved too costly. */
  libraryCall: { readonly entry: UserFunction; calls: number } | undefined = undefined;
  costly: Set<UserFunction> | undefined = undefined;

  /** The path that is only being tried, and what notes the changes of code that may not run. */
  trial: Trial | undefined = undefined;
  watching: Changes | undefined = undefined;

  /** What the host keeps for the code, such as the zone that it has activated. Assumptions and the journal apply. */
  context: Namespace | undefined = undefined;
  /** Set while code is run to be looked at, not to be imported. */
  survey: (SurveyOptions & { readonly file: string; readonly home: string; outermost?: Frame }) | undefined = undefined;
  /** The file of the module that it imports. */
  importing: string | undefined = undefined;
  /** Set while the one path is followed that the values lead down. */
  tracer: Tracer | undefined = undefined;

  constructor(
    /** The time, where it isn't the host's. */
    public now?: DateTime,
    /** How many calls are under way. */
    public depth = 0,
  ) {}
}

// Evaluation is synchronous, so this one pointer spares every namespace and container a reference to its context.
let running = new Evaluation();

export function currentEvaluation(): Evaluation {
  return running;
}

export function during<T>(evaluation: Evaluation, work: () => T): T {
  const outer = running;
  running = evaluation;
  try {
    return work();
  } finally {
    running = outer;
  }
}
