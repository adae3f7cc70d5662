/** What `save()` sends, as data. Nothing is sent here. */

import type { Field } from "../schema/field";
import type { Model } from "../schema/model";

/** A parent link, and the model whose primary key it repeats. */
export interface Link {
  readonly field: Field;
  readonly parent: Model;
}

/** One of the tables that an instance is stored in. */
export interface Table {
  readonly model: Model;
  /** The links that lead up to it from the instance's own model. A key that was given to one of them reaches it. */
  readonly path: readonly Link[];
  /** Its own links, which take the keys that its parents' rows were stored with. */
  readonly links: readonly Link[];
}

const linksOf = (model: Model): Link[] =>
  [...model.parents].flatMap(([parent, field]) => (field ? { field, parent: parent.concrete } : []));

/** Each table after its parents, from left to right. One that is inherited twice is written where it is first met. */
export function tablesOf(model: Model): Table[] {
  const upFrom = (each: Model, path: readonly Link[]): Table[] => [
    ...linksOf(each).flatMap((link) => upFrom(link.parent, [...path, link])),
    { model: each, path, links: linksOf(each) },
  ];
  const all = upFrom(model.concrete, []);
  return all.filter((table, index) => all.findIndex((other) => other.model === table.model) === index);
}

/** How the saving of one table ends. */
export type Conclusion = "stored" | "insert" | "missingRow" | "missingKey";

/** A tree of statements, which branches on whether each one finds the row. */
export type Decision =
  Conclusion | { readonly send: "update" | "select"; readonly found: Decision; readonly absent: Decision };

/** All that decides the statements for one table. */
export interface SaveConditions {
  readonly hasKey: boolean;
  /** The row can't be there yet: the caller says so, a parent's row is new, or the key is a fresh default. */
  readonly isNew: boolean;
  /** `update_fields` or `force_update`, each of which rules out an INSERT. */
  readonly demand: "fields" | "update" | undefined;
  /** Whether an UPDATE would have a column to set. */
  readonly hasChanges: boolean;
  /** `Meta.select_on_save`, for databases whose count of updated rows can't be trusted. */
  readonly distrustsCounts: boolean;
}

export function decide({ hasKey, isNew, demand, hasChanges, distrustsCounts }: SaveConditions): Decision {
  if (!hasKey) return demand ? "missingKey" : "insert";
  if (isNew) return "insert";
  const absent = demand ? "missingRow" : "insert";
  const select = { send: "select", found: "stored", absent } as const;
  if (!hasChanges) return demand === "fields" ? "stored" : select;
  if (demand || !distrustsCounts) return { send: "update", found: "stored", absent };
  return { ...select, found: { send: "update", found: "stored", absent: select } };
}
