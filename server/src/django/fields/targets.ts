import { asClass, plain, unexpected, Unknown, type Class, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { appsOf } from "../project/apps";
import { registryOf, stateOf } from "../models/registry";
import { option } from "./attributes";

/** The key of the model that a relation on `owner` names: by its class, as `"self"`, `"Book"` or `"shop.Book"`. */
export function targetKey(dj: Django, given: Value | undefined, owner: Class): string {
  const target = plain(given ?? null);
  const own = stateOf(dj, owner);
  if (typeof target === "string" && own) {
    if (target === "self") return own.key;
    const dot = target.lastIndexOf(".");
    return `${dot < 0 ? own.appLabel : target.slice(0, dot)}.${target.slice(dot + 1).toLowerCase()}`;
  }
  const state = stateOf(dj, target);
  if (state) return state.key;
  const unread = target instanceof Unknown ? target : asClass(target).unreadBase;
  throw unread ? new Undecidable(`its related model is not known: ${unread.reason}`) : unexpected(target, "a model");
}

export function relatedClass(dj: Django, field: Value): Value {
  const target = option(option(field, "remote_field"), "model") ?? null;
  if (typeof target !== "string") return target;
  const key = targetKey(dj, target, asClass(option(field, "model")));
  appsOf(dj).importModels(key.slice(0, key.indexOf(".")));
  return registryOf(dj).byKey.get(key)?.cls ?? new Unknown(target, `the model \`${target}\` was not found`);
}
