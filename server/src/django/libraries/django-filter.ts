import { Class, currentTrial, Dict, fn, MethodWrapper, type Module, onFirstUse, plain } from "../../python";
import type { Django } from "../context";

const BUILDER = "get_filters";

function postponeFilters({ py, isSite }: Django, module: Module): void {
  const metaclass = module.attributes.peek("FilterSetMetaclass");
  const original = metaclass instanceof Class ? metaclass.attributes.peek("__new__") : undefined;
  if (!(metaclass instanceof Class) || !(original instanceof MethodWrapper)) return;
  const create = fn((call) => {
    const namespace = plain(call.args[3] ?? null);
    // What Django imports as it starts outlasts the modules that the filters may come to use.
    const mayWait = currentTrial() === 0 && (isSite || !py.nameLog.isOn);
    if (!mayWait || !(namespace instanceof Dict) || namespace.has(BUILDER)) return py.apply(original, call);
    namespace.set(
      BUILDER,
      fn(() => null),
    );
    const made = py.apply(original, call);
    if (!(made instanceof Class)) return made;
    made.attributes.delete(BUILDER);
    const filters = onFirstUse(py, `the filters of ${made.dottedName}`, () => py.callMethod(made, BUILDER));
    made.attributes.set("base_filters", filters);
    return made;
  });
  metaclass.attributes.set("__new__", new MethodWrapper("static", create));
}

/** A filter set makes all its filters as its module is imported, which can take seconds. Here they wait until they are read. */
export function installFilterSets(dj: Django): void {
  dj.extendHost({
    ran(module) {
      if (module.name === "django_filters.filterset") postponeFilters(dj, module);
    },
  });
}
