import type { ModelDeclaration } from "./declaration";
import type { Field, FieldDeclaration, ManyToMany } from "./field";
import type { Layout, Model } from "./model";

/** Adds the fields that Django adds, and picks the primary key. */
export function layOut(model: Model): Layout {
  const { declaration } = model;
  const declared = declaration.fields.map((field) => attach(field, model));
  const bases = (declaration.parents ?? []).flatMap((key) => model.schema.get(key) ?? []);
  const inheritedGeneric = bases
    .flatMap((base) => base.genericFields)
    .filter(({ name }) => !declared.some((field) => field.name === name))
    .map((field) => inheritGeneric(field, model));
  if (model.isProxy) {
    const parents = new Map(bases.map((base) => [base, undefined]));
    return { parents, ownFields: [...declared, ...inheritedGeneric], pk: model.concrete.pk };
  }

  const declaredKey = declared.find((field) => field.primaryKey || field.keyParts);
  const parents = new Map<Model, Field>();
  const added: Field[] = [];
  for (const { concrete: parent } of bases) {
    const primaryKey = !declaredKey && parents.size === 0;
    const index = declared.findIndex(
      ({ relation }) => relation?.kind === "foreignKey" && relation.parentLink && relation.to === parent.key,
    );
    const stated = declared[index];
    // Joins are shared by the identity of their field, so a link that is the stated key stays that object.
    const link =
      stated && !primaryKey
        ? stated
        : attach({ ...(stated ?? parentLink(parent)), ...(primaryKey && { primaryKey }) }, model);
    if (stated) declared[index] = link;
    // Each field that Django adds goes in front of the ones it added before.
    else added.unshift(link);
    parents.set(parent, link);
  }
  let pk = declaredKey ?? [...parents.values()][0];
  if (!pk) {
    pk = attach({ name: "id", kind: declaration.autoKey, primaryKey: true, blank: true }, model);
    added.unshift(pk);
  }
  const order = declaration.orderWithRespectTo
    ? [attach({ name: "_order", kind: "IntegerField", default: () => 0n }, model)]
    : [];
  return { parents, ownFields: [...added, ...declared, ...order, ...inheritedGeneric], pk };
}

function attach(field: FieldDeclaration, model: Model): Field {
  const attname = field.attname ?? (field.relation?.kind === "foreignKey" ? `${field.name}_id` : field.name);
  const stored = !field.keyParts && (!field.relation || field.relation.kind === "foreignKey");
  const unique = field.unique === true || field.primaryKey === true || field.kind === "OneToOneField";
  // Spelled out, so that all fields have one shape. V8 makes a copy of so many properties a hash table, large and slow to read.
  return {
    kind: field.kind,
    subclasses: field.subclasses,
    storedAs: field.storedAs,
    maxLength: field.maxLength,
    maxDigits: field.maxDigits,
    decimalPlaces: field.decimalPlaces,
    collation: field.collation,
    inner: field.inner,
    size: field.size,
    bounds: field.bounds,
    jsonEncoder: field.jsonEncoder,
    hooks: field.hooks,
    fault: field.fault,
    name: field.name,
    span: field.span,
    primaryKey: field.primaryKey,
    null: field.null,
    blank: field.blank,
    indexed: field.indexed,
    uniqueFor: field.uniqueFor,
    dbColumn: field.dbColumn,
    choices: field.choices,
    limits: field.limits,
    default: field.default,
    dbDefault: field.dbDefault,
    isReturned: field.isReturned,
    autoNow: field.autoNow,
    stampsItself: field.stampsItself,
    generated: field.generated,
    keyParts: field.keyParts,
    relation: field.relation,
    unique,
    model,
    attname,
    column: stored ? (field.dbColumn ?? attname) : undefined,
  } satisfies Record<Exclude<keyof Field, "isForRelation">, unknown>;
}

function parentLink(parent: Model): FieldDeclaration {
  return {
    name: `${parent.modelName}_ptr`,
    kind: "OneToOneField",
    relation: { kind: "foreignKey", to: parent.key, onDelete: { kind: "CASCADE" }, parentLink: true },
  };
}

/** A subclass has its own content type, so it gets its own copy, with no way back from the other side. */
function inheritGeneric(field: Field, model: Model): Field {
  const { relation } = field;
  if (relation?.kind !== "genericRelation") return { ...field, model };
  return { ...field, model, relation: { ...relation, relatedQueryName: undefined } };
}

/** The names of the two foreign keys in the table that Django makes for a many-to-many field. */
export function throughFieldNames(field: Field, relation: ManyToMany): [string, string] {
  const own = field.model.modelName;
  const other = relation.to.slice(relation.to.lastIndexOf(".") + 1);
  return own === other ? [`from_${own}`, `to_${other}`] : [own, other];
}

export function throughDeclaration(field: Field, relation: ManyToMany): ModelDeclaration {
  const { model } = field;
  const name = `${model.name}_${field.name}`;
  const [own, other] = throughFieldNames(field, relation);
  const key = (fieldName: string, to: string): FieldDeclaration => ({
    name: fieldName,
    kind: "ForeignKey",
    relation: {
      kind: "foreignKey",
      to,
      onDelete: { kind: "CASCADE" },
      relatedName: `${name}+`,
      enforced: relation.enforced,
    },
  });
  return {
    appLabel: model.appLabel,
    name,
    autoKey: model.declaration.autoKey,
    table: relation.table ?? `${model.table.replace(/^"(.*)"$/, "$1")}_${field.name}`,
    fields: [key(own, model.key), key(other, relation.to)],
    uniqueTogether: [[own, other]],
    requiredVendor: model.declaration.requiredVendor,
  };
}
