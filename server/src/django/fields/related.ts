import { asClass, asString, type Class, fn, Instance, type Members, Tuple, type Value } from "../../python";
import type { Django } from "../context";
import { appsOf } from "../project/apps";
import { stateOf } from "../models/registry";
import { orDoubt } from "../models/unread";
import { option } from "./attributes";
import { targetKey } from "./targets";

/** Fills in what a relation leaves open until it is on a model: the `%(class)s` in its names, and models named by text. */
export function attachRelation(dj: Django, owner: Class, field: Instance): void {
  const [remote, state] = [option(field, "remote_field"), stateOf(dj, owner)];
  if (!(remote instanceof Instance) || !state?.isRegistered) return;
  for (const key of ["related_name", "related_query_name"]) {
    const name = option(remote, key);
    if (typeof name !== "string") continue;
    const expanded = name
      .replace(/%\((class|model_name)\)s/g, owner.name.toLowerCase())
      .replaceAll("%(app_label)s", state.appLabel.toLowerCase());
    remote.attributes.set(key, expanded);
  }
  for (const key of ["model", "through"]) {
    const target = option(remote, key);
    if (typeof target !== "string") continue;
    appsOf(dj).whenLoaded([targetKey(dj, target, owner)], ([cls = null]) => remote.attributes.setCertain(key, cls));
  }
  if (!field.cls.overrides("contribute_to_related_class")) return;
  const keys = [state.key, targetKey(dj, option(remote, "model"), owner)];
  appsOf(dj).whenLoaded(keys, ([, target]) =>
    orDoubt(dj, stateOf(dj, target), `\`${field.cls.name}\``, () =>
      dj.py.callMethod(field, "contribute_to_related_class", [target ?? null, remote]),
    ),
  );
}

/** What libraries use to make relations of their own. */
export function relationTools(dj: Django): Members {
  return {
    RECURSIVE_RELATIONSHIP_CONSTANT: "self",
    resolve_relation: fn((call) => {
      const [owner, target] = call.bind("scope_model", "relation");
      if (target === "self") return owner;
      return typeof target === "string" && !target.includes(".")
        ? `${stateOf(dj, owner)?.appLabel ?? ""}.${target}`
        : target;
    }),
    make_model_tuple: fn(({ args: [model] }) => {
      const [label = "", name = ""] = (stateOf(dj, model)?.key ?? asString(model)).split(".");
      return new Tuple([label, name.toLowerCase()]);
    }),
    lazy_related_operation: fn((call) => {
      const [job, owner, others, keywords] = call.bind("function", "model", "*", "**");
      const keys = [owner, ...others].map((each) => targetKey(dj, each, asClass(owner)));
      appsOf(dj).whenLoaded(keys, (classes: readonly Value[]) => dj.py.call(job, classes, keywords));
      return null;
    }),
  };
}
