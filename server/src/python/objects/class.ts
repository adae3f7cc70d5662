import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { GuessedName } from "../runtime/guessed-names";
import type { Expression, SourceFile } from "../syntax/ast";
import { Holder, type Unknown, type Value } from "./value";

export interface ClassFacts {
  readonly module?: string;
  readonly metaclass?: Class;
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
  /** Shared between interpreters, so Python code may not change it. */
  readonly isFrozen?: boolean;
  /** Where its methods assign each attribute through `self`. */
  readonly assignments?: () => ReadonlyMap<
    string,
    readonly { readonly target: Expression; readonly source: SourceFile }[]
  >;
  /** Gives an unknown the type that its body annotates an attribute with. Undefined where it has no annotation. */
  readonly annotated?: (name: string, unknown: Unknown) => Value | undefined;
}

export class Class extends Holder {
  readonly mro: readonly Class[];
  readonly metaclass: Class | undefined;

  constructor(
    readonly name: string,
    readonly bases: readonly Class[],
    readonly facts: ClassFacts = {},
  ) {
    super();
    this.mro = [this, ...linearize(name, bases)];
    this.metaclass = mostDerived([facts.metaclass, ...bases.map((base) => base.metaclass)]);
  }

  get dottedName(): string {
    return this.facts.module ? `${this.facts.module}.${this.name}` : this.name;
  }

  /** The first base, of it or of an ancestor, that could not be read. */
  get unreadBase(): Unknown | undefined {
    return this.mro.find((each) => each.facts.unreadBases?.length)?.facts.unreadBases?.[0];
  }

  extends(base: Class): boolean {
    return this.mro.includes(base);
  }

  /** The class that supplies an attribute. */
  ownerOf(name: string): Class | undefined {
    for (const each of this.mro) if (each.attributes.has(name)) return each;
    return undefined;
  }

  /** An attribute as stored, without binding it or calling a descriptor. */
  lookup(name: string): Value | undefined {
    return this.ownerOf(name)?.attributes.get(name);
  }

  /** Whether the attribute comes from Python source instead of a native class. */
  overrides(name: string): boolean {
    const owner = this.ownerOf(name);
    return owner !== undefined && !owner.facts.isNative;
  }

  define(members: Readonly<Record<string, Value>>): this {
    for (const [name, value] of Object.entries(members)) this.attributes.set(name, value);
    return this;
  }
}

export function mostDerived(classes: readonly (Class | undefined)[]): Class | undefined {
  return classes.reduce((best, each) => (each && (!best || each.extends(best)) ? each : best), undefined);
}

/** C3: each class before its bases, and bases in the order written. */
function linearize(name: string, bases: readonly Class[]): readonly Class[] {
  if (bases.length <= 1) return bases[0]?.mro ?? [];
  let pending = [...bases.map((base) => base.mro), bases];
  const order: Class[] = [];
  while (pending.length > 0) {
    const lists = pending;
    const next = lists.map(([head]) => head).find((head) => head && lists.every((list) => list.indexOf(head) <= 0));
    if (!next) throw new Raised("TypeError", `The bases of ${name} can't be put in a consistent order.`);
    order.push(next);
    pending = lists.map((list) => list.filter((each) => each !== next)).filter((list) => list.length > 0);
  }
  return order;
}

/** False for a class such as Django's `Model`, which only stands for its subclasses. */
export function isExactClass(cls: Class | undefined): cls is Class {
  return cls !== undefined && (!cls.facts.isNative || cls.facts.isFrozen === true);
}
