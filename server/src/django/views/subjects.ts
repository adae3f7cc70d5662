import type { Model } from "../../orm/schema/model";
import { assumed, Class, Instance, type Value } from "../../python";
import type { Django } from "../context";
import { managersOf } from "../models/managers";
import { classOf, modelOf, registryOf, stateOf } from "../models/registry";
import { findModel } from "../project/app-config";
import { queriedModel } from "../query";

/** The attributes through which views, forms, serializers and filters name their model, or a class that does. */
const NAMING_ATTRIBUTES = [
  "model",
  "queryset",
  "Meta",
  "serializer_class",
  "form_class",
  "model_form",
  "filterset_class",
];

/** The model that a class is about. */
export function subjectOf(dj: Django, value: Value | undefined, depth = 0): Model | undefined {
  if (value === undefined || depth > 3) return undefined;
  const model = modelOf(dj, value) ?? queriedModel(dj, value);
  if (model || !(value instanceof Class)) return model;
  return NAMING_ATTRIBUTES.reduce<Model | undefined>(
    (found, name) => found ?? subjectOf(dj, value.lookup(name), depth + 1),
    undefined,
  );
}

export function userClass(dj: Django): Class | undefined {
  return dj.py.attempt(() => findModel(dj, dj.settings.text("AUTH_USER_MODEL") ?? "auth.User"));
}

/** The first of several models that would do, preferring one of the class's own module, and says that it was chosen. */
function example(dj: Django, cls: Class, models: readonly Model[], relation: string): Class | undefined {
  const roots = models.filter((model) => !model.ancestors.some((ancestor) => models.includes(ancestor)));
  const classes = roots.map((model) => classOf(dj, model));
  const chosen = classes.find(({ facts }) => facts.module === cls.facts.module) ?? classes[0];
  if (chosen && classes.length > 1) {
    dj.py.assume(assumed("chosenModel", chosen.name, classes.length, relation, cls.name));
  }
  return chosen;
}

/** For an abstract model or a mixin of models: a model with a table that inherits from it. */
export function concreteModelOf(dj: Django, cls: Class): Class | undefined {
  if (modelOf(dj, cls)) return undefined;
  const subclasses = [...registryOf(dj).byKey.values()].filter((state) => state.cls.extends(cls));
  const models = subclasses
    .flatMap((state) => modelOf(dj, state.cls) ?? [])
    .filter(({ declaration }) => !declaration.swapped);
  return example(dj, cls, models, "inherit from");
}

/** For a class of managers or querysets: a model that has one. */
export function modelUsing(dj: Django, cls: Class): Class | undefined {
  const { py } = dj;
  const isOne = (manager: Instance): boolean => {
    if (manager.cls.extends(cls)) return true;
    const made = manager.cls.overrides("get_queryset")
      ? py.isolated(() => py.attempt(() => py.callMethod(manager, "get_queryset")))
      : undefined;
    const type = made instanceof Instance ? made.cls : manager.cls.lookup("_queryset_class");
    return type instanceof Class && type.extends(cls);
  };
  const users = dj.schema.models.filter((model) => {
    const state = model.madeFor ? undefined : stateOf(dj, classOf(dj, model));
    return state !== undefined && [...managersOf(dj, state).values()].some(isOne);
  });
  return example(dj, cls, users, "use");
}
