import { Holder, Sequence } from "../../python";
import type { Django } from "../context";
import { option } from "../fields/attributes";
import { onDeleteOf } from "../fields/deletion";
import { madeObjectOf } from "../fields/types";
import type { ModelState } from "./state";

const OF_FIELDS = ["null", "unique", "_unique", "column", "default", "max_length", "max_digits", "decimal_places"];
const OF_RELATIONS = ["on_delete", "related_name", "related_query_name"];

/** What code may change in place once a model is made, as in `User._meta.get_field("email").null = True`. */
export function patchableParts({ fields, options }: ModelState): unknown[] {
  const parts: unknown[] = [];
  for (const { attributes } of fields.values()) {
    for (const name of OF_FIELDS) parts.push(attributes.peek(name));
    const remote = attributes.peek("remote_field");
    if (remote instanceof Holder) for (const name of OF_RELATIONS) parts.push(remote.attributes.peek(name));
  }
  const lists = options.names().map((name) => options.peek(name));
  return parts.concat(...lists.map((value) => (value instanceof Sequence ? value.items : [])));
}

/** Whether the model was changed in place since it was declared. */
export function wasPatched(dj: Django, state: ModelState): boolean {
  adoptChangedLinks(dj, state);
  const parts = patchableParts(state);
  return parts.length !== state.declaredParts.length || parts.some((part, at) => part !== state.declaredParts[at]);
}

/** A link to a parent that Django added counts as stated once code has changed its `on_delete`. */
export function adoptChangedLinks(dj: Django, { model, fields }: ModelState): void {
  for (const link of model?.ownFields ?? []) {
    const made = link.kind === "OneToOneField" && !fields.has(link.name) ? madeObjectOf(dj, link) : undefined;
    if (!made || onDeleteOf(option(option(made, "remote_field"), "on_delete")).kind === "CASCADE") continue;
    made.attributes.set("creation_counter", -1n);
    fields.set(link.name, made);
  }
}
