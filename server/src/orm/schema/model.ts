import type { Release } from "../releases";
import type { ModelDeclaration } from "./declaration";
import { type ColumnField, type Field, hasColumn, partsOf } from "./field";
import type { Schema } from "./schema";

/** A relation seen from the model that it points at. */
export interface ReverseRelation {
  /** The name in lookups. */
  readonly name: string;
  /** The attribute on instances. Absent when the related name ends in `+`. */
  readonly accessor: string | undefined;
  /** The field on the other model. */
  readonly field: Field;
  /** The model that the field points at. */
  readonly model: Model;
}

/** Anything that one step of a lookup can name. */
export type Member = Field | ReverseRelation;

export function isReverse(member: Member): member is ReverseRelation {
  return "field" in member;
}

/** What the linker works out from a declaration. */
export interface Layout {
  /** Each direct parent and the field that links to it; a proxy's parent has none. */
  readonly parents: ReadonlyMap<Model, Field | undefined>;
  readonly ownFields: readonly Field[];
  readonly pk: Field;
}

const isGeneric = (field: Field): boolean =>
  field.relation?.kind === "genericRelation" || field.relation?.kind === "genericForeignKey";

export class Model {
  /** `app_label.modelname`. */
  readonly key: string;
  readonly appLabel: string;
  readonly name: string;
  readonly modelName: string;
  /** The name before any shortening; `tableName` gives the one in SQL. */
  readonly table: string;
  /** Itself, or for a proxy the model that has the table. */
  readonly concrete: Model;
  readonly parents: ReadonlyMap<Model, Field | undefined>;
  readonly pk: Field;
  /** The fields that this class adds, of every sort. */
  readonly ownFields: readonly Field[];
  /** Inherited ones first; without many-to-many and generic relations. */
  readonly fields: readonly Field[];
  /** The fields that a plain fetch selects. */
  readonly columns: readonly ColumnField[];
  /** The columns of its own table. */
  readonly ownColumns: readonly ColumnField[];
  readonly manyToMany: readonly Field[];
  readonly genericFields: readonly Field[];
  /** Every model that it inherits from, nearest first. */
  readonly ancestors: readonly Model[];
  private readonly forward = new Map<string, Field>();
  private memo: { readonly epoch: number; readonly values: Map<unknown, unknown> } | undefined = undefined;

  constructor(
    readonly schema: Schema,
    readonly declaration: ModelDeclaration,
    lay: (model: Model) => Layout,
    /** The many-to-many field for which Django made this model. */
    readonly madeFor?: Field,
  ) {
    this.appLabel = declaration.appLabel;
    this.name = declaration.name;
    this.modelName = declaration.name.toLowerCase();
    this.key = `${this.appLabel}.${this.modelName}`;
    const proxied = declaration.proxy ? schema.get(declaration.parents?.[0] ?? "")?.concrete : undefined;
    this.concrete = proxied ?? this;
    this.table = proxied?.table ?? declaration.table ?? `${this.appLabel}_${this.modelName}`;

    const layout = lay(this);
    this.parents = layout.parents;
    this.pk = layout.pk;
    this.ownFields = layout.ownFields;
    const parents = [...this.parents.keys()];
    this.ancestors = [...new Set([...parents, ...parents.flatMap((parent) => parent.ancestors)])];
    const inherited = parents.flatMap((parent) => [...parent.fields, ...parent.manyToMany]);
    const all = [...new Set([...inherited, ...this.ownFields])];
    this.manyToMany = all.filter((field) => field.relation?.kind === "manyToMany");
    this.genericFields = all.filter(isGeneric);
    this.fields = all.filter((field) => field.relation?.kind !== "manyToMany" && !isGeneric(field));
    this.columns = this.fields.filter(hasColumn);
    this.ownColumns = this.columns.filter((field) => field.model === this.concrete);
    for (const field of all) this.forward.set(field.name, field).set(field.attname, field);
  }

  /** `app_label.ModelName`. */
  get label(): string {
    return `${this.appLabel}.${this.name}`;
  }

  /** The project's Django. */
  get release(): Release {
    return this.schema.settings.release;
  }

  get isProxy(): boolean {
    return this.concrete !== this;
  }

  get ordering(): NonNullable<ModelDeclaration["ordering"]> {
    return this.declaration.orderWithRespectTo ? ["_order"] : (this.declaration.ordering ?? []);
  }

  /** The primary key's columns: several for a composite key. */
  get keyFields(): readonly Field[] {
    return partsOf(this.pk);
  }

  /** What a function says of it, worked out once until the schema changes. */
  derived<T extends object>(compute: (model: Model) => T): T {
    const { epoch } = this.schema;
    if (this.memo?.epoch !== epoch) this.memo = { epoch, values: new Map() };
    const { values } = this.memo;
    let value = values.get(compute) as T | undefined;
    if (!value) values.set(compute, (value = compute(this)));
    return value;
  }

  /** Relations that point here or at an ancestor, hidden ones too. */
  get reverseRelations(): readonly ReverseRelation[] {
    return this.derived(reverseRelationsOf);
  }

  /** A forward field, by name or attribute name. */
  field(name: string): Field | undefined {
    return this.forward.get(name);
  }

  member(name: string): Member | undefined {
    this.schema.onUse?.(this);
    return this.forward.get(name) ?? this.reverseRelations.findLast((relation) => relation.name === name);
  }

  /** The names that a lookup can start with. */
  memberNames(): string[] {
    const reverse = this.reverseRelations.map(({ name }) => name).filter((name) => !name.endsWith("+"));
    return [...this.forward.keys(), ...reverse, "pk"];
  }

  /** The parent links that lead to `ancestor`, in order; none when it isn't one or shares the table. */
  linksTo(ancestor: Model): Field[] {
    for (const [parent, link] of this.parents) {
      if (parent === ancestor || parent.ancestors.includes(ancestor)) {
        return [...(link ? [link] : []), ...parent.linksTo(ancestor)];
      }
    }
    return [];
  }

  /** An ancestor's key is read from the link to that ancestor, which repeats it. */
  linkRepeating(field: Field): Field | undefined {
    return field.primaryKey ? this.linksTo(field.model)[0] : undefined;
  }
}

function reverseRelationsOf(owner: Model): ReverseRelation[] {
  const inherited = [...owner.parents.keys()]
    .flatMap((parent) => parent.reverseRelations)
    .filter(({ field, model }) => !isParentLink(field) || model === owner.concrete);
  return [...new Set([...inherited, ...(owner.isProxy ? [] : owner.schema.relationsTo(owner))])];
}

export function isParentLink(field: Field): boolean {
  return field.relation?.kind === "foreignKey" && field.relation.parentLink === true;
}
