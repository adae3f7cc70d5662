import type { Interpreter } from "./interpreter";
import { QUICK_STEPS, SURVEY_STEPS } from "./objects/budget";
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
  /** It is made to answer another survey's question, and consults no other code in turn. */
  readonly isWitness?: boolean;
}

/**
 * The value of any expression of a file, as the path that reaches it gives it. The top level and each outermost
 * function is run once, down all its branches, when it is first asked about; nothing that it does outlives the run.
 */
export class Survey<Note> {
  private allowance = SURVEY_STEPS;
  private readonly scopes = new Map<StatementOf<"function"> | undefined, Observer<Note>>();

  constructor(
    private readonly py: Interpreter,
    readonly source: SourceFile,
    private readonly noteOf: (value: Value) => Note,
    private readonly options: SurveyOptions = {},
  ) {}

  /** Undefined for a constant, and for what has no value of its own, such as an annotation. */
  at(node: Expression): Observation<Note> | undefined {
    const path = statementsAt(this.source.body, node.start);
    const depth = path.findIndex(
      (each) => each.kind === "function" && each.definition.body.some((inner) => covers(inner, node.start)),
    );
    const [outer, scope] = [path[depth], path.slice(0, Math.max(0, depth))];
    const owner = outer?.kind === "function" ? outer : undefined;
    let observer = this.scopes.get(owner);
    if (!observer) {
      observer = this.run(
        owner,
        scope.findLast((each) => each.kind === "class"),
      );
      this.scopes.set(owner, observer);
    }
    return observer.observations.get(node);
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
      py.allowance = isQuick ? QUICK_STEPS : this.allowance;
      tentatively(() => (owner ? surveyFunction(owner) : surveyModule()));
      py.renewBudget();
      if (!isQuick) this.allowance = py.allowance;
    });
    return observer;
  }
}
