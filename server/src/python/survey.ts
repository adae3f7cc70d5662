import type { Interpreter } from "./interpreter";
import { GLANCE_STEPS, QUICK_STEPS, SURVEY_STEPS } from "./objects/budget";
import type { Call } from "./objects/call";
import { tentatively } from "./objects/journal";
import type { Value } from "./objects/value";
import { enterFunction } from "./runtime/entry";
import { evaluate } from "./runtime/evaluate";
import { executeBlock } from "./runtime/execute";
import { Frame } from "./runtime/frame";
import { packageOf } from "./runtime/libraries";
import { Observer, type Observation } from "./runtime/observer";
import type { Expression, SourceFile, StatementOf } from "./syntax/ast";
import { Reads } from "./syntax/reads";
import { covers, statementsAt } from "./syntax/walk";

export interface SurveyOptions {
  /** The unknown conditions to settle the other way, by their text. */
  readonly flipped?: ReadonlySet<string>;
  /** Gives parameters what other code passes: each one the example with this number. `isFound` says whether any had one. */
  readonly example?: { readonly number: number; isFound: boolean };
  /** Asked before each call, and again with the reason if it can't be decided. An answer stands in for its result. */
  readonly standIn?: (callee: Value, call: Call, reason?: string) => Value | undefined;
  /** Most costly statements of a function have nothing to do with its queries, so they are cut short unless this is set. */
  readonly isThorough?: boolean;
  /** It consults no callers or subclasses about its unknowns. */
  readonly keepsToItself?: boolean;
}

/**
 * The value of any expression of a file, as the path that reaches it gives it. The top level and each outermost
 * function is run once, down all its branches, when it is first asked about; nothing that it does outlives the run.
 */
export class Survey<Note> {
  private latest: Observer<Note> | undefined;
  private allowance = SURVEY_STEPS;
  private readonly scopes = new Map<StatementOf<"function"> | undefined, Observer<Note>>();
  private readonly reads = new Map<StatementOf<"function"> | undefined, Reads>();

  constructor(
    private readonly py: Interpreter,
    readonly source: SourceFile,
    private readonly noteOf: (value: Value) => Note,
    private readonly options: SurveyOptions = {},
  ) {}

  /** Undefined for a constant, and for what has no value of its own, such as an annotation. */
  at(node: Expression): Observation<Note> | undefined {
    if (node.kind === "constant") return undefined;
    // Questions come function by function.
    return this.latest?.observations.get(node) ?? (this.latest = this.observerAt(node.start)).observations.get(node);
  }

  /** What running an outermost function has read. Undefined where it was not run. */
  readsOf(owner: StatementOf<"function">): Reads | undefined {
    return this.reads.get(owner);
  }

  private observerAt(offset: number): Observer<Note> {
    const path = statementsAt(this.source.body, offset);
    const depth = path.findIndex(
      (each) => each.kind === "function" && each.definition.body.some((inner) => covers(inner, offset)),
    );
    const [outer, scope] = [path[depth], path.slice(0, Math.max(0, depth))];
    const owner = outer?.kind === "function" ? outer : undefined;
    const known = this.scopes.get(owner);
    if (known) return known;
    const [reads, cls] = [new Reads(), scope.findLast((each) => each.kind === "class")];
    const observer = reads.during(() => this.run(owner, cls));
    this.reads.set(owner, reads);
    this.scopes.set(owner, observer);
    return observer;
  }

  private run(owner: StatementOf<"function"> | undefined, cls: StatementOf<"class"> | undefined): Observer<Note> {
    const { py, source } = this;
    const observer = new Observer(evaluate, this.noteOf);
    const surveyModule = (): void => {
      const twin = py.modules.blank(source.path);
      const frame = new Frame(py, "module", source, twin, twin.attributes);
      frame.observer = observer;
      executeBlock(source.body, frame);
    };
    const surveyFunction = ({ definition, decorators }: StatementOf<"function">): void => {
      const module = py.modules.loadFile(source.path);
      const top = new Frame(py, "module", source, module, module.attributes);
      const closure = cls ? top.child("class") : top;
      closure.madeClass = cls && py.classes.get(cls);
      enterFunction(definition, decorators, closure, observer);
    };
    py.isolated(() => {
      py.survey = { ...this.options, home: packageOf(py.modules.nameOf(source.path)) };
      const isQuick = owner && !this.options.isThorough;
      py.allowance = isQuick ? (this.options.keepsToItself ? GLANCE_STEPS : QUICK_STEPS) : this.allowance;
      tentatively(() => (owner ? surveyFunction(owner) : surveyModule()));
      py.renewBudget();
      if (!isQuick) this.allowance = py.allowance;
    });
    return observer;
  }
}
