import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { GuessedName } from "../runtime/guessed-names";
import type { Expression, SourceFile } from "../syntax/ast";
import { Holder, NativeFunction, type Unknown, type Value } from "./value";

export interface ClassFacts {
  readonly module?: string;
  readonly metaclass?: Class;
  readonly doc?: string;
  /** Its name in the `class` statement. */
  readonly span?: Span;
  /** Bases that could not be read. */
  readonly unreadBases?: readonly Unknown[];
  readonly guessed?: readonly GuessedName[];
  /** Written in TypeScript. */
  readonly isNative?: boolean;
  /** Has attributes that we don't supply: a missing one is unknown, not an error. */
  readonly isPartial?: boolean;
  /** For a partial class: every public name that the real one has, where we know them all. */
  readonly realNames?: Pick<ReadonlySet<string>, "has">;
  /** `realNames` has its special names too. */
  readonly hasOnlyRealNames?: boolean;
  /** Shared between interpreters, so Python code may not change it. */
  readonly isFrozen?: boolean;
  /** Where its methods assign an attribute through `self`. Undefined where none does. */
  readonly assignments?: (
    name: string,
  ) => readonly { readonly target: Expression; readonly source: SourceFile }[] | undefined;
  /** Gives an unknown the type that its body annotates an attribute with. Undefined where it has no annotation. */
  readonly annotated?: (name: string, unknown: Unknown) => Value | undefined;
}

/** Most classes are hardly used, and are not worth a memo of their attributes. */
const SEARCHES_BEFORE_MEMO = 24;

export class Class extends Holder {
  readonly mro: readonly Class[];
  readonly metaclass: Class | undefined;
  private readonly unreadBases: ClassFacts["unreadBases"];
  private searches = 0;
  private mentions: Map<string, number> | undefined = undefined;

  constructor(
    readonly name: string,
    readonly bases: readonly Class[],
    readonly facts: ClassFacts = {},
  ) {
    super();
    this.mro = [this, ...linearize(name, bases)];
    this.unreadBases = facts.unreadBases;
    this.metaclass = mostDerived([facts.metaclass, ...bases.map((base) => base.metaclass)]);
  }

  get dottedName(): string {
    return this.facts.module ? `${this.facts.module}.${this.name}` : this.name;
  }

  /** The first base, of it or of an ancestor, that could not be read. */
  get unreadBase(): Unknown | undefined {
    for (const { unreadBases } of this.mro) if (unreadBases?.length) return unreadBases[0];
    return undefined;
  }

  extends(base: Class): boolean {
    return this.mro.includes(base);
  }

  /** The class that supplies an attribute. */
  ownerOf(name: string): Class | undefined {
    const { mro } = this;
    for (let at = this.firstMention(name); at < mro.length; at++) if (mro[at]?.attributes.has(name)) return mro[at];
    return undefined;
  }

  /** The place in `mro` from which the search for a name is worth making. */
  private firstMention(name: string): number {
    const { mro } = this;
    this.attributes.reads?.note(name);
    if (!this.mentions) {
      if (++this.searches < SEARCHES_BEFORE_MEMO || !this.attributes.isLasting) return 0;
      const memo = new WeakRef((this.mentions = new Map<string, number>()));
      for (const { attributes } of mro) attributes.outdates(memo);
    }
    let at = this.mentions.get(name);
    if (at !== undefined) return at;
    for (at = 0; at < mro.length && !mro[at]?.attributes.mentions(name);) at++;
    this.mentions.set(name, at);
    return at;
  }

  /** An attribute as stored, without binding it or calling a descriptor. */
  lookup(name: string): Value | undefined {
    const { mro } = this;
    for (let at = this.firstMention(name); at < mro.length; at++) {
      const found = mro[at]?.attributes.get(name);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** Whether the attribute comes from Python source instead of a native class. */
  overrides(name: string): boolean {
    const owner = this.ownerOf(name);
    return owner !== undefined && !owner.facts.isNative;
  }

  define(members: Readonly<Record<string, Value>>): this {
    for (const [name, value] of Object.entries(members)) {
      if (value instanceof NativeFunction) value.name ??= name;
      this.attributes.set(name, value);
    }
    return this;
  }
}

export function mostDerived(classes: readonly (Class | undefined)[]): Class | undefined {
  return classes.reduce((best, each) => (each && (!best || each.extends(best)) ? each : best), undefined);
}

/** C3: each class before its bases, and bases in the order written. */
function linearize(name: string, bases: readonly Class[]): readonly Class[] {
  if (bases.length <= 1) return bases[0]?.mro ?? [];
  const lists = [...bases.map((base) => base.mro), bases];
  const taken = lists.map(() => 0);
  const order: Class[] = [];
  const isFree = (head: Class): boolean => lists.every((list, at) => !list.includes(head, (taken[at] ?? 0) + 1));
  for (;;) {
    const heads = lists.map((list, at) => list[taken[at] ?? 0]);
    const next = heads.find((head) => head && isFree(head));
    if (!next && heads.every((head) => !head)) return order;
    if (!next) throw new Raised("TypeError", `The bases of ${name} can't be put in a consistent order.`);
    order.push(next);
    heads.forEach((head, at) => head === next && (taken[at] = (taken[at] ?? 0) + 1));
  }
}

/** False for a class such as Django's `Model`, which only stands for its subclasses. */
export function isExactClass(cls: Class | undefined): cls is Class {
  return cls !== undefined && (!cls.facts.isNative || cls.facts.isFrozen === true);
}
