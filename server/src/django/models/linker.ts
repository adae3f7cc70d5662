import type { Model } from "../../orm/schema/model";
import { type Class, nativeClass } from "../../python";
import { type Django, perProject } from "../context";
import type { ModelLinker } from "../hooks";
import { modelBase } from "./base";
import { declareModel } from "./declare";
import { addDescriptors, addReverseDescriptors } from "./descriptors";
import { addExceptions, addMeta } from "./metaclass";
import { adoptChangedLinks, patchableParts, wasPatched } from "./patches";
import { registryOf } from "./registry";
import { ModelState } from "./state";

const throughClasses = perProject(() => new Map<string, Class>());

/** The class of a table that Django makes for a many-to-many field. */
function throughClass(dj: Django, model: Model): Class {
  const known = throughClasses(dj).get(model.key);
  if (known) return known;
  return dj.py.isolated(() => {
    const state = new ModelState(nativeClass(model.name, [modelBase(dj)]), model.appLabel, false, false);
    state.model = model;
    throughClasses(dj).set(model.key, state.cls);
    registryOf(dj).add(state);
    addMeta(dj, state);
    addExceptions(dj, state);
    addDescriptors(dj, model);
    return state.cls;
  });
}

export function modelLinker(dj: Django): ModelLinker {
  return {
    isStale: (state) => wasPatched(dj, state),
    declare(state) {
      adoptChangedLinks(dj, state);
      const model = dj.schema.add(declareModel(dj, state));
      state.model = model;
      state.declaredParts = patchableParts(state);
      return model;
    },
    addAccessors(linked) {
      for (const model of linked) addDescriptors(dj, model);
    },
    addReverseAccessors: () => addReverseDescriptors(dj),
    throughClass: (model) => throughClass(dj, model),
  };
}
