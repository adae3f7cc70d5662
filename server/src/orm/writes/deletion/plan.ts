/** What deleting rows of a model means for the tables around it. It follows from the schema alone. */

import { groupBy } from "../../fetch/collections";
import type { Param } from "../../placeholder";
import { type Field, type OnDelete, partsOf, pointsAtOne } from "../../schema/field";
import type { Model } from "../../schema/model";
import { relatedModel, targetField } from "../../schema/relations";

/** Whether a model has receivers for the delete signals. They are handed whole instances. */
export type HasReceivers = (model: Model) => boolean;

/** What becomes of the rows that are fetched along a foreign key. */
export type FetchRule =
  { readonly kind: "CASCADE" | "PROTECT" | "RESTRICT" } | { readonly kind: "SET"; readonly value: () => Param };

/** A way from rows that are deleted to the rows that this affects. */
export type Edge =
  /** The part of each row that is in a parent model's table. */
  | { readonly kind: "parent"; readonly link: Field; readonly model: Model }
  /** Rows that are fetched by their key. Without `columns`, they are fetched whole. */
  | { readonly kind: "fetch"; readonly key: Field; readonly rule: FetchRule; readonly columns?: readonly string[] }
  /** Rows whose key takes a constant, unfetched. */
  | { readonly kind: "update"; readonly key: Field; readonly value: () => Param }
  /** Rows that are deleted unfetched. One statement serves all the keys of their model. */
  | { readonly kind: "delete"; readonly model: Model; readonly keys: readonly Field[] }
  /** Rows that point back by content type and object id. */
  | { readonly kind: "generic"; readonly relation: Field; readonly fetches: boolean }
  | { readonly kind: "unknown"; readonly key: Field };

export type EdgeOf<Kind extends Edge["kind"]> = Extract<Edge, { kind: Kind }>;

const keysTo = (model: Model): Field[] => model.reverseRelations.map(({ field }) => field).filter(pointsAtOne);

const genericRelationsOf = (model: Model): Field[] =>
  model.genericFields.filter(({ relation }) => relation?.kind === "genericRelation");

/** Undefined where the key takes no statement: nothing happens, or the database does it. */
function ruleOf({ relation }: Field): OnDelete | undefined {
  const rule = relation && "onDelete" in relation ? relation.onDelete : undefined;
  return rule?.kind === "DO_NOTHING" || rule?.kind.startsWith("DB_") ? undefined : rule;
}

export function parentEdges(model: Model): EdgeOf<"parent">[] {
  return [...model.concrete.parents].flatMap(([parent, link]) => (link ? { kind: "parent", link, model: parent } : []));
}

/** Rows are fetched for a receiver, or to go on from them by any way but the key that led to them. */
export function needsRows(model: Model, hasReceivers: HasReceivers, reachedBy?: Field): boolean {
  const onward = [
    ...parentEdges(model).flatMap(({ link }) => (link === reachedBy ? [] : link)),
    ...keysTo(model).filter(ruleOf),
    ...genericRelationsOf(model),
  ];
  return hasReceivers(model) || onward.length > 0;
}

/** The columns that any key points at, whatever its rule. */
function referencedColumns(model: Model): string[] {
  return [...new Set(keysTo(model).flatMap((key) => partsOf(targetField(key)).map(({ attname }) => attname)))];
}

function edgeAlong(key: Field, hasReceivers: HasReceivers): Edge | undefined {
  const fetch = (rule: FetchRule): Edge => ({
    kind: "fetch",
    key,
    rule,
    ...(!hasReceivers(key.model) && { columns: referencedColumns(key.model) }),
  });
  const rule = ruleOf(key);
  switch (rule?.kind) {
    case "CASCADE":
      return needsRows(key.model, hasReceivers, key)
        ? fetch({ kind: "CASCADE" })
        : { kind: "delete", model: key.model, keys: [key] };
    case "PROTECT":
    case "RESTRICT":
      return fetch({ kind: rule.kind });
    case "SET_NULL":
      return { kind: "update", key, value: () => null };
    case "SET":
      return rule.lazy ? { kind: "update", key, value: rule.value } : fetch(rule);
    case "SET_DEFAULT":
      return fetch({ kind: "SET", value: () => key.default?.() ?? null });
    case "unknown":
      return { kind: "unknown", key };
    default:
      return undefined;
  }
}

/** The edges that leave a model, in the order of their statements. `keepParents` drops all that belongs to ancestors. */
export function edgesFrom(model: Model, hasReceivers: HasReceivers, keepParents = false): Edge[] {
  const kept = keepParents ? model.ancestors : [];
  const keyed = keysTo(model)
    .filter((key) => !kept.includes(relatedModel(key)))
    .flatMap((key) => edgeAlong(key, hasReceivers) ?? []);
  const unfetched = groupBy(
    keyed.flatMap((edge) => (edge.kind === "delete" ? edge.keys : [])),
    (key) => key.model,
  );
  return [
    ...(keepParents ? [] : parentEdges(model)),
    ...keyed.filter(({ kind }) => kind !== "delete"),
    ...Array.from(unfetched, ([holder, keys]): Edge => ({ kind: "delete", model: holder, keys })),
    ...genericRelationsOf(model).map((relation): Edge => ({
      kind: "generic",
      relation,
      fetches: needsRows(relatedModel(relation), hasReceivers),
    })),
  ];
}
