import { Class, fn, IDENTITY, method, nativeClass, Tuple, typeOf, type Members, type Value } from "../../python";
import { perProject } from "../context";
import { ordered, unnamed } from "./generic";

const PARTIAL = { isPartial: true };

/** `ModelAdmin` and its inlines. Registering an admin class tells it its model. */
export const adminClasses = perProject((dj): Members => {
  const { py } = dj;
  const base = nativeClass(
    "django.contrib.admin.BaseModelAdmin",
    [],
    {
      model: null,
      get_ordering: method((self) => typeOf(self).lookup("ordering") ?? new Tuple()),
      get_queryset: method((self, call) => {
        const model = py.getAttribute(self, "model");
        if (!(model instanceof Class)) return unnamed(self, "get_queryset", call);
        const rows = py.callMethod(py.getAttribute(model, "_default_manager"), "get_queryset");
        return ordered(dj, rows, py.callMethod(self, "get_ordering", [call.bind("request")[0]]));
      }),
    },
    PARTIAL,
  );
  const register = (models: readonly Value[], admin: Value | undefined): Value => {
    const [model] = models;
    if (admin instanceof Class && model instanceof Class && !admin.facts.isNative && !admin.attributes.has("model"))
      admin.attributes.set("model", model);
    return admin ?? null;
  };
  const AdminSite = nativeClass(
    "django.contrib.admin.AdminSite",
    [],
    {
      register: method((_, call) => {
        const [models, admin] = call.bind("model_or_iterable", "admin_class?", "**");
        register(models instanceof Class ? [models] : py.contents(models).items, admin);
        return null;
      }),
    },
    PARTIAL,
  );
  const names = ["ModelAdmin", "InlineModelAdmin", "TabularInline", "StackedInline"];
  return {
    ...Object.fromEntries(
      names.map((name) => [name, nativeClass(`django.contrib.admin.${name}`, [base], {}, PARTIAL)]),
    ),
    AdminSite,
    site: py.call(AdminSite),
    register: fn(({ args: models }) => fn(({ args: [admin] }) => register(models, admin))),
    action: fn(({ args: [action = IDENTITY] }) => action),
    display: fn(({ args: [action = IDENTITY] }) => action),
  };
});
