import { classOf, type Django, modelBeyond, modelOf, queriedModel } from "../../django";
import type { Field } from "../../orm/schema/field";
import { isReverse, type Model } from "../../orm/schema/model";
import { Class, sharesScope, statementsAt, statementsIn, Super, targetsOf, typeOf } from "../../python";
import type { Block, Expression, StatementOf, Value } from "../../python";
import type { Span } from "../../values/span";

/** A name that a class body assigns. */
export interface Assignment {
  readonly owner: Class;
  readonly span: Span;
  readonly value: Expression | undefined;
}

export function assignmentIn(body: Block, name: string): [target: Expression, value?: Expression] | undefined {
  for (const statement of statementsIn(body, sharesScope)) {
    if (statement.kind !== "assign") continue;
    const target = targetsOf(statement).find((each) => each.kind === "name" && each.name === name);
    if (target) return [target, statement.value];
  }
  return undefined;
}

/** A project's models, as a search for a field's name needs them. */
export class Models {
  readonly all: readonly Model[];
  private readonly declarations = new Map<Field, Assignment | undefined>();

  constructor(readonly django: Django) {
    this.all = django.schema.models.filter(({ madeFor, declaration }) => !madeFor && !declaration.swapped);
  }

  /** A class's own model, or those that inherit from an abstract one or a mixin. */
  ofClass(cls: Class): Model[] {
    const own = modelOf(this.django, cls);
    if (own) return [own];
    return cls.facts.isNative ? [] : this.all.filter((model) => classOf(this.django, model).extends(cls));
  }

  /** For a model's class, an instance, a manager or a queryset. */
  ofValue(value: Value): Model[] {
    if (value instanceof Super) return this.ofValue(value.self);
    const queried = queriedModel(this.django, value);
    return queried ? [queried] : this.ofClass(value instanceof Class ? value : typeOf(value));
  }

  /** The model that a relation leads to, by its name in lookups or on instances. Null after a plain field. */
  beyond(model: Model, name: string): Model | null | undefined {
    const member =
      (name === "pk" ? model.pk : model.member(name)) ?? model.reverseRelations.find((each) => each.accessor === name);
    if (!member) return undefined;
    return modelBeyond(member) ?? (!isReverse(member) && member.relation ? undefined : null);
  }

  /** The model at the end of a route. Null where that leads into a value, and undefined where it is not known. */
  follow(start: Model, route: readonly string[]): Model | null | undefined {
    return route.reduce<Model | null | undefined>((model, name) => model && this.beyond(model, name), start);
  }

  /** The models that a variable or an attribute of this name is likely to hold. */
  namedLike(name: string): Model[] {
    const words = `_${name.toLowerCase().replace(/\d+$/, "")}`;
    const related = this.all.flatMap((model) => this.beyond(model, name) ?? []);
    const named = this.all.filter((model) =>
      words.endsWith(model.name.replace(/^|(?<=[a-z])(?=[A-Z])/g, "_").toLowerCase()),
    );
    return [...new Set(related.length > 0 ? related : named)];
  }

  statementOf({ facts: { span } }: Class): StatementOf<"class"> | undefined {
    const source = span && this.django.py.sources.parse(span.file);
    return source && statementsAt(source.body, span.start).findLast((each) => each.kind === "class");
  }

  /** Where the nearest class that assigns a name in its body does so. */
  assignment(classes: readonly Class[], name: string): Assignment | undefined {
    for (const owner of classes) {
      const [target, value] = assignmentIn(this.statementOf(owner)?.body ?? [], name) ?? [];
      const file = owner.facts.span?.file;
      if (target && file) return { owner, value, span: { file, start: target.start, end: target.end } };
    }
    return undefined;
  }

  /** Undefined for a field that Django or other code adds. */
  declarationOf(field: Field): Assignment | undefined {
    if (!this.declarations.has(field))
      this.declarations.set(field, this.assignment(classOf(this.django, field.model).mro, field.name));
    return this.declarations.get(field);
  }

  /** Each model that inherits from an abstract one has a copy of its fields. They are one field to the user. */
  areSame(a: Field, b: Field | undefined): boolean {
    if (a.name !== b?.name) return false;
    const owner = this.declarationOf(a)?.owner;
    return a.model.key === b.model.key || (owner !== undefined && owner === this.declarationOf(b)?.owner);
  }
}
