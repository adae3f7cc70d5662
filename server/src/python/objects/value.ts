import type { Scalar } from "../../values/datum";
import type { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Frame } from "../runtime/frame";
import type { FunctionDefinition, Parameter, SourceFile } from "../syntax/ast";
import type { Call } from "./call";
import type { Class } from "./class";
import { currentEvaluation } from "./evaluation";
import { keyOfHash } from "./hashes";
import { currentOrigin } from "./journal";
import { Namespace } from "./namespace";
import { PyObject } from "./object";

export type Value = Scalar | PyObject;

/** An object that keeps attributes of its own. */
export abstract class Holder extends PyObject {
  readonly attributes = new Namespace();

  override get isDefinition(): boolean {
    return !(this instanceof Instance || this.isUnknown);
  }
}

/** A list that is never changed, so that copies of an instance can share it. */
export interface Payload {
  readonly slot: object;
  readonly data: unknown;
  readonly next: Payload | undefined;
}

export class Instance extends Holder {
  readonly born = currentOrigin();
  /** For a subclass of `str`, `int`, `list` and the like: the plain value. */
  plain: Value | undefined = undefined;
  /** What native code keeps here, read through a `Slot`. */
  payloads: Payload | undefined = undefined;
  /** For an object that is a key by a value of its own, as a model instance is by its primary key. */
  identity: ((self: Instance) => { readonly key: string; readonly hashed: Value } | undefined) | undefined = undefined;
  /** Told the name of each plain attribute that has been assigned. */
  assigned: ((name: string) => void) | undefined = undefined;

  constructor(
    /** Python code may assign to `__class__`. */
    public cls: Class,
    /** The call that made it. */
    readonly span?: Span,
  ) {
    super();
  }

  override get key(): string {
    return this.identity?.(this)?.key ?? this.statedKey() ?? super.key;
  }

  /** The `__hash__` that its class has from Python source. */
  get hasher(): UserFunction | undefined {
    const found = this.cls.lookup("__hash__");
    return found instanceof UserFunction ? found : undefined;
  }

  private statedKey(): string | undefined {
    const { hasher } = this;
    if (!hasher) return undefined;
    const evaluation = currentEvaluation();
    const { py } = hasher.closure;
    evaluation.hashing++;
    try {
      const hash = py.attempt(() => py.call(hasher, [this]));
      return typeof hash === "bigint" ? keyOfHash(hash) : undefined;
    } finally {
      evaluation.hashing--;
    }
  }
}

export interface ParameterOrigin {
  readonly parameter: Parameter;
  readonly definition: FunctionDefinition;
  readonly source: SourceFile;
  /** The class whose body holds the function. */
  readonly owner?: Class;
}

export interface UnknownFacts {
  readonly span?: Span;
  /** Its class, or a base of it. Methods and descriptors of the class work on the unknown. */
  readonly cls?: Class;
  /** What each of its items is, where it is known to be a collection. */
  readonly item?: Value;
  /** What each of its values is, where it is known to be a mapping. */
  readonly entry?: Value;
  /** True where it is surely true, and so not None. */
  readonly isPresent?: boolean;
  /** What it is wherever it isn't None. Its items and attributes are those of that value. */
  readonly unlessNone?: Value;
  /** True where the source says that it may be None: by an annotation, a default or a field's `null`. */
  readonly isOptional?: boolean;
  /** The attribute that gave it raises `AttributeError` for some objects. */
  readonly mayBeMissing?: boolean;
  /** The host's own note, such as the operation that it is a result of. */
  readonly tag?: unknown;
  /** The unknown that it is an attribute, a result or an item of. With none of the three, it is any of its items. */
  readonly from?: {
    readonly owner: Unknown;
    readonly attribute?: string;
    /** For an attribute read through `super()`: the class that it starts after. */
    readonly after?: Class;
    readonly call?: Call;
    readonly index?: Value;
  };
  /** For arithmetic, `min()`, `max()` or `or`: the first few of its terms that have a `tag`. */
  readonly terms?: readonly Unknown[];
  /** Set for a parameter of the function that is looked at. */
  readonly parameter?: ParameterOrigin;
  /** True for that function's `self`, which may be of a subclass. */
  readonly isReceiver?: boolean;
  /** True where it stands for something that could not be evaluated, not for an input. */
  readonly failed?: boolean;
  /** The dotted name that it was imported as, where it comes from a module that wasn't read. */
  readonly imported?: string;
}

/** A value that the source doesn't state. */
export class Unknown extends Holder {
  /** The first variable that it was stored in. */
  alias: string | undefined = undefined;

  constructor(
    /** Its source text. */
    readonly text: string,
    /** Why it is not known, for the user. */
    readonly reason: string,
    readonly facts: UnknownFacts = {},
  ) {
    super();
    currentEvaluation().unknowns++;
  }

  override get isUnknown(): boolean {
    return true;
  }

  get cls(): Class | undefined {
    return this.facts.cls;
  }

  with(facts: UnknownFacts, text = this.text): Unknown {
    return new Unknown(text, this.reason, Object.assign({}, this.facts, facts));
  }

  /** Something computed from this, unknown for the same reason. */
  derive(text: string, facts: UnknownFacts = {}): Unknown {
    return new Unknown(text, this.reason, { failed: this.facts.failed, ...facts });
  }
}

/** The `terms` of what is worked out from some values. */
export function termsOf(values: readonly Value[]): Unknown[] {
  return values
    .flatMap((each) =>
      each instanceof Unknown ? (each.facts.terms ?? (each.facts.tag === undefined ? [] : each)) : [],
    )
    .slice(0, 4);
}

export class Module extends Holder {
  /** Why names may be missing from it. They are then unknown, not errors. */
  incomplete: string | undefined = undefined;
  /** Where names came from that were set without being known, as by `globals().update(…)`. */
  unreadNames: Unknown | undefined = undefined;

  constructor(
    readonly name: string,
    readonly file?: string,
    /** Where its submodules are, if it is a package. */
    readonly folders: readonly string[] = [],
  ) {
    super();
  }
}

/** A `def` or a `lambda`. */
export class UserFunction extends Holder {
  /** For each call of it that is under way: how many conditions had been guessed when it began. */
  readonly entries: number[] = [];
  /** What a trace calls it. */
  label: string | undefined = undefined;

  constructor(
    readonly definition: FunctionDefinition,
    readonly closure: Frame,
    readonly defaults: Namespace,
    /** The context managers that decorate it, the outermost first. */
    readonly managers: readonly NativeContextManager[] = [],
  ) {
    super();
  }
}

export class NativeFunction extends Holder {
  /** It is handed a generator as it is. Others find it run to its end. */
  takesGenerators = false;
  /** The name that a class has it under. */
  name: string | undefined = undefined;

  constructor(
    readonly run: (call: Call) => Value,
    /** Whether reading it through an instance binds it, as with a `def`. */
    readonly binds = false,
    /** For a method: `run` with its first argument apart, which spares a bound call two copies of the others. */
    readonly runOn?: (self: Value, call: Call) => Value,
  ) {
    super();
  }
}

export class BoundMethod extends PyObject {
  constructor(
    readonly callable: Value,
    readonly self: Value,
  ) {
    super();
  }
}

/** What `classmethod` and `staticmethod` return. */
export class MethodWrapper extends Holder {
  constructor(
    readonly kind: "class" | "static",
    readonly callable: Value,
  ) {
    super();
  }
}

export class Property extends Holder {
  constructor(
    readonly getter: Value,
    readonly setter: Value = null,
    /** A `cached` one gives way to the instance's own attribute; a `class` one is given the class. */
    readonly kind: "plain" | "cached" | "class" = "plain",
    readonly deleter: Value = null,
  ) {
    super();
  }
}

export class Super extends PyObject {
  constructor(
    readonly after: Class,
    readonly self: Value,
  ) {
    super();
  }
}

export class Slice extends PyObject {
  constructor(
    readonly start: Value,
    readonly stop: Value,
    readonly step: Value,
  ) {
    super();
  }
}

/** `list[int]`, or without an origin the union `A | B`. */
export class TypeAlias extends PyObject {
  constructor(
    readonly origin: Value | undefined,
    readonly args: readonly Value[],
  ) {
    super();
  }
}

/** A context manager that has been entered. */
export interface Entered {
  readonly value: Value;
  /** Says whether the exception is dealt with. */
  exit(error?: Raised): boolean;
}

/** A context manager that is handed the body of the `with`, or of the function that it decorates. */
export class NativeContextManager extends PyObject {
  /** Set once code has called its `__enter__` by name. */
  entered: Entered | undefined = undefined;

  constructor(
    readonly around: (body: (entered: Value) => void) => void,
    /** As a decorator, it may answer a call without doing the work. */
    readonly recall?: (call: Call, work: () => Value) => Value,
    /** Enters it without being handed the body, where it can be. */
    readonly enter?: () => Entered,
  ) {
    super();
  }
}

/** `NotImplemented`, `Ellipsis` and other objects that only have an identity. */
export class Sentinel extends PyObject {
  constructor(readonly name: string) {
    super();
  }
}

export const NOT_IMPLEMENTED = new Sentinel("NotImplemented");

/** An enum member or another subclass of a built-in type, as the plain value. Anything else as it is. */
export function plain(value: Value): Value {
  return value instanceof Instance && value.plain !== undefined ? value.plain : value;
}

export function isScalar(value: Value): value is Scalar {
  return !(value instanceof PyObject);
}
