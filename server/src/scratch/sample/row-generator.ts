import type { Connection } from "../../orm/connection";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { genericColumns, relatedModel, targetField } from "../../orm/schema/relations";
import type { Datum } from "../../values/datum";
import { CONTENT_TYPE, type ContentTypes, type Named } from "../content-types";
import { ifPossible } from "../tables/rows";
import { type ModelRules, rulesOf } from "./model-rules";
import { cycled } from "./seeded";
import { TREE, treeValue } from "./trees";
import { Domain } from "./values/domain";
import { Instants } from "./values/instants";
import { PatternMatcher } from "./values/patterns";

/** The rows of a table before any query shapes it. */
export const USUAL_ROWS = 8;

/** The parent of each row, for a table's first, second and third key. Some parents have several children, some none. */
const PARENTS = [
  [0, 0, 0, 1, 2, 2, 3, 4],
  [0, 1, 2, 0, 1, 3, 2, 5],
  [0, 2, 1, 3, 0, 4, 5, 1],
];
/** For two keys to one model: no row links a parent to itself, and each link has its mirror image. */
const PAIRS = [
  [0, 1, 0, 2, 1, 3, 2, 4],
  [1, 0, 2, 0, 3, 1, 4, 2],
];
/** The rows that hold NULL in a table's first and second nullable column, and so on in turn. */
const NULLS = [
  [3, 7],
  [6, 7],
];

function remembered<Key, Value>(memory: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!memory.has(key)) memory.set(key, make());
  return memory.get(key) as Value;
}

/** The field that a foreign key points at. Undefined for any other field, and where the model could not be read. */
export function parentKey(field: Field): Field | undefined {
  return field.relation?.kind === "foreignKey" ? ifPossible(() => targetField(field)) : undefined;
}

/** The indexes of the rows in which a nullable column is NULL. */
function nullRows(field: Field): readonly number[] {
  const { model } = field;
  const place = model.ownColumns.filter((each) => each.null).findIndex((each) => each === field);
  const isReferredTo = field.unique && model.reverseRelations.some((each) => parentKey(each.field) === field);
  return place < 0 || isReferredTo || parentKey(field)?.model === model ? [] : cycled(NULLS, place);
}

/**
 * The value of every cell, from its column and its row's index alone. So a table can be made without those that it
 * refers to, whatever cycles they form. Indexes from `USUAL_ROWS` on are for the rows that a query adds.
 */
export class RowGenerator {
  readonly instants: Instants;
  readonly patterns = new PatternMatcher();
  private readonly domains = new Map<Field, Domain>();
  private readonly rules = new Map<Model, ModelRules>();
  private readonly counts = new Map<Model, number>();
  private readonly builtIn = new Map<Model, readonly Named[] | undefined>();
  private readonly nulls = new Map<Field, readonly number[]>();
  private readonly subjects = new Map<Field, readonly Model[]>();

  constructor(
    readonly connection: Connection,
    readonly contentTypes: ContentTypes,
    private readonly isFilled = false,
  ) {
    this.instants = new Instants(connection);
  }

  rulesOf(model: Model): ModelRules {
    return remembered(this.rules, model, () => rulesOf(model));
  }

  /** That of a foreign key is its target's. */
  domainOf(field: Field): Domain {
    return remembered(this.domains, field, () => {
      let source = field;
      for (let depth = 0; depth < 20; depth++) source = parentKey(source) ?? source;
      if (source !== field && !parentKey(source)) return this.domainOf(source);
      const plain = field.relation ? ({ ...field, kind: "IntegerField", relation: undefined } as const) : field;
      return new Domain(plain, this.isDistinct(field), this.connection, this.instants, this.patterns);
    });
  }

  /** The rows that `migrate` makes, for content types and permissions. */
  builtInRows(model: Model): readonly Named[] | undefined {
    return remembered(this.builtIn, model, () => this.contentTypes.rowsOf(model));
  }

  countOf(model: Model): number {
    const known = this.counts.get(model) ?? this.builtInRows(model)?.length;
    if (known !== undefined) return known;
    // Stands in while one-to-one fields lead back here.
    this.counts.set(model, USUAL_ROWS);
    const sizes = model.ownColumns
      .filter((field) => !field.null && this.isAlone(field))
      .map((field) => {
        const target = parentKey(field);
        if (!target) return this.domainOf(field).size;
        const parents = this.countOf(target.model);
        return parents > 4 ? parents - 2 : parents;
      });
    this.counts.set(model, Math.min(USUAL_ROWS, ...sizes));
    return this.countOf(model);
  }

  /** The index of the row that a foreign key points at. Undefined for none. */
  parentIndex(field: Field, index: number): number | undefined {
    const { model } = field;
    const target = parentKey(field)?.model ?? model;
    const count = this.countOf(target);
    if (this.isAlone(field)) {
      // A nullable one-to-one field to its own model makes a chain.
      if (field.null && target === model) return index > 0 && index < USUAL_ROWS ? index - 1 : undefined;
      return field.null && index >= count && index < USUAL_ROWS ? undefined : index;
    }
    if (index >= USUAL_ROWS) return index % Math.min(count, USUAL_ROWS);
    if (target === model || model.ancestors.includes(target)) return TREE[index] ?? (field.null ? undefined : 0);
    const keys: readonly Field[] = model.ownColumns.filter((each) => parentKey(each) && !each.unique);
    const twins = keys.filter((each) => parentKey(each)?.model === target);
    const isPair = twins.length === 2 && keys.length === 2;
    return cycled(cycled(isPair ? PAIRS : PARENTS, keys.indexOf(field)), index) % count;
  }

  valueOf(field: Field, index: number): Datum {
    const { model } = field;
    const builtIn = this.builtInRows(model)?.[index];
    if (builtIn) return builtIn[field.name] ?? null;
    if (field.name === "polymorphic_ctype") return this.contentTypes.idOf(this.classOfRow(model, index));
    if (field.null && !this.isFilled && remembered(this.nulls, field, () => nullRows(field)).includes(index))
      return null;
    const target = parentKey(field);
    const implied = treeValue(field, index) ?? this.genericValue(field, index);
    if (implied !== undefined) return implied;
    if (!target || target === field) return this.domainOf(field).natural(index);
    const parent = this.parentIndex(field, index);
    return parent === undefined ? null : this.valueOf(target, parent);
  }

  /** An index that no usual row of the model has, and that differs for each `serial`. */
  spareIndex(model: Model, serial: number): number {
    return Math.max(USUAL_ROWS, this.countOf(model)) + serial;
  }

  /** Whether the column is unique by itself. */
  private isAlone(field: Field): boolean {
    return this.rulesOf(field.model).uniqueSets.some(({ fields }) => fields.length === 1 && fields[0] === field);
  }

  private isDistinct(field: Field): boolean {
    const isInSet = this.rulesOf(field.model).uniqueSets.some(({ fields }) => fields.includes(field));
    return isInSet || Boolean(field.uniqueFor?.length);
  }

  /** django-polymorphic refuses a row whose content type is not its model's or a child's. */
  private classOfRow(model: Model, index: number): Model {
    const child = model.schema.models.find((each) => each.parents.has(model) && index < this.countOf(each));
    return child ? this.classOfRow(child, index) : model;
  }

  /** The content type or the object's key, where the column is one half of a generic foreign key. */
  private genericValue(field: Field, index: number): Datum | undefined {
    for (const key of field.model.genericFields.filter(({ relation }) => relation?.kind === "genericForeignKey")) {
      const { contentType, objectId } = ifPossible(() => genericColumns(key)) ?? {};
      if (!objectId || (field !== contentType && field !== objectId)) continue;
      const models = remembered(this.subjects, objectId, () => this.subjectsOf(objectId));
      if (models.length === 0) return undefined;
      const model = cycled(models, index);
      if (field === contentType) return this.contentTypes.idOf(model);
      const row = cycled(cycled(PARENTS, 0), Math.floor(index / models.length) + 1) % this.countOf(model);
      return this.domainOf(field).fit(this.valueOf(model.pk, row));
    }
    return undefined;
  }

  /** The models that a generic foreign key points at: those with a GenericRelation to it, or else any that suit. */
  private subjectsOf(objectId: Field): Model[] {
    const { model } = objectId;
    const suits = (other: Model): boolean =>
      other !== model &&
      !other.isProxy &&
      !other.madeFor &&
      !other.pk.keyParts &&
      !/^(auth|admin|sessions)$/.test(other.appLabel) &&
      other.key !== CONTENT_TYPE &&
      this.domainOf(objectId).fit(this.domainOf(other.pk).natural(0)) !== undefined;
    const related = model.reverseRelations
      .filter(({ field }) => field.relation?.kind === "genericRelation" && relatedModel(field).concrete === model)
      .map(({ field }) => field.model.concrete);
    const models = related.length > 0 ? [...new Set(related)] : [model.schema.models.find(suits) ?? []].flat();
    return models.slice(0, 3);
  }
}
