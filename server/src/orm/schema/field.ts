import type { Datum } from "../../values/datum";
import type { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Connection } from "../connection";
import type { Expr } from "../expressions/nodes";
import type { LookupDefinition, TransformDefinition } from "../lookups/definition";
import type { Param } from "../placeholder";
import type { Query } from "../query/query";
import type { FieldKind } from "./field-kinds";
import type { Model } from "./model";

/** The methods that a user's field class overrides. Each is absent where the built-in one holds. */
export interface FieldHooks {
  /** `get_prep_value`. */
  coerce?(value: Datum): Datum;
  /** `get_db_prep_value`, on a coerced value. */
  toParameter?(value: Datum, connection: Connection): Datum;
  /** `get_db_prep_save`, on a value as Python code gave it. */
  toStored?(value: Datum, connection: Connection): Datum;
  /** `from_db_value`. */
  fromCell?(cell: Datum, connection: Connection): Datum;
  /** `db_type`. */
  columnType?(connection: Connection): string | undefined;
  /** `get_lookup`. */
  lookup?(name: string): LookupDefinition | undefined;
  /** `get_transform`. */
  transform?(name: string): TransformDefinition | undefined;
}

/** The type of a column or an expression: what Django calls an output field. */
export interface FieldType {
  /** The nearest built-in class. */
  readonly kind: FieldKind;
  /** Dotted names of the user's classes in front of `kind`, most derived first. */
  readonly subclasses?: readonly string[];
  /** What an overridden `get_internal_type` returns. */
  readonly storedAs?: FieldKind;
  readonly maxLength?: number;
  readonly maxDigits?: number;
  readonly decimalPlaces?: number;
  readonly collation?: string;
  /** The items of an ArrayField; the output field of a GeneratedField. */
  readonly inner?: FieldType;
  /** An ArrayField's size. */
  readonly size?: number;
  /** A range field's `default_bounds`. */
  readonly bounds?: string;
  /** A JSONField's `encoder`: DjangoJSONEncoder, or one whose behaviour is not known. */
  readonly jsonEncoder?: "django" | "custom";
  readonly hooks?: FieldHooks;
  /** What Django raises once it uses this type: it was given a field's class in place of a field. */
  readonly fault?: Raised;
}

export type OnDelete =
  | { readonly kind: "DB_CASCADE" | "DB_SET_NULL" | "DB_SET_DEFAULT" }
  | { readonly kind: "CASCADE" | "PROTECT" | "RESTRICT" | "SET_NULL" | "SET_DEFAULT" | "DO_NOTHING" | "unknown" }
  | { readonly kind: "SET"; readonly value: () => Param; readonly lazy?: boolean };

interface NamedBothWays {
  /** The other model's key: `app_label.modelname`, the model's name in lower case. */
  readonly to: string;
  /** As written: `%(class)s` and `%(app_label)s` are still in them. */
  readonly relatedName?: string;
  readonly relatedQueryName?: string;
  /** The method with which a user's field class changes how it is joined. */
  readonly ownJoin?: string;
}

export interface ForeignKey extends NamedBothWays {
  readonly kind: "foreignKey";
  readonly toField?: string;
  readonly onDelete: OnDelete;
  readonly parentLink?: boolean;
  /** False for `db_constraint=False`. */
  readonly enforced?: boolean;
}

/** A relation over columns that other fields of the model own. */
export interface ForeignObject extends NamedBothWays {
  readonly kind: "foreignObject";
  readonly fromFields: readonly string[];
  /** Undefined stands for the primary key. */
  readonly toFields: readonly (string | undefined)[];
  readonly onDelete: OnDelete;
}

/** How django-taggit's field differs from a plain many-to-many one. */
export interface Tagging {
  /** The GenericRelation that leads to the through model, where no foreign key does. */
  readonly generic?: string;
  /** The tags of the owners that have these keys, each with its owner's key as `_prefetch_related_val`. */
  tagsOf(owner: Model, keys: readonly Param[]): Query;
}

export interface ManyToMany extends NamedBothWays {
  readonly kind: "manyToMany";
  /** A model's key. Absent when Django makes the table. */
  readonly through?: string;
  readonly throughFields?: readonly [string, string];
  readonly symmetrical?: boolean;
  readonly tagging?: Tagging;
  /** False for `db_constraint=False`. */
  readonly enforced?: boolean;
  readonly table?: string;
}

interface ByContentType {
  readonly contentTypeField: string;
  readonly objectIdField: string;
  readonly forConcreteModel: boolean;
}

export interface GenericRelation extends NamedBothWays, ByContentType {
  readonly kind: "genericRelation";
}

export interface GenericForeignKey extends ByContentType {
  readonly kind: "genericForeignKey";
}

export type Relation = ForeignKey | ForeignObject | ManyToMany | GenericRelation | GenericForeignKey;

/** What a field's validators allow. */
export interface Limits {
  /** A JSON field holds lists. */
  readonly isList?: boolean;
  readonly least?: Datum;
  readonly most?: Datum;
  readonly shortest?: number;
  readonly longest?: number;
  /** In the syntax of Python's `re`. */
  readonly pattern?: string;
}

/** A field as a class body states it. */
export interface FieldDeclaration extends FieldType {
  readonly name: string;
  readonly span?: Span;
  readonly primaryKey?: boolean;
  readonly null?: boolean;
  readonly blank?: boolean;
  readonly unique?: boolean;
  /** `db_index`. */
  readonly indexed?: boolean;
  /** `unique_for_date` and its kin. */
  readonly uniqueFor?: readonly { readonly period: "date" | "month" | "year"; readonly field: string }[];
  readonly dbColumn?: string;
  /** Where the field's class names the attribute that holds its value. */
  readonly attname?: string;
  /** The stored values, without their labels. */
  readonly choices?: readonly Datum[];
  readonly limits?: Limits;
  readonly default?: () => Param;
  /** A constant is a `value` node. */
  readonly dbDefault?: Expr;
  /** An INSERT reads it back, as its class asks with `db_returning`. */
  readonly isReturned?: boolean;
  readonly autoNow?: "always" | "onAdd";
  /** Its class has a `pre_save` of its own, which decides whether `autoNow` applies. */
  readonly stampsItself?: boolean;
  readonly generated?: { readonly expression: Expr; readonly persisted: boolean };
  /** The names that a CompositePrimaryKey is given. */
  readonly keyParts?: readonly string[];
  readonly relation?: Relation;
}

/** A field of a model. */
export interface Field extends FieldDeclaration {
  /** The model whose table holds it. */
  readonly model: Model;
  /** The instance attribute: `publisher_id` for the foreign key `publisher`. */
  readonly attname: string;
  /** Absent for many-to-many and generic relations, and for a composite key. */
  readonly column: string | undefined;
  /** No model has it: it stands for the columns on one side of a ForeignObject. */
  readonly isForRelation?: boolean;
}

export type ColumnField = Field & { readonly column: string };

export function isField(type: FieldType | undefined): type is Field {
  return type !== undefined && "model" in type;
}

/** The fields that a composite one is made of; any other stands for itself. */
export function partsOf(field: Field): Field[] {
  return field.keyParts?.flatMap((name) => field.model.field(name) ?? []) ?? [field];
}

/** Whether it is a relation to one object, by values that its own row holds. */
export function pointsAtOne({ relation }: Field): boolean {
  return relation?.kind === "foreignKey" || relation?.kind === "foreignObject";
}

export function hasColumn(field: Field): field is ColumnField {
  return field.column !== undefined;
}
