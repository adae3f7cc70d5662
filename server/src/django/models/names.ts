import type { Model } from "../../orm/schema/model";
import type { Django } from "../context";
import { classOf } from "./registry";

/** How source code reaches all of a model's rows: where its class is, and a manager that filters nothing. */
export function modelNames(dj: Django, model: Model): { module: string; manager: string } {
  const { py, hooks } = dj;
  const cls = classOf(dj, model);
  const query = py.isolated(() =>
    py.attempt(() => hooks.selection(py.callMethod(py.getAttribute(cls, "objects"), "all")).query),
  );
  const isPlain = query?.where.children.length === 0 && query.annotations.size === 0;
  return { module: cls.facts.module ?? model.appLabel, manager: isPlain ? "objects" : "_base_manager" };
}
