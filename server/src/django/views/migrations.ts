import { asString, assumed, Class, fn, Instance, method, nativeClass, type Value } from "../../python";
import { perProject, type Django } from "../context";
import { isManager } from "../models/managers";
import { managerClass } from "../query";

/** In a migration, a model keeps only those of its managers that ask to be kept. */
function historical(dj: Django, model: Class): Value {
  const { py } = dj;
  const kept = (value: Value): Value => {
    if (!(value instanceof Instance) || !isManager(dj, value) || value.cls.lookup("use_in_migrations") === true)
      return value;
    const plain = py.call(managerClass(dj));
    py.setAttribute(plain, "model", model);
    return plain;
  };
  const standIn = nativeClass(model.name, [], {
    __call__: method((_, call) => py.apply(model, call)),
    __getattr__: method((_, { args: [name] }) => {
      const found = py.findAttribute(model, asString(name));
      return kept(found ?? py.getAttribute(model, name === "objects" ? "_base_manager" : asString(name)));
    }),
  });
  return new Instance(standIn);
}

/** The `apps` that `RunPython` passes. */
export const historicalApps = perProject((dj) => {
  const { py } = dj;
  const get_model = fn((call) => {
    const model = py.attempt(() => py.apply(py.getAttribute(py.importName("django.apps.apps"), "get_model"), call));
    if (!(model instanceof Class)) return call.unknown("the project has no such model today", { failed: true });
    py.assume(assumed("todaysFields", model.name));
    return historical(dj, model);
  });
  return new Instance(nativeClass("django.db.migrations.state.StateApps", [], { get_model }, { isPartial: true }));
});
