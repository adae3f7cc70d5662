import type { Field } from "../../orm/schema/field";
import { Holder, type Instance, plain, Unknown, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { modelOf } from "../models/registry";

/** An attribute as the object stores it; `None` counts as absent. */
export function option(owner: Value | undefined, name: string): Exclude<Value, null> | undefined {
  return owner instanceof Holder ? (owner.attributes.get(name) ?? undefined) : undefined;
}

export function modelFieldOf(dj: Django, field: Value): Field | undefined {
  const name = option(field, "name");
  return typeof name === "string" ? modelOf(dj, option(field, "model") ?? null)?.field(name) : undefined;
}

export function textOption(owner: Value | undefined, name: string): string | undefined {
  const value = plain(option(owner, name) ?? null);
  if (value instanceof Unknown) throw new Undecidable(`its \`${name}\` is not known: ${value.reason}`);
  return typeof value === "string" && value !== "" ? value : undefined;
}

export function isTaggableManager(field: Instance): boolean {
  return field.cls.mro.some(({ dottedName }) => dottedName === "taggit.managers.TaggableManager");
}
