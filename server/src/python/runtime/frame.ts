import type { Span } from "../../values/span";
import type { Interpreter } from "../interpreter";
import { NONE, type Assumptions } from "../objects/assumptions";
import type { Changes } from "../objects/changes";
import type { Class } from "../objects/class";
import type { Stream } from "../objects/containers";
import { currentTrial } from "../objects/journal";
import { Namespace } from "../objects/namespace";
import { Unknown, type Module, type UnknownFacts, type Value } from "../objects/value";
import type { Block, Expression, Range, SourceFile } from "../syntax/ast";
import { spanOf } from "../syntax/move";
import type { Observer } from "./observer";
import type { Tracer } from "./tracer";

const MAX_QUOTED = 80;
const UNDERSCORE = "_".charCodeAt(0);

const LINE_BREAK = /\s*\n\s*/g;

function onOneLine(text: string): string {
  const trimmed = text.trim();
  return trimmed.replace(LINE_BREAK, (gap: string, at: number) =>
    "([".includes(trimmed.charAt(at - 1)) || ".)]".includes(trimmed.charAt(at + gap.length)) ? "" : " ",
  );
}

/** How a block ended, where it didn't run to its end. */
export type Completion =
  { readonly kind: "return"; readonly value: Value } | { readonly kind: "break" | "continue" } | undefined;

/** Runs syntax. Each construct has a file of its own, and reaches its parts through the frame, so that imports go one way. */
export interface Runner {
  evaluate(node: Expression, frame: Frame): Value;
  executeBlock(block: Block, frame: Frame): Completion;
  exploreBlock(block: Block, frame: Frame, isUnreached: boolean, prepare?: () => unknown): Changes | undefined;
  suspended(body: Block, frame: Frame, tracer: Tracer, label: string): Stream;
}

/** One run of a module, a class body, a function or a comprehension. */
export class Frame {
  /** The assumptions under which control got here. */
  control: Assumptions = NONE;
  /** Set where the user is looking: every path is then tried, and each value recorded. */
  observer: Observer | undefined = undefined;
  /** How many `try` bodies with handlers, and how many loops, are under way. */
  guards = 0;
  loops = 0;
  /** How many `with` blocks are under way. */
  managers = 0;
  /** It is a traced function that the host itself has called. */
  isEntry = false;
  declared: Map<string, "global" | "nonlocal"> | undefined = undefined;
  /** For a class body: the class, once it is made. */
  madeClass: Class | undefined = undefined;
  /** For a class body: the name in its statement. */
  className: string | undefined = undefined;
  /** For a function that is observed: its statements. */
  body: Block | undefined = undefined;
  /** For a function: its first argument, for `super()`. */
  self: Value | undefined = undefined;
  onYield: ((value: Value) => void) | undefined = undefined;
  /** For a generator: expressions that were evaluated ahead of their statement. Each is used once. */
  ready: Map<Expression, Value> | undefined = undefined;
  /** Made at once where other paths are tried, since it has to be older than they are. */
  private settled: Namespace | undefined;

  constructor(
    readonly py: Interpreter,
    readonly kind: "module" | "class" | "function" | "comprehension",
    readonly source: SourceFile,
    readonly module: Module,
    readonly locals: Namespace,
    readonly parent?: Frame,
  ) {
    const { tracer } = py;
    this.settled = tracer && !tracer.goal ? undefined : new Namespace();
  }

  /** The way that each unknown condition went, by its text, so that it goes the same way again. */
  get decisions(): Namespace {
    return (this.settled ??= new Namespace());
  }

  child(kind: Frame["kind"]): Frame {
    return new Frame(this.py, kind, this.source, this.module, new Namespace(), this);
  }

  /** Throws only `Raised`: what can't be decided is an unknown value. */
  evaluate(node: Expression): Value {
    return this.py.runner.evaluate(node, this);
  }

  execute(block: Block): Completion {
    return this.py.runner.executeBlock(block, this);
  }

  /** Shows the observer a block that isn't run, and gives what the block would change. */
  explore(block: Block, isUnreached: boolean, prepare?: () => unknown): Changes | undefined {
    return this.py.runner.exploreBlock(block, this, isUnreached, prepare);
  }

  /** Whether a statement that fails leaves its targets unknown and lets the next one run. */
  get isTolerant(): boolean {
    return this.guards === 0 && (this.kind !== "function" || this.observer !== undefined || this.isEntry);
  }

  /** The class whose body holds this function. */
  get enclosingClass(): Class | undefined {
    return this.kind === "class" ? this.madeClass : this.parent?.enclosingClass;
  }

  /**
   * The name under which a class keeps one like `__private`. Only a site's classes hide theirs: elsewhere `self` may be
   * unknown, and its attributes are then looked for as they are written.
   */
  mangled(name: string): string {
    if (name.charCodeAt(1) !== UNDERSCORE || !/^__.*(?<!__)$/.test(name) || !this.py.modules.readsThrough) return name;
    const owner = this.kind === "class" ? (this.className ?? this.madeClass?.name) : undefined;
    return owner === undefined ? (this.parent?.mangled(name) ?? name) : `_${owner.replace(/^_+/, "")}${name}`;
  }

  lookup(name: string): Value | undefined {
    let value = this.locals.get(this.kind === "class" ? this.mangled(name) : name);
    for (let outer = this.parent; value === undefined && outer; outer = outer.parent)
      if (outer.kind !== "class") value = outer.locals.get(name);
    return value;
  }

  /** The namespace that a name is read from. Nested scopes don't see a class body's names. */
  holderOf(name: string, isInnermost = true): Namespace | undefined {
    if ((isInnermost || this.kind !== "class") && this.locals.has(name)) return this.locals;
    return this.parent?.holderOf(name, false);
  }

  assign(name: string, value: Value): void {
    const scope = this.declared?.get(name);
    const outer = scope === "global" ? this.module.attributes : scope && this.parent?.holderOf(name, false);
    (outer ?? this.locals).set(this.kind === "class" ? this.mangled(name) : name, value);
  }

  span(range: Range): Span {
    return spanOf(this.source.path, range, currentTrial() === 0);
  }

  /** Source text on one line. */
  text(range: Range): string {
    const text = this.source.text.slice(range.start, range.end);
    if (!text.includes("\n")) return text;
    const { joinedTexts } = this.py;
    let joined = joinedTexts.get(range);
    if (joined?.text !== text) joinedTexts.set(range, (joined = { text, line: onOneLine(text) }));
    return joined.line;
  }

  /** Source text for a message. */
  quote(range: Range): string {
    const text = this.text(range);
    return `\`${text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text}\``;
  }

  unknown(range: Range, reason: string, facts: UnknownFacts = {}): Unknown {
    return new Unknown(this.text(range), reason, { span: this.span(range), ...facts });
  }
}
