import type { DateTime } from "../values/datetime";
import { internalError, Interrupt, isStackOverflow, NESTED_TOO_DEEPLY, Raised, Undecidable } from "../values/errors";
import type { Zone } from "../values/zone";
import { builtinNames } from "./builtins";
import { EXCEPTIONS } from "./builtins/exceptions";
import { type Possibility, Usages } from "./inference/usages";
import { Modules } from "./modules";
import { type Assumptions, currentAssumptions, NONE, restOn, swapAssumptions } from "./objects/assumptions";
import { chargedSteps, MAX_DEPTH, MAX_STEPS, TOO_MANY_STEPS } from "./objects/budget";
import { Call } from "./objects/call";
import { Class } from "./objects/class";
import { Dict, Tuple } from "./objects/containers";
import { Evaluation, currentEvaluation, during } from "./objects/evaluation";
import { permanently } from "./objects/journal";
import { NameLog } from "./objects/name-log";
import { Namespace } from "./objects/namespace";
import { nativeClass } from "./objects/native";
import { Replacements } from "./objects/replacements";
import { OBJECT, typeOf } from "./objects/types";
import { Instance, type Module, type ParameterOrigin, TypeAlias, Unknown, type Value } from "./objects/value";
import { findAttribute, getAttribute, setAttribute } from "./runtime/attributes";
import { invoke } from "./runtime/calls";
import { evaluate } from "./runtime/evaluate";
import { executeBlock, exploreBlock } from "./runtime/execute";
import type { Frame, Runner } from "./runtime/frame";
import { contentsOf, partlyKnown, type Contents } from "./runtime/items";
import { some, truth } from "./runtime/operators";
import { str } from "./runtime/text";
import { type Shape, suspended } from "./runtime/generators";
import type { Tracer } from "./runtime/tracer";
import type { Sources } from "./sources";
import { defineStandardLibrary } from "./stdlib";
import type { ExpressionOf, FunctionDefinition, Range, SourceFile, Statement } from "./syntax/ast";

const FEWEST_STEPS = 4_000;
/** Made once, since it may be thrown very often. */
const TOO_LONG = new Undecidable(TOO_MANY_STEPS);

/** What the evaluator asks of the layer above it. Each optional hook answers undefined to leave the value unknown. */
export interface Host {
  now(): DateTime;
  /** The zone of naive datetimes. */
  localZone(): Zone;
  /** Told of each error that is a bug of ours. */
  fault?(error: unknown): void;
  /** Whether calling code that wasn't read surely doesn't reach a database. */
  isHarmless?(imported: string): boolean | undefined;
  /** Told of each `import`, which runs nothing by itself, so that it can run a module for its side effects. */
  imported?(name: string): void;
  /** Told of each module once it has run. */
  ran?(module: Module): void;
  /** Told why something could not be followed, where no tracer is there to note it. */
  failed?(reason: string, source: SourceFile | undefined, statement: Range | undefined): void;
  /** Whether a top-level package that wasn't found is surely not installed. */
  isAbsent?(name: string): boolean;
  /** A base that a class surely has, judging by its body, though it comes through one that wasn't read. */
  impliedBase?(unread: Unknown, attributes: readonly Value[]): Class | undefined;
  /** Whether the host wrote a file itself. Such a file states its own doubts. */
  isSupplied?(path: string): boolean;
  /** Whether the project is known to import a module by this name, where its file could go by several. */
  isUsualName?(name: string): boolean;
  /** Why a module that was found is left unread. */
  declines?(name: string): string | undefined;
  /** A parameter, without a useful annotation, of the function that the user is looking at. */
  parameter?(unknown: Unknown, origin: ParameterOrigin): Value | undefined;
  /** The class to look at a method as a part of, where its own class is never used by itself. */
  receiverClass?(cls: Class): Class | undefined;
  /** Whether each subclass has its own value of an attribute, without stating it. */
  isPerClass?(cls: Class, name: string): boolean;
  /** The type arguments of a generic class that is named without any. */
  typeArguments?(cls: Class): readonly Value[] | undefined;
  /** What to take a value for that other code passes or assigns, where it is only one of many alike. */
  generalized?(value: Value, text: string): Value | undefined;
  /** What an unknown is likely to be, now that this attribute is read from it. */
  inferOwner?(owner: Unknown, node: ExpressionOf<"attribute">, frame: Frame): Value | undefined;
  /** An attribute that an unknown's class doesn't supply. */
  unknownAttribute?(owner: Unknown, name: string, attribute: Unknown): Value | undefined;
  /** What stands in for a function that is never run, such as `open`. */
  insteadOf?(name: string, call: Call): Value | undefined;
  unknownCall?(callee: Unknown, call: Call): Value | undefined;
  /** `super().name`, where no class that was read supplies it. */
  unreadMethod?(cls: Class, self: Value, name: string): Value | undefined;
}

/** One Python process: its modules and what native code can ask of it. */
export class Interpreter {
  readonly runner: Runner = { evaluate, executeBlock, exploreBlock, suspended };
  /** How each statement of a generator holds its `yield`. Null for one without. */
  readonly yieldShapes = new WeakMap<Statement, Shape | null>();
  readonly modules = new Modules(this);
  readonly builtins = builtinNames();
  /** `os.environ`. It starts empty, so that defaults apply. */
  readonly environment = new Dict();
  /** The class that each `class` statement made when its module was imported. */
  readonly classes = new WeakMap<Statement, Class>();
  /** What has a decorator that wasn't read: with its text, unless it is known to pass calls through. */
  readonly opaquelyDecorated = new WeakMap<FunctionDefinition | Class, string | undefined>();
  readonly replacements = new Replacements();
  readonly nameLog = new NameLog();
  /** Only for a site, where all modules have run: each class's subclasses, by their dotted names. */
  readonly subclasses = new WeakMap<Class, Map<string, Class>>();
  /** The source text of the nodes that span lines, and the same on one line. */
  readonly joinedTexts = new WeakMap<Range, { readonly text: string; readonly line: string }>();
  /** The steps of all surveys so far, apart from the imports that they led to. */
  spent = 0;
  /** How deep calls may nest, and the steps of one statement where its evaluation sets none. */
  limits = { depth: MAX_DEPTH, steps: MAX_STEPS };

  private readonly exceptions = new Map(EXCEPTIONS);
  private knownUsages: Usages | undefined;

  constructor(
    readonly sources: Sources,
    readonly host: Host,
  ) {
    defineStandardLibrary(this);
  }

  get evaluation(): Evaluation {
    return currentEvaluation();
  }

  /** What the rest of the project does with a function or a class. It is worked out afresh after each edit. */
  get usages(): Usages {
    const { revision } = this.sources;
    if (this.knownUsages?.revision !== revision) this.knownUsages = new Usages(this, revision);
    return this.knownUsages;
  }

  get survey(): Evaluation["survey"] {
    return currentEvaluation().survey;
  }

  get tracer(): Tracer | undefined {
    return currentEvaluation().tracer;
  }

  get guesses(): number {
    return currentEvaluation().guesses;
  }

  call(callee: Value, args: readonly Value[] = [], keywords?: ReadonlyMap<string, Value>): Value {
    return this.apply(callee, new Call(this, args, keywords));
  }

  /** Calls with arguments that keep their places in the source. */
  apply(callee: Value, call: Call): Value {
    const { evaluation } = this;
    if (evaluation.depth === 0 || evaluation.depth >= this.limits.depth) return this.nested(() => invoke(callee, call));
    // As `nested`, without the closure: this is the busiest way in.
    evaluation.depth++;
    try {
      return invoke(callee, call);
    } finally {
      evaluation.depth--;
    }
  }

  callMethod(owner: Value, name: string, args: readonly Value[] = [], keywords?: ReadonlyMap<string, Value>): Value {
    return this.call(this.getAttribute(owner, name), args, keywords);
  }

  /** Raises `AttributeError` where it is missing. */
  getAttribute(owner: Value, name: string): Value {
    return getAttribute(this, owner, name);
  }

  /** Undefined where it is surely missing. */
  findAttribute(owner: Value, name: string): Value | undefined {
    return findAttribute(this, owner, name);
  }

  setAttribute(owner: Value, name: string, value: Value): void {
    setAttribute(this, owner, name, value);
  }

  /** `package.module.name`, or a module. Unknown where it isn't found. */
  importName(dotted: string): Value {
    const dot = dotted.lastIndexOf(".");
    if (dot < 0) return this.modules.load(dotted);
    const found = this.findAttribute(this.modules.load(dotted.slice(0, dot)), dotted.slice(dot + 1));
    return found === undefined ? new Unknown(dotted, `\`${dotted}\` was not found`) : found;
  }

  /** All the items. Throws `Undecidable` unless their number is known. */
  iterate(value: Value): readonly Value[] {
    const { items, more } = this.contents(value);
    if (more !== undefined) throw partlyKnown(more);
    return items;
  }

  contents(value: Value): Contents {
    return contentsOf(this, value);
  }

  /** Undefined where it can't be told. */
  truth(value: Value): boolean | undefined {
    return truth(this, value);
  }

  /** For a flag: absent is false, and unknown throws `Undecidable`. */
  isTrue(value: Value | undefined): boolean {
    const holds = value === undefined ? false : this.truth(value);
    if (holds === undefined) throw partlyKnown(value ?? null);
    return holds;
  }

  str(value: Value): string | Unknown {
    return str(this, value);
  }

  /** Undefined where it can't be told. */
  isInstance(value: Value, type: Value): boolean | undefined {
    const hook = type instanceof Class && type.facts.isNative ? type.attributes.get("__instancecheck__") : undefined;
    if (hook !== undefined) return this.truth(this.call(hook, [value]));
    if (type instanceof Tuple) return some(type.items, (each) => this.isInstance(value, each));
    const holds = this.isSubclass(typeOf(value), type);
    // A proxy passes for what it says its class is.
    if (holds === false && value instanceof Instance && value.cls.ownerOf("__class__")) {
      const claimed = this.getAttribute(value, "__class__");
      return claimed instanceof Class ? this.isSubclass(claimed, type) : undefined;
    }
    if (holds && value instanceof Unknown && value.facts.isOptional && type !== OBJECT)
      return this.mayBeNone(value) ? undefined : true;
    if (holds !== false || !(value instanceof Unknown)) return holds;
    const { cls } = value;
    return cls && type instanceof Class && !type.extends(cls) ? false : undefined;
  }

  /** Whether the source says that a value may be None, and no condition on the way here has looked at it. */
  mayBeNone({ facts, text, alias }: Unknown): boolean {
    if (!facts.isOptional) return false;
    const names = [text, alias, facts.from?.attribute].flatMap((name) => name?.replace(/_id$/, "") ?? []);
    const conditions = this.survey?.outermost?.decisions.names() ?? [];
    return !conditions.some((condition) => names.some((name) => condition.includes(name)));
  }

  isSubclass(cls: Class, type: Value): boolean | undefined {
    if (type instanceof Tuple) return some(type.items, (each) => this.isSubclass(cls, each));
    if (type instanceof TypeAlias) return this.isSubclass(cls, type.origin ?? new Tuple([...type.args]));
    // A class that was read all the way down has no base that wasn't.
    if (type instanceof Unknown) return cls.unreadBase || !type.facts.imported ? undefined : false;
    if (!(type instanceof Class)) return cls === typeOf(type);
    if (cls.extends(type)) return true;
    const hook = type.attributes.get("__subclasshook__");
    if (hook !== undefined && type.facts.isNative) return this.truth(this.call(hook, [cls]));
    return cls.unreadBase && !type.facts.isFrozen && type.facts.isNative ? undefined : false;
  }

  /**
   * An unknown instance of a class. A native class can stand something better in for it, with a class method
   * `__unknown__(unknown, *type_arguments)`.
   */
  unknownOf(cls: Class, unknown: Unknown, typeArguments: readonly Value[] = []): Value {
    const typed = unknown.with({ cls });
    if (!cls.ownerOf("__unknown__")) return typed;
    const given = typeArguments[0] instanceof Class ? typeArguments : (this.host.typeArguments?.(cls) ?? typeArguments);
    return this.attempt(() => this.callMethod(cls, "__unknown__", [typed, ...given])) ?? typed;
  }

  get assumptions(): Assumptions {
    return currentAssumptions();
  }

  /** Whatever is computed from here on in this statement rests on these. */
  assume(...assumptions: Assumptions): void {
    restOn(assumptions);
  }

  /** Reports something that the program does to the outside world. */
  emit(effect: unknown): void {
    if (this.evaluation.depth > 0)
      this.evaluation.effects.push({ effect, assumptions: currentAssumptions(), cause: this.tracer?.cause() });
  }

  /** Why an error leaves a value unknown. A bug of ours is reported too, and an `Interrupt` is thrown on. */
  reasonFor(error: unknown, source = this.evaluation.source, statement = this.evaluation.statement): string {
    if (error instanceof Interrupt) throw error;
    if (error instanceof Raised || error instanceof Undecidable) {
      const reason = error instanceof Raised ? `computing it raises ${error.type}: ${error.message}` : error.message;
      if (!this.tracer) this.host.failed?.(reason, source, statement);
      return reason;
    }
    if (isStackOverflow(error)) return NESTED_TOO_DEEPLY;
    this.host.fault?.(error);
    const reason = internalError(error);
    this.evaluation.faults.push(reason);
    return reason;
  }

  /** Makes `Raised(name)` catchable as this class. */
  defineException(cls: Class, name = cls.name): Class {
    this.exceptions.set(name, cls);
    return cls;
  }

  exceptionClass(name: string): Class {
    const known = this.exceptions.get(name);
    return known ?? this.defineException(permanently(() => nativeClass(name, [EXCEPTIONS.get("Exception") ?? OBJECT])));
  }

  /** Undefined where the work raises or can't be decided. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (error instanceof Undecidable) this.tracer?.skip(error.message);
      if (error instanceof Raised || error instanceof Undecidable) return undefined;
      throw error;
    }
  }

  /** What `work` gives and assumes, without its effects. Undefined where it raises or can't be decided. */
  apart(work: () => Value | undefined): Possibility | undefined {
    const { evaluation } = this;
    const { tracer, effects } = evaluation;
    const { length } = effects;
    const outer = swapAssumptions(NONE);
    evaluation.tracer = undefined;
    const value = this.attempt(work);
    evaluation.tracer = tracer;
    const assumptions = swapAssumptions(outer);
    effects.length = length;
    return value === undefined ? undefined : { value, assumptions };
  }

  /** Runs `work` apart from whatever is under way: its changes stay, and its effects and assumptions don't leak. */
  isolated<T>(work: () => T): T {
    const { nameLog } = this;
    return during(this.fresh(), nameLog.coversIsolated ? () => nameLog.during(true, work) : work);
  }

  private fresh(): Evaluation {
    const evaluation = new Evaluation(this.evaluation.now, 1);
    evaluation.context = new Namespace();
    return evaluation;
  }

  /** Runs `work` one call deeper. A call from outside starts with a full budget and no assumptions. */
  nested<T>(work: () => T): T {
    const { evaluation } = this;
    if (evaluation.depth === 0) return during(Object.assign(this.fresh(), { trial: evaluation.trial }), work);
    if (evaluation.depth >= this.limits.depth)
      throw new Undecidable(`calls are nested more than ${this.limits.depth} deep`);
    evaluation.depth++;
    try {
      return work();
    } finally {
      evaluation.depth--;
    }
  }

  spend(steps: number): void {
    const { evaluation } = this;
    const spent = evaluation.copied === 0 ? steps : steps + chargedSteps(evaluation);
    evaluation.steps += spent;
    if (evaluation.survey) this.spent += spent;
    if (evaluation.steps > (evaluation.allowance ?? this.limits.steps) && evaluation.depth > 0) throw TOO_LONG;
  }

  /** Each budget that is used up halves the next, so that a file full of endless loops is still quick. */
  renewBudget(): void {
    const { evaluation } = this;
    const { steps, allowance = this.limits.steps } = evaluation;
    if (steps > allowance) evaluation.allowance = Math.max(FEWEST_STEPS, allowance >> 1);
    evaluation.steps = evaluation.copied = 0;
  }

  /** The class that a statement made in the real run of its module, if it ran at the top level. */
  originalClass(node: Statement, source: SourceFile): Class | undefined {
    this.modules.loadFile(source.path);
    return this.classes.get(node);
  }
}
