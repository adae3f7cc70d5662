import { Interrupt, Raised } from "../../values/errors";
import { assumed, currentAssumptions, merge, swapAssumptions } from "../objects/assumptions";
import { checkSize } from "../objects/budget";
import { type Resumable, Stream } from "../objects/containers";
import type { Value } from "../objects/value";
import type { Block, Expression, ExpressionOf, Statement, StatementOf } from "../syntax/ast";
import { expressionsOf, partsOf, yieldsIn } from "../syntax/walk";
import { assign } from "./assignment";
import { exceptionObject, isException } from "./exceptions";
import type { Completion, Frame } from "./frame";
import { handlerFor, managerIn } from "./handlers";
import { doubtSetOrder, isSteered } from "./loops";
import { iteratorOf, lazyItemsOf } from "./lazy";
import { truth } from "./operators";
import type { Scope, Tracer } from "./tracer";
import { mayWrite } from "./unread";

type Steps<Result> = Generator<Value, Result, Value>;

/** How a statement that holds a `yield` has it. */
export interface Shape {
  readonly leading: ExpressionOf<"yield"> | undefined;
  /** In its own expressions, apart from its blocks. */
  readonly isDirect: boolean;
}

function shapeOf(node: Statement, { py: { yieldShapes: shapes } }: Frame): Shape | null {
  let shape = shapes.get(node);
  if (shape !== undefined) return shape;
  const isDirect = expressionsOf(node).some((each) => partsOf(each).some(({ kind }) => kind === "yield"));
  shapes.set(node, (shape = yieldsIn([node]) ? { leading: leadingYield(node), isDirect } : null));
  return shape;
}

/** The `yield` that a statement begins with, so that it can be evaluated ahead of the rest. */
function leadingYield(node: Statement): ExpressionOf<"yield"> | undefined {
  const [first] = expressionsOf(node);
  const parts = expressionsOf(node).flatMap(partsOf);
  const [only, ...others] = parts.filter((part) => part.kind === "yield");
  const isSkippable = first !== only && parts.some(({ kind }) => /^(logical|conditional|comprehension)$/.test(kind));
  return others.length > 0 || isSkippable ? undefined : only;
}

/**
 * A traced generator function. Only the statements that hold a `yield` are run from here, and only while all that steers
 * them is known. Any other is left to the frame, which runs it at once.
 */
class Coroutine implements Resumable {
  result: Value = null;
  wantsAll = false;
  private state: "new" | "stopped" | "running" | "done" = "new";
  private readonly steps: Steps<Completion>;
  /** Its call and the loops under way, the outermost first. */
  private scopes: Scope[] = [];
  private handling: Raised | undefined = undefined;

  constructor(
    body: Block,
    private readonly frame: Frame,
    private readonly tracer: Tracer,
    private readonly label: string,
  ) {
    this.steps = this.block(body);
  }

  resume(sent: Value | Raised): Value | undefined {
    if (this.state === "running") throw new Raised("ValueError", "The generator is running already.");
    if (this.state === "done" && sent instanceof Raised) throw sent;
    if (this.state === "done") return undefined;
    const { py } = this.frame;
    return py.nested(() => this.tracer.inside(this.innermostScope(), () => this.advance(sent)));
  }

  /** What it does belongs to whichever code has asked for the item. */
  private innermostScope(): Scope | undefined {
    const { tracer } = this;
    const [call, ...loops] = this.scopes;
    if (!call || call.parent !== tracer.scope) {
      this.scopes = [tracer.scopeFor("call", this.label)];
      for (const loop of loops) this.scopes.push({ ...loop, parent: this.scopes.at(-1), passes: 0 });
    }
    return this.scopes.at(-1);
  }

  private advance(sent: Value | Raised): Value | undefined {
    const { py } = this.frame;
    const { evaluation } = py;
    const { handling, assumptions } = evaluation;
    evaluation.handling = this.handling ?? handling;
    this.state = "running";
    let step: IteratorResult<Value, Completion> | undefined;
    try {
      step = sent instanceof Raised ? this.steps.throw(sent) : this.steps.next(sent);
      if (!step.done) return step.value;
      if (step.value?.kind === "return") this.result = step.value.value;
      return undefined;
    } catch (error) {
      const leaks = error !== sent && isException(py, error, "StopIteration");
      throw leaks ? new Raised("RuntimeError", "A generator let StopIteration escape.") : error;
    } finally {
      this.state = step && !step.done ? "stopped" : "done";
      evaluation.handling = handling;
      swapAssumptions(merge(assumptions, currentAssumptions()));
    }
  }

  private *block(block: Block): Steps<Completion> {
    for (const node of block) {
      const shape = shapeOf(node, this.frame);
      const completion = shape ? yield* this.statement(node, shape) : this.frame.execute([node]);
      if (completion) return completion;
    }
    return undefined;
  }

  private statement(node: Statement, { leading, isDirect }: Shape): Steps<Completion> {
    const { frame } = this;
    frame.py.spend(1);
    swapAssumptions(frame.control);
    this.tracer.moveTo(frame.source, node);
    if (node.kind === "try") return this.attempt(node);
    if (node.kind === "expression" && node.value.kind === "yield") return this.bare(node.value);
    if (node.kind === "assign" || node.kind === "expression" || node.kind === "return" || node.kind === "update")
      return leading ? this.after(leading, node) : this.atOnce(node);
    if (isDirect) return this.atOnce(node);
    if (node.kind === "if") return this.branch(node);
    if (node.kind === "for") return this.forLoop(node);
    if (node.kind === "while") return this.whileLoop(node);
    return node.kind === "with" ? this.managed(node) : this.atOnce(node);
  }

  private *bare(node: ExpressionOf<"yield">): Steps<undefined> {
    yield* this.give(node);
    return undefined;
  }

  private *after(leading: ExpressionOf<"yield">, node: Statement): Steps<Completion> {
    this.keep(leading, yield* this.give(leading));
    return this.frame.execute([node]);
  }

  private keep(node: Expression, value: Value): void {
    (this.frame.ready ??= new Map()).set(node, value);
  }

  private *give(node: ExpressionOf<"yield">): Steps<Value> {
    const { frame } = this;
    const value = node.value ? frame.evaluate(node.value) : null;
    if (!node.delegates) return yield value;
    const inner = iteratorOf(frame.py, value, frame.quote(node));
    const { code } = inner;
    let sent: Value | Raised = null;
    for (;;) {
      this.tracer.moveTo(frame.source, node);
      if (sent instanceof Raised && !code) throw sent;
      const item: Value | undefined = code && sent !== null ? code.resume(sent) : inner.pull(this.wantsAll);
      if (item === undefined) return code?.result ?? null;
      try {
        sent = yield item;
      } catch (error) {
        if (!(error instanceof Raised)) throw error;
        sent = error;
      }
    }
  }

  /** Runs a statement to its end, and then gives its items. That shows only if it sends statements after the first. */
  private *atOnce(node: Statement): Steps<Completion> {
    const { frame, tracer } = this;
    const items: Value[] = [];
    let before: number | undefined;
    frame.onYield = (item): void => {
      before ??= tracer.statements;
      checkSize(items.push(item));
    };
    const completion = frame.execute([node]);
    if (!this.wantsAll && before !== undefined && before !== tracer.statements)
      tracer.decide([assumed("runsAtOnce", this.label)]);
    for (const item of items) yield item;
    return completion;
  }

  private *branch(node: StatementOf<"if">): Steps<Completion> {
    const { frame } = this;
    const value = frame.evaluate(node.test);
    const holds = truth(frame.py, value);
    if (holds === undefined) {
      this.keep(node.test, value);
      return yield* this.atOnce(node);
    }
    const { assumptions } = frame.py;
    if (assumptions.length > frame.control.length && mayWrite(holds ? node.otherwise : node.body))
      this.tracer.decide(assumptions);
    return yield* this.block(holds ? node.body : node.otherwise);
  }

  /** `next` prepares a pass, and says whether there is one. */
  private *loop(node: StatementOf<"for" | "while">, label: string, next: () => boolean): Steps<Completion> {
    const { tracer, frame } = this;
    tracer.moveTo(frame.source, node);
    this.scopes.push((tracer.scope = tracer.scopeFor("loop", label)));
    try {
      while (next()) {
        frame.py.spend(1);
        tracer.scope.passes++;
        const completion = yield* this.block(node.body);
        if (completion?.kind === "break") return undefined;
        if (completion?.kind === "return") return completion;
        tracer.moveTo(frame.source, node);
      }
    } finally {
      tracer.scope = this.scopes.pop()?.parent;
    }
    return yield* this.block(node.otherwise);
  }

  private *forLoop(node: StatementOf<"for">): Steps<Completion> {
    const { frame, tracer } = this;
    const iterable = frame.evaluate(node.source);
    const source = lazyItemsOf(frame.py, iterable);
    if (source.more !== undefined) {
      this.keep(node.source, source);
      return yield* this.atOnce(node);
    }
    const before = tracer.statements;
    const completion = yield* this.loop(node, `for ${frame.text(node.target)} in ${frame.text(node.source)}`, () => {
      const item = source.pull(this.wantsAll);
      if (item !== undefined) assign(node.target, item, frame);
      return item !== undefined;
    });
    if (tracer.statements !== before) doubtSetOrder(iterable, node.source, frame);
    return completion;
  }

  private whileLoop(node: StatementOf<"while">): Steps<Completion> {
    const { frame } = this;
    let guesses: number | undefined;
    return this.loop(node, `while ${frame.text(node.test)}`, () => {
      const isGuessed =
        guesses === -1 || (guesses !== undefined && guesses !== frame.py.guesses && !isSteered(node.test, frame));
      const holds = isGuessed ? undefined : truth(frame.py, frame.evaluate(node.test));
      if (holds === undefined) this.tracer.decide([assumed("whileRunsOnce", frame.quote(node.test).slice(1, -1))]);
      ({ guesses } = frame.py);
      // Whatever ends the loop is unknown, so this pass is the last.
      if (holds === undefined) guesses = -1;
      return holds ?? !isGuessed;
    });
  }

  private *attempt(node: StatementOf<"try">): Steps<Completion> {
    let completion: Completion;
    try {
      completion = yield* this.handled(node);
    } catch (error) {
      if (error instanceof Interrupt) throw error;
      completion = yield* this.block(node.cleanup);
      if (completion) return completion;
      throw error;
    }
    return (yield* this.block(node.cleanup)) ?? completion;
  }

  private *handled({ body, handlers, otherwise }: StatementOf<"try">): Steps<Completion> {
    const { frame } = this;
    let completion: Completion;
    let caught: Raised | undefined;
    frame.guards++;
    try {
      completion = yield* this.block(body);
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      caught = error;
    } finally {
      frame.guards--;
    }
    if (!caught) return completion ?? (yield* this.block(otherwise));
    const chosen = handlerFor(caught, handlers, frame);
    if (!chosen) throw caught;
    if (chosen.name) frame.assign(chosen.name, exceptionObject(frame.py, caught));
    const outer = this.handling;
    frame.py.evaluation.handling = this.handling = caught;
    try {
      return yield* this.block(chosen.body);
    } finally {
      frame.py.evaluation.handling = this.handling = outer;
    }
  }

  private *managed(node: StatementOf<"with">): Steps<Completion> {
    const { frame } = this;
    const [item, ...items] = node.items;
    if (!item) return yield* this.block(node.body);
    const manager = frame.evaluate(item.manager);
    this.tracer.moveTo(frame.source, item.manager);
    const entered = managerIn(frame.py, manager)?.enter?.();
    if (!entered) {
      this.keep(item.manager, manager);
      return yield* this.atOnce(node);
    }
    let completion: Completion;
    try {
      if (item.target) assign(item.target, entered.value, frame);
      completion = yield* this.managed({ ...node, items });
    } catch (error) {
      if (error instanceof Raised && entered.exit(error)) return undefined;
      throw error;
    }
    entered.exit();
    return completion;
  }
}

/** What calling a generator function gives where code is traced. `frame` has its parameters. */
export function suspended(body: Block, frame: Frame, tracer: Tracer, label: string): Stream {
  const code = new Coroutine(body, frame, tracer, label);
  const stream = Stream.of((wantsAll) => {
    code.wantsAll = wantsAll;
    return code.resume(null);
  });
  stream.code = code;
  return stream;
}
