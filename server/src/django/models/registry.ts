import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { throughOf } from "../../orm/schema/relations";
import { Class, type Value } from "../../python";
import { perProject, type Django } from "../context";
import type { ModelState } from "./state";

/** The models that were made, and those that were made or changed, by code that Django doesn't run as it starts. */
export class LateChanges {
  readonly added = new Set<ModelState>();
  readonly touched = new Set<ModelState>();
}

/** A project's model classes. They join the schema when it is next asked about, since code may still add fields. */
class Registry {
  readonly byClass = new WeakMap<Class, ModelState>();
  readonly byKey = new Map<string, ModelState>();
  /** The keys of models and of their many-to-many tables, as Django registers them. */
  readonly order = new Set<string>();
  /** The keys of the models that were looked into while Django started. */
  readonly used = new Set<string>();
  late = new LateChanges();
  private readonly pending = new Set<ModelState>();
  private isLinking = false;
  private lacksAccessors = false;
  /** Once the project has loaded, a new model joins the schema at once. */
  private isEager = false;

  constructor(private readonly dj: Django) {}

  add(state: ModelState): void {
    this.byClass.set(state.cls, state);
    if (!state.isRegistered) return;
    if (!this.byKey.has(state.key)) this.late.added.add(state);
    this.byKey.set(state.key, state);
  }

  /** Forgets the late models, which have these keys. */
  remove(keys: ReadonlySet<string>): void {
    for (const key of keys) {
      this.byKey.delete(key);
      for (const each of this.dj.schema.remove(key)) this.order.delete(each);
    }
    this.late = new LateChanges();
    // One of their relations may have had the same accessor as another.
    this.lacksAccessors = true;
    this.link();
  }

  noteUse({ key, madeFor }: Pick<Model, "key" | "madeFor">): void {
    if (this.dj.py.nameLog.isOn && !this.isLinking) this.used.add(madeFor?.model.key ?? key);
  }

  /** Marks a model, and those that inherit from it, to be declared again. */
  touch(state: ModelState): void {
    if (!state.isRegistered) return;
    this.dj.py.sources.ledger?.share();
    this.late.touched.add(state);
    this.pending.add(state);
    if (!state.model) return;
    for (const other of this.byKey.values()) if (other.parents.includes(state)) this.touch(other);
  }

  finishLoading(): void {
    this.isEager = true;
    const { linker } = this.dj.hooks;
    for (const state of this.byKey.values()) if (state.model && linker.isStale(state)) this.touch(state);
    this.link();
  }

  settle(): void {
    if (this.isEager) this.link();
  }

  /** Declares the models that wait for it, and gives each model the accessors of the relations that point at it. */
  link(): void {
    this.declareAll();
    if (this.isLinking || !this.lacksAccessors) return;
    this.lacksAccessors = false;
    this.linking(() => {
      this.dj.schema.arrange(this.order);
      this.dj.hooks.linker.addReverseAccessors();
    });
  }

  /** The first half of `link`. The second looks at every relation, which is too costly to repeat for each new model. */
  declareAll(): void {
    if (this.isLinking || this.pending.size === 0) return;
    this.dj.schema.onUse ??= (model): void => this.noteUse(model);
    this.lacksAccessors = true;
    this.linking(() => {
      const linked = [];
      for (const state of this.pending) linked.push(...this.declare(state));
      this.dj.hooks.linker.addAccessors(linked);
    });
  }

  private linking(work: () => void): void {
    this.isLinking = true;
    try {
      this.dj.py.isolated(work);
    } finally {
      this.isLinking = false;
    }
  }

  private declare(state: ModelState): Model[] {
    if (!this.pending.delete(state) || this.byKey.get(state.key) !== state) return [];
    const parents = state.parents.flatMap((parent) => this.declare(parent));
    this.dj.py.renewBudget();
    return [...parents, this.dj.hooks.linker.declare(state)];
  }
}

export const registryOf = perProject((dj) => new Registry(dj));

export function stateOf(dj: Django, cls: Value | undefined): ModelState | undefined {
  return cls instanceof Class ? registryOf(dj).byClass.get(cls) : undefined;
}

/** Abstract ones too. */
export function isModelClass(dj: Django, value: Value): value is Class {
  return stateOf(dj, value) !== undefined;
}

/** Undefined for an abstract model, and for anything that isn't a model's class. */
export function modelOf(dj: Django, cls: Value): Model | undefined {
  const state = stateOf(dj, cls);
  if (!state) return undefined;
  if (dj.py.nameLog.isOn) registryOf(dj).noteUse(state.model ?? state);
  if (!state.isAbstract) registryOf(dj).link();
  return declaredModelOf(dj, state);
}

/** As `modelOf`, for a caller that wants only the relations that it declares. Its other fields may then still be edited in place. */
export function declaredModelOf(dj: Django, state: ModelState): Model | undefined {
  if (state.isAbstract) return undefined;
  registryOf(dj).declareAll();
  return state.model && (dj.schema.get(state.key) ?? state.model);
}

export function classOf(dj: Django, model: Model): Class {
  const known = registryOf(dj).byKey.get(model.key);
  return known && !model.madeFor ? known.cls : dj.hooks.linker.throughClass(model);
}

export function throughClassOf(dj: Django, field: Field): Class {
  const stated = field.relation?.kind === "manyToMany" ? dj.schema.get(field.relation.through ?? "") : undefined;
  return classOf(dj, stated ?? throughOf(field).model);
}
