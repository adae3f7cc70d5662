import type { Interpreter } from "./interpreter";
import { LOCAL_STEPS, QUICK_STEPS, SURVEY_STEPS } from "./objects/budget";
import type { Call } from "./objects/call";
import { tentatively } from "./objects/journal";
import type { Value } from "./objects/value";
import { enterFunction } from "./runtime/entry";
import { evaluate } from "./runtime/evaluate";
import { executeBlock } from "./runtime/execute";
import { packageOf } from "./runtime/libraries";
import { Observer, type Observation } from "./runtime/observer";
import { outermostAt, blankModuleFrame, closureIn } from "./scopes";
import type { Expression, SourceFile, StatementOf } from "./syntax/ast";
import { Reads } from "./syntax/reads";

export interface SurveyOptions {
  /** The unknown conditions to settle the other way, by their text. With `=true` or `=false` after it, that way. */
  readonly flipped?: ReadonlySet<string>;
  /** Gives parameters what other code passes: each one the example with this number. `isFound` says whether any had one. */
  readonly example?: { readonly number: number; isFound: boolean };
  /** Asked before each call, and again with the reason if it can't be decided. An answer stands in for its result. */
  readonly standIn?: (callee: Value, call: Call, reason?: string) => Value | undefined;
  /** Takes an entry of a small dict for a key that isn't known, as it takes a branch. */
  readonly choosesEntries?: boolean;
  /** Most costly statements of a function have nothing to do with its queries, so they are cut short unless this is set. */
  readonly isThorough?: boolean;
  /** A local survey consults no callers or subclasses about its unknowns. */
  readonly isLocal?: boolean;
}

/**
 * The value of any expression of a file, as the path that reaches it gives it. The top level and each outermost
 * function is run once, down all its branches, when it is first asked about; nothing that it does outlives the run.
 */
export class Survey<Note> {
  private latest: Observer<Note> | undefined;

  private readonly scopes = new Map<StatementOf<"function"> | undefined, Observer<Note>>();
  private readonly reads = new Map<StatementOf<"function"> | undefined, Reads>();

  constructor(
    private readonly py: Interpreter,
    readonly source: SourceFile,
    private readonly noteOf: (value: Value) => Note,
    readonly options: SurveyOptions = {},
  ) {}

  /** Undefined for a constant, and for what has no value of its own, such as an annotation. */
  at(node: Expression): Observation<Note> | undefined {
    if (node.kind === "constant") return undefined;
    // Questions come function by function.
    return this.latest?.observations.get(node) ?? (this.latest = this.observerAt(node.start)).observations.get(node);
  }

  /** What running an outermost function, or else the top level, has read. Undefined where it was not run. */
  readsOf(owner: StatementOf<"function"> | undefined): Reads | undefined {
    return this.reads.get(owner);
  }

  /** Frees what running a function has shown. It runs again if it is asked about. */
  forget(owner: StatementOf<"function">): void {
    this.scopes.delete(owner);
    this.reads.delete(owner);
  }

  private observerAt(offset: number): Observer<Note> {
    const { owner, cls } = outermostAt(this.source, offset);
    const known = this.scopes.get(owner);
    if (known) return known;
    const reads = new Reads();
    const observer = reads.during(() => this.run(owner, cls));
    this.reads.set(owner, reads);
    this.scopes.set(owner, observer);
    return observer;
  }

  private run(owner: StatementOf<"function"> | undefined, cls: StatementOf<"class"> | undefined): Observer<Note> {
    const { py, source } = this;
    const observer = new Observer(evaluate, this.noteOf);
    const surveyModule = (): void => {
      const frame = blankModuleFrame(py, source);
      frame.observer = observer;
      executeBlock(source.body, frame);
    };
    const surveyFunction = ({ definition, decorators }: StatementOf<"function">): void =>
      enterFunction(definition, decorators, closureIn(py, source, cls), observer);
    py.isolated(() => {
      const { evaluation } = py;
      evaluation.survey = { ...this.options, file: source.path, home: packageOf(py.modules.nameOf(source.path)) };
      const isQuick = owner && !this.options.isThorough;
      evaluation.allowance = isQuick ? (this.options.isLocal ? LOCAL_STEPS : QUICK_STEPS) : SURVEY_STEPS;
      tentatively(() => (owner ? surveyFunction(owner) : surveyModule()));
    });
    return observer;
  }
}
