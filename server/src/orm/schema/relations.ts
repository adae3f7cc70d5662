import { Undecidable } from "../../values/errors";
import { type Field, type FieldType, isField, partsOf, pointsAtOne } from "./field";
import { throughFieldNames } from "./layout";
import { isReverse, type Member, type Model, type ReverseRelation } from "./model";

function missing(what: string, field: Field): never {
  throw new Undecidable(`${what}, which \`${field.model.name}.${field.name}\` needs, could not be read`);
}

/** The model that a relation field points at. */
export function relatedModel(field: Field): Model {
  const { relation } = field;
  if (!relation || relation.kind === "genericForeignKey") return missing("The model", field);
  return field.model.schema.get(relation.to) ?? missing(`The model \`${relation.to}\``, field);
}

/** Several fields that a relation compares together, as if they were a composite key. */
export function compositeOf(relation: Field, parts: readonly Field[]): Field {
  const [first = missing("A field", relation), ...others] = parts;
  if (others.length === 0) return first;
  const { model } = first;
  if (others.some((part) => part.model !== model)) {
    throw new Undecidable(`\`${relation.name}\` joins on columns of several tables, which is not supported`);
  }
  const { name } = relation;
  const keyParts = parts.map((part) => part.name);
  return { kind: "CompositePrimaryKey", name, attname: name, column: undefined, model, keyParts, isForRelation: true };
}

function namedTogether(relation: Field, model: Model, names: readonly (string | undefined)[]): Field {
  const find = (name: string | undefined): Field =>
    name === undefined ? model.pk : (model.field(name) ?? missing(`The field \`${name}\``, relation));
  return compositeOf(relation, names.map(find));
}

/** The field that holds a relation's values: a foreign key itself, or what a ForeignObject starts from. */
export function sourceField(field: Field): Field {
  return field.relation?.kind === "foreignObject"
    ? namedTogether(field, field.model, field.relation.fromFields)
    : field;
}

/** The field that a foreign key's values come from. */
export function targetField(field: Field): Field {
  const model = relatedModel(field);
  if (field.relation?.kind === "foreignObject") return namedTogether(field, model, field.relation.toFields);
  const name = field.relation?.kind === "foreignKey" ? field.relation.toField : undefined;
  return name === undefined ? model.pk : (model.field(name) ?? missing(`The field \`${name}\``, field));
}

/** The fields that hold the same value as this one: itself, what it points at if it is a foreign key, and so on. */
export function keyChain(field: Field): Field[] {
  const chain = [field];
  for (let last = field; last.relation?.kind === "foreignKey"; chain.push(last)) {
    last = targetField(last);
    if (chain.includes(last)) break;
  }
  return chain;
}

/** The type of the values: what a foreign key points at in the end, or what a GeneratedField gives. */
export function valueType(type: FieldType): FieldType {
  const end = (isField(type) && type.relation && keyChain(type).at(-1)) || type;
  return end.kind === "GeneratedField" && end.inner ? end.inner : end;
}

export interface Through {
  readonly model: Model;
  /** The foreign key to the model that has the many-to-many field. */
  readonly source: Field;
  readonly target: Field;
}

export function throughOf(field: Field): Through {
  const { relation, model: owner } = field;
  if (relation?.kind !== "manyToMany") return missing("The through model", field);
  const model =
    owner.schema.get(relation.through ?? `${owner.key}_${field.name.toLowerCase()}`) ??
    missing("The through model", field);
  const names = relation.through ? relation.throughFields : throughFieldNames(field, relation);
  const keysTo = (key: string): Field[] =>
    model.fields.filter((each) => each.relation?.kind === "foreignKey" && each.relation.to === key);
  const source = names ? model.field(names[0]) : keysTo(owner.key)[0];
  const target = names ? model.field(names[1]) : keysTo(relation.to)[relation.to === owner.key ? 1 : 0];
  if ([source, target].some((key) => key?.relation?.kind === "foreignObject")) {
    throw new Undecidable(`\`${field.name}\` goes through a ForeignObject, which is not supported`);
  }
  return source && target ? { model, source, target } : missing(`A foreign key of \`${model.name}\``, field);
}

/** The two columns with which a generic relation or foreign key names an object. */
export function genericColumns(field: Field): { readonly contentType: Field; readonly objectId: Field } {
  const { relation } = field;
  if (relation?.kind !== "genericRelation" && relation?.kind !== "genericForeignKey") {
    return missing("The content type", field);
  }
  const holder = relation.kind === "genericRelation" ? relatedModel(field) : field.model;
  const find = (name: string): Field => holder.field(name) ?? missing(`The field \`${name}\``, field);
  return { contentType: find(relation.contentTypeField), objectId: find(relation.objectIdField) };
}

/** The model whose content type a generic relation's rows carry. */
export function contentTypeModel(field: Field): Model {
  return field.relation?.kind === "genericRelation" && !field.relation.forConcreteModel
    ? field.model
    : field.model.concrete;
}

export function reverseRelationOf(field: Field): ReverseRelation {
  const relations = field.model.schema.relationsTo(relatedModel(field).concrete);
  return relations.find((relation) => relation.field === field) ?? missing("The reverse relation", field);
}

/** One join. */
export interface Hop {
  readonly to: Model;
  /** The foreign key or generic relation that is followed. */
  readonly via: Field;
  /** Whether it is followed from the model that declares it. */
  readonly forward: boolean;
  readonly toMany: boolean;
  /** The join compares these two. */
  readonly near: Field;
  readonly far: Field;
  /** The field of `to` that stands for a related object. */
  readonly target: Field;
}

/** The single fields that a join compares. */
export function joinedPairs({ near, far }: Hop): [near: Field, far: Field][] {
  if (!near.isForRelation) return [[near, far]];
  const others = partsOf(far);
  return partsOf(near).map((part, index) => [part, others[index] ?? far]);
}

/** Whether the far column only repeats the near one, so that reading it needs no join. */
export function followsForeignKey(hop: Hop): boolean {
  return hop.forward && pointsAtOne(hop.via);
}

export function alongKey(key: Field): Hop {
  const far = targetField(key);
  return { to: relatedModel(key), via: key, forward: true, toMany: false, near: sourceField(key), far, target: far };
}

function againstKey(key: Field): Hop {
  const { model } = key;
  return {
    to: model,
    via: key,
    forward: false,
    toMany: !key.unique,
    near: targetField(key),
    far: sourceField(key),
    target: model.pk,
  };
}

function genericHops(field: Field, forward: boolean): Hop[] {
  const { objectId } = genericColumns(field);
  const { pk } = field.model;
  if (!forward) return [{ to: field.model, via: field, forward, toMany: false, near: objectId, far: pk, target: pk }];
  const holder = objectId.model;
  const down = relatedModel(field).linksTo(holder).reverse().map(againstKey);
  const to = down.length > 0 ? holder : relatedModel(field);
  return [{ to, via: field, forward, toMany: true, near: pk, far: objectId, target: to.pk }, ...down];
}

function taggingHops(items: Field, forward: boolean): Hop[] {
  if (
    items.model.reverseRelations.some(({ field }) => field.relation?.kind === "foreignKey" && field.relation.parentLink)
  )
    throw new Undecidable(`django-taggit also joins the tags of the models that inherit from ${items.model.name}`);
  const tag = relatedModel(items).field("tag") ?? missing("The field `tag`", items);
  return forward ? [...genericHops(items, true), alongKey(tag)] : [againstKey(tag), ...genericHops(items, false)];
}

/** The joins that a member stands for: none for a plain field, two for a many-to-many relation. */
export function hopsOf(member: Member): Hop[] {
  const forward = !isReverse(member);
  const field = forward ? member : member.field;
  if (field.relation && "ownJoin" in field.relation && field.relation.ownJoin) {
    throw new Undecidable(
      `\`${field.name}\` is joined by its own \`${field.relation.ownJoin}\`, which is not supported`,
    );
  }
  switch (field.relation?.kind) {
    case "foreignKey":
    case "foreignObject":
      return [forward ? alongKey(field) : againstKey(field)];
    case "genericRelation":
      return genericHops(field, forward);
    case "manyToMany": {
      const generic = field.model.field(field.relation.tagging?.generic ?? "");
      if (generic) return taggingHops(generic, forward);
      const { source, target } = throughOf(field);
      const [inward, outward] = forward ? [source, target] : [target, source];
      const up = inward.model.linksTo(outward.model).map(alongKey);
      const down = outward.model.linksTo(inward.model).reverse().map(againstKey);
      return [againstKey(inward), ...up, ...down, alongKey(outward)];
    }
    default:
      return [];
  }
}
