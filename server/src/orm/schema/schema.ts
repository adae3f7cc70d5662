import type { ProjectSettings } from "../connection";
import { LookupRegistry } from "../lookups/registry";
import type { ModelDeclaration } from "./declaration";
import type { Field } from "./field";
import { layOut, throughDeclaration } from "./layout";
import { Model, type ReverseRelation } from "./model";

interface SchemaSettings extends ProjectSettings {
  /** App labels in the order of `INSTALLED_APPS`, which is the order of cascades. */
  readonly apps: readonly string[];
  /** Whether `django.contrib.postgres` is installed: it adds lookups to text fields. */
  readonly postgresLookups: boolean;
  /** Whether the default database takes an empty string for NULL, as Oracle does. It can change with the vendor. */
  readonly blankIsNull?: () => boolean;
}

/** A relation to the model with the key `to`, and how it was last seen from there. */
interface Outgoing {
  readonly field: Field;
  readonly to: string;
  reverse?: ReverseRelation;
}

/** A project's models. They may be added in any order, as long as parents come before their children. */
export class Schema {
  readonly lookups: LookupRegistry;
  /** Why models may be missing, such as an app that could not be read. Their reverse relations are missing too. */
  incomplete: string | undefined;
  /** Grows with every change, for caches of what is built from the models. */
  revision = 0;
  /** Told of each model that a query looks into. */
  onUse: ((model: Model) => void) | undefined = undefined;
  /** As `revision`, and also where only the order of the models has changed. */
  epoch = 0;
  private readonly byKey = new Map<string, Model>();
  private readonly byTable = new Map<string, Model>();
  private readonly outgoing = new WeakMap<Model, readonly Outgoing[]>();
  private reverse: Map<Model, ReverseRelation[]> | undefined;

  constructor(readonly settings: SchemaSettings) {
    this.lookups = new LookupRegistry(settings.postgresLookups);
  }

  /** Adds a model, and the tables of its many-to-many fields. It replaces one of the same key. */
  add(declaration: ModelDeclaration): Model {
    const model = new Model(this, declaration, layOut);
    for (const field of declaration.swapped ? [] : model.ownFields) {
      if (field.relation?.kind === "manyToMany" && !field.relation.through) {
        this.register(new Model(this, throughDeclaration(field, field.relation), layOut, field));
      }
    }
    this.register(model);
    return model;
  }

  /** Takes out a model and the tables of its many-to-many fields, and gives their keys. */
  remove(key: string): string[] {
    const gone = [...this.byKey.values()].filter((model) => (model.madeFor?.model ?? model).key === key);
    for (const model of gone) this.byKey.delete(model.key);
    const kept = [...this.byKey.values()];
    // It may have had another's table.
    this.byTable.clear();
    for (const model of kept) this.register(model);
    return gone.map((model) => model.key);
  }

  /** Puts the models in the order in which Django would have registered them, which decides that of cascades. */
  arrange(keys: Iterable<string>): void {
    for (const key of keys) {
      const model = this.byKey.get(key);
      if (model && this.byKey.delete(key)) this.byKey.set(key, model);
    }
    this.reverse = undefined;
    this.epoch++;
  }

  get(key: string): Model | undefined {
    return this.byKey.get(key);
  }

  withTable(table: string): Model | undefined {
    return this.byTable.get(table);
  }

  /** Every model that isn't swapped out, proxies and automatic through models too, app by app. */
  get models(): Model[] {
    const { apps } = this.settings;
    const positions = new Map(apps.map((label, index) => [label, index]));
    const position = (model: Model): number => positions.get(model.appLabel) ?? apps.length;
    return [...this.byKey.values()]
      .filter((model) => !model.declaration.swapped)
      .sort((a, b) => position(a) - position(b));
  }

  relationsTo(model: Model): readonly ReverseRelation[] {
    this.reverse ??= this.indexReverseRelations();
    return this.reverse.get(model) ?? [];
  }

  private register(model: Model): void {
    this.byKey.set(model.key, model);
    if (!model.isProxy && !model.declaration.swapped) this.byTable.set(model.table, model);
    this.reverse = undefined;
    this.revision++;
    this.epoch++;
  }

  private indexReverseRelations(): Map<Model, ReverseRelation[]> {
    const index = new Map<Model, ReverseRelation[]>();
    for (const model of this.models) {
      for (const each of this.outgoingOf(model)) {
        if (each.reverse?.model !== this.byKey.get(each.to)) each.reverse = reverseOf(each.field);
        const relation = each.reverse;
        if (!relation) continue;
        const known = index.get(relation.model.concrete);
        if (known) known.push(relation);
        else index.set(relation.model.concrete, [relation]);
      }
    }
    return index;
  }

  /** Kept, since the index is made again whenever code looks at a model while others are still being defined. */
  private outgoingOf(model: Model): readonly Outgoing[] {
    let outgoing = this.outgoing.get(model);
    if (outgoing) return outgoing;
    const manyToManyLast = (field: Field): number => Number(field.relation?.kind === "manyToMany");
    outgoing = model.ownFields
      .filter(({ relation }) => relation)
      .sort((a, b) => manyToManyLast(a) - manyToManyLast(b))
      .flatMap((field) => (field.relation && "to" in field.relation ? { field, to: field.relation.to } : []));
    this.outgoing.set(model, outgoing);
    return outgoing;
  }
}

function reverseOf(field: Field): ReverseRelation | undefined {
  const { relation, model: owner } = field;
  if (!relation || relation.kind === "genericForeignKey") return undefined;
  const model = owner.schema.get(relation.to);
  if (!model) return undefined;
  const expand = (name: string | undefined): string | undefined =>
    name?.replace(/%\((class|model_name|app_label)\)s/g, (_, key) =>
      key === "app_label" ? owner.appLabel.toLowerCase() : owner.modelName,
    );
  const queryName = expand(relation.relatedQueryName);
  if (relation.kind === "genericRelation") return { name: queryName ?? "+", accessor: undefined, field, model };

  const symmetrical = relation.kind === "manyToMany" && relation.symmetrical && model === owner;
  let relatedName = symmetrical ? "+" : expand(relation.relatedName ?? owner.declaration.defaultRelatedName);
  const hidden = relatedName?.endsWith("+");
  // A hidden many-to-many relation still needs a name of its own, for its related manager to filter by.
  if (hidden && relation.kind === "manyToMany") relatedName = `_${owner.appLabel}_${owner.modelName}_${field.name}_+`;
  const accessor = relatedName ?? (field.kind === "OneToOneField" ? owner.modelName : `${owner.modelName}_set`);
  return { name: queryName ?? relatedName ?? owner.modelName, accessor: hidden ? undefined : accessor, field, model };
}
