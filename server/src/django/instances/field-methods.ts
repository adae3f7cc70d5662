import { isA } from "../../orm/schema/field-kinds";
import { present } from "../../orm/writes/timestamps";
import { asString, BOOL, Instance, type Members, method, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { fromParam } from "../convert";
import { modelFieldOf } from "../fields/attributes";
import { liveSession } from "../live/session";
import { forgetRelated, keepRelated, keptRelated } from "./state";

/** What a field does with an instance of its model. Libraries call these themselves. */
export function fieldMethods(dj: Django): Members {
  const { py } = dj;
  const text = (field: Value, name: string): string => asString(py.getAttribute(field, name));
  /** The relation's name, and the attribute that holds its key. */
  const names = (field: Value): [string, string | undefined] => {
    const own = modelFieldOf(dj, field);
    if (!own || !isA(own, "ForeignKey")) throw new Undecidable("the cache of this field is not followed");
    return [own.name, own.attname];
  };
  const isKnown = (instance: Value): boolean => instance instanceof Instance && liveSession(py) !== undefined;
  return {
    pre_save: method((self, call) => {
      const [instance, isAdded] = call.bind("model_instance", "add");
      const field = modelFieldOf(dj, self);
      if (field && (field.autoNow === "always" || (field.autoNow && py.isTrue(isAdded)))) {
        const now = present(field, dj.connection({ assume: (assumption) => py.assume(assumption) }));
        py.setAttribute(instance, field.attname, fromParam(dj, now));
      }
      return py.getAttribute(instance, text(self, "attname"));
    }),
    is_cached: method((self, call) => {
      const [instance] = call.bind("instance");
      if (keptRelated(instance, ...names(self)) !== undefined) return true;
      return isKnown(instance) ? false : call.unknown("it depends on what was loaded before", { cls: BOOL });
    }),
    get_cached_value: method((self, call) => {
      const [instance, fallback] = call.bind("instance", "default?");
      const kept = keptRelated(instance, ...names(self));
      if (kept !== undefined) return kept;
      if (!isKnown(instance)) return call.unknown("it depends on what was loaded before");
      if (fallback === undefined) throw new Raised("KeyError", `\`${text(self, "name")}\` has not been loaded.`);
      return fallback;
    }),
    set_cached_value: method((self, call) => {
      const [[instance, related], [name, key]] = [call.bind("instance", "value"), names(self)];
      keepRelated(dj, instance, name, related, key);
      return null;
    }),
    delete_cached_value: method((self, call) => (forgetRelated(dj, call.bind("instance")[0], names(self)[0]), null)),
  };
}
