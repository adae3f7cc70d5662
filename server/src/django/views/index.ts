import { typeOf, Unknown } from "../../python";
import type { Django } from "../context";
import { isModelClass } from "../models/registry";
import { adminClasses } from "./admin";
import { conventionalAttribute, conventionalParameter, restFrameworkMethod } from "./conventions";
import { genericViews } from "./generic";
import { concreteModelOf, modelUsing } from "./subjects";
import { filteredElsewhere, inferQuerySource } from "./untyped";

const VIEW_MODULES = ["", ".base", ".detail", ".edit", ".list"].map((part) => `django.views.generic${part}`);

/** Where queries start from, when that isn't a model's name. */
export function installViews(dj: Django): void {
  dj.define(VIEW_MODULES, () => genericViews(dj));
  dj.define("django.views", () => ({ View: genericViews(dj).View ?? null }));
  dj.define(["django.contrib.admin", "django.contrib.admin.options", "django.contrib.admin.sites"], () =>
    adminClasses(dj),
  );
  dj.extendHost({
    parameter: (unknown, origin) => conventionalParameter(dj, unknown, origin),
    receiverClass: (cls) => concreteModelOf(dj, cls),
    isPerClass: (cls, name) => /^(_meta|objects|_default_manager|_base_manager)$/.test(name) && isModelClass(dj, cls),
    typeArguments: (cls) => {
      const model = cls.facts.isNative ? undefined : modelUsing(dj, cls);
      return model && [model];
    },
    // An instance that is being built elsewhere may well have been saved by now.
    generalized: (value, text) =>
      isModelClass(dj, typeOf(value))
        ? dj.py.unknownOf(typeOf(value), new Unknown(text, "it is made elsewhere"))
        : undefined,
    inferOwner: (owner, node, frame) => inferQuerySource(dj, owner, node, frame),
    unknownAttribute: (owner, name, attribute) => conventionalAttribute(dj, owner, name, attribute),
    unknownCall: (callee, call) => filteredElsewhere(dj, callee, call),
    unreadMethod: (cls, self, name) => restFrameworkMethod(dj, cls, self, name),
  });
}
