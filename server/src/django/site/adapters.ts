import { assumed, Class, fn, type Module, Unknown, type Value } from "../../python";
import type { Django } from "../context";
import { contentTypeManagerClass } from "../query/content-type-manager";
import { adaptAccessDecorators, adaptAccessMixins, adaptApiAccess } from "./access";
import { adaptAdmin } from "./declarations";
import { keepRenderer, keepResolvers } from "./kept";
import { adaptTemplates } from "./templates";
import { wrapMethod } from "./wrap";

/** A running site has met its content types, so they come from memory. */
function adaptContentTypes(dj: Django, module: Module): void {
  const real = module.attributes.get("ContentTypeManager");
  if (real instanceof Class) real.attributes.adopt(contentTypeManagerClass(dj).attributes);
}

/** A key that isn't known goes by its source text, since it would make every entry of the cache a guess. */
function adaptCaches({ py }: Django, module: Module): void {
  wrapMethod(module, "BaseCache", "make_and_validate_key", (_, { args: [key] }, run) => {
    if (!(key instanceof Unknown)) return run();
    py.assume(assumed("sameCacheKey", key.text));
    return `unknown ${key.text}`;
  });
}

/** A router asks each member of a viewset whether it is an action. One that could not be read must not cost it all its routes. */
function adaptViewSets({ py }: Django, { attributes }: Module): void {
  const isAction = attributes.get("_is_extra_action");
  if (isAction === undefined) return;
  const isOther = (member: Value | undefined): boolean => member instanceof Class || member instanceof Unknown;
  attributes.set(
    "_is_extra_action",
    fn((call) => !isOther(call.args[0]) && py.apply(isAction, call)),
  );
}

/** Python's own `decimal` does this as it is imported. */
function registerDecimal({ py }: Django, module: Module): void {
  py.callMethod(py.getAttribute(module, "Number"), "register", [py.importName("decimal.Decimal")]);
}

/** What is done to an installed module once it has run. */
export const ADAPTERS: Readonly<Record<string, (dj: Django, module: Module) => void>> = {
  "django.contrib.admin.utils": adaptAdmin,
  "django.contrib.auth.decorators": adaptAccessDecorators,
  "django.contrib.auth.mixins": adaptAccessMixins,
  "django.contrib.contenttypes.models": adaptContentTypes,
  "django.core.cache.backends.base": adaptCaches,
  "django.forms.renderers": keepRenderer,
  "django.template.base": adaptTemplates,
  "django.urls.resolvers": keepResolvers,
  numbers: registerDecimal,
  "rest_framework.views": adaptApiAccess,
  "rest_framework.viewsets": adaptViewSets,
};
