import { fn, Holder, type Module, type Value } from "../../python";
import type { Django } from "../context";
import { lasting } from "./state";
import { wrapMethod } from "./wrap";

// Each request is taken back, with all that Django has memoised during it. These are too costly to work out again.

function keepResults(dj: Django, { attributes }: Module, name: string, prepare?: (result: Value) => unknown): void {
  const original = attributes.get(name);
  if (original === undefined) return;
  const kept = fn((call) => {
    const { result } = lasting(dj, () => dj.py.apply(original, call));
    if (prepare) lasting(dj, () => dj.py.attempt(() => prepare(result)));
    return result;
  });
  if (original instanceof Holder) kept.attributes.adopt(original.attributes);
  attributes.set(name, kept);
}

/** The tables that `reverse()` looks in. */
export function keepResolvers(dj: Django, module: Module): void {
  const { py } = dj;
  keepResults(dj, module, "get_ns_resolver");
  keepResults(dj, module, "_get_cached_resolver");
  wrapMethod(module, "URLResolver", "_populate", (_self, _call, run) => lasting(dj, run).result);
  module.attributes.set("normalize", py.call(py.importName("functools.cache"), [py.getAttribute(module, "normalize")]));
}

/** The engine that renders widgets, since its compiled templates are kept by engine. */
export function keepRenderer(dj: Django, module: Module): void {
  const path = ["engine", "engine", "template_loaders"];
  keepResults(dj, module, "get_default_renderer", (renderer) =>
    path.reduce((owner, name) => dj.py.getAttribute(owner, name), renderer),
  );
}
