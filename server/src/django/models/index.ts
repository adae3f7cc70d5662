import type { Django } from "../context";
import { modelBase, modelMetaclass } from "./base";
import { installConstraints } from "./constraints";
import { installDescriptors } from "./descriptors";
import { modelLinker } from "./linker";
import { optionsClass } from "./meta";
import { seemsModel } from "./unread";

export function installModels(dj: Django): void {
  dj.hooks.linker = modelLinker(dj);
  dj.define(["django.db.models", "django.db.models.base"], () => ({ Model: modelBase(dj) }));
  dj.define("django.db.models.base", () => ({ ModelBase: modelMetaclass(dj) }));
  dj.define("django.db.models.options", () => ({ Options: optionsClass(dj) }));
  dj.define("django.db.models.constants", () => ({ LOOKUP_SEP: "__" }));
  dj.extendHost({ impliedBase: (...cls) => (seemsModel(dj, ...cls) ? modelBase(dj) : undefined) });
  installConstraints(dj);
  installDescriptors(dj);
}
