import { column, plain } from "../expressions/build";
import type { Lookup } from "../expressions/nodes";
import { EXACT } from "../lookups/comparisons";
import { Placeholder } from "../placeholder";
import type { Model } from "../schema/model";
import { contentTypeModel, genericColumns, type Hop } from "../schema/relations";
import type { TableRef } from "./table-ref";

const contentTypeIds = new WeakMap<Model, Placeholder>();

/** Always the same placeholder for one model, so that an operation can list it among its needs. */
export function contentTypeId(model: Model): Placeholder {
  const id =
    contentTypeIds.get(model) ?? new Placeholder(`content type of ${model.name}`, { kind: "contentType", model });
  contentTypeIds.set(model, id);
  return id;
}

/** What a join along a generic relation asks besides the object's id. */
export function contentTypeTest({ via, forward }: Hop, near: TableRef, far: TableRef): Lookup | undefined {
  if (via.relation?.kind !== "genericRelation") return undefined;
  const left = column(forward ? far : near, genericColumns(via).contentType);
  return {
    kind: "lookup",
    definition: EXACT,
    left,
    right: plain(contentTypeId(contentTypeModel(via))),
    prepared: true,
  };
}
