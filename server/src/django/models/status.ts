import type { Connection } from "../../orm/connection";
import { columnType } from "../../orm/fields/column-type";
import type { Field, Relation } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { tableName } from "../../orm/schema/table-name";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import { managersOf } from "./managers";
import { classOf, stateOf } from "./registry";

export interface FieldStatus {
  readonly name: string;
  /** The nearest of Django's own field classes. */
  readonly kind: string;
  readonly column?: string;
  /** The column's type in the project's database. */
  readonly columnType?: string;
  readonly null: boolean;
  readonly unique: boolean;
  readonly primaryKey: boolean;
  readonly relation?: RelationStatus;
}

interface RelationStatus {
  readonly kind: Relation["kind"];
  /** Models are named by `app_label.modelname`. */
  readonly to?: string;
  readonly toField?: string;
  readonly through?: string;
  readonly onDelete?: string;
}

export interface ReverseStatus {
  readonly kind?: Relation["kind"];
  readonly name: string;
  readonly accessor?: string;
  /** `app_label.modelname.field`. */
  readonly from: string;
}

export interface ModelStatus {
  /** `app_label.ModelName`. */
  readonly label: string;
  readonly name: string;
  /** Where to import it from. A table that Django makes for a many-to-many field has none. */
  readonly module?: string;
  readonly span?: Span;
  readonly table: string;
  readonly proxy: boolean;
  readonly managed: boolean;
  /** Why it may have more fields, or other ones, than are listed. */
  readonly incomplete?: string;
  /** In the order of a plain `SELECT`, and then those without a column. */
  readonly fields: readonly FieldStatus[];
  /** Relations that point here, in the order of cascades. Hidden ones have no accessor. */
  readonly reverseRelations: readonly ReverseStatus[];
  /** An expression is null. */
  readonly ordering: readonly (string | null)[];
  readonly uniqueTogether: readonly (readonly string[])[];
  readonly constraints: readonly string[];
  readonly managers: readonly string[];
}

export function describeModel(dj: Django, model: Model, connection: Connection): ModelStatus {
  const { declaration } = model;
  const cls = classOf(dj, model);
  const state = stateOf(dj, cls);
  return {
    label: model.label,
    name: model.name,
    module: model.madeFor ? undefined : cls.facts.module,
    span: declaration.span,
    table: tableName(model, connection.vendor),
    proxy: model.isProxy,
    managed: declaration.unmanaged !== true,
    incomplete: declaration.incomplete,
    fields: [...model.fields, ...model.manyToMany, ...model.genericFields].map((field) =>
      describeField(dj, field, connection),
    ),
    reverseRelations: model.reverseRelations.map(({ name, accessor, field }) => ({
      kind: field.relation?.kind,
      name,
      accessor,
      from: `${field.model.key}.${field.name}`,
    })),
    ordering: model.ordering.map((item) => (typeof item === "string" ? item : null)),
    uniqueTogether: declaration.uniqueTogether ?? [],
    constraints: (declaration.constraints ?? []).map(({ name }) => name),
    managers: [...((state && dj.py.attempt(() => managersOf(dj, state)))?.keys() ?? [])],
  };
}

function describeField({ py }: Django, field: Field, connection: Connection): FieldStatus {
  const { name, kind, column } = field;
  return {
    name,
    kind,
    column,
    columnType: column === undefined ? undefined : py.attempt(() => columnType(field, connection)),
    null: field.null === true,
    unique: field.unique === true,
    primaryKey: field.primaryKey === true,
    relation: field.relation && describeRelation(field, field.relation),
  };
}

function describeRelation(field: Field, relation: Relation): RelationStatus {
  const { kind } = relation;
  switch (kind) {
    case "foreignKey":
      return { kind, to: relation.to, toField: relation.toField, onDelete: relation.onDelete.kind };
    case "foreignObject":
      return { kind, to: relation.to, onDelete: relation.onDelete.kind };
    case "manyToMany":
      return { kind, to: relation.to, through: relation.through ?? `${field.model.key}_${field.name.toLowerCase()}` };
    case "genericRelation":
      return { kind, to: relation.to };
    case "genericForeignKey":
      return { kind };
  }
}
