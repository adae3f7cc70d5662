import { Instance, Unknown, type Class, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { isTaggableManager, option } from "../fields/attributes";
import { fieldClass, kindOf } from "../fields/classes";
import { attachRelation } from "../fields/related";
import { addFieldDescriptors } from "./descriptors";
import { addManager, isManager } from "./managers";
import { registryOf, stateOf } from "./registry";
import { orDoubt } from "./unread";

/** Whether a class attribute adds itself to its model. */
export function contributes(dj: Django, value: Value): value is Instance {
  return value instanceof Instance && (value.cls.ownerOf("contribute_to_class") !== undefined || isManager(dj, value));
}

/** model-utils' tracker wraps each field and `save` to remember values, and changes no query. */
function isFieldTracker({ cls }: Instance): boolean {
  return cls.mro.some(({ dottedName }) => dottedName === "model_utils.tracker.FieldTracker");
}

export function addToClass(dj: Django, cls: Class, name: string, value: Value): void {
  if (!contributes(dj, value)) cls.attributes.set(name, value);
  else if (isFieldTracker(value)) {
    cls.attributes.set(name, new Unknown(name, "it compares with earlier values"));
    stateOf(dj, cls)?.unfollowed.push(name);
  } else if (!isManager(dj, value)) letContribute(dj, cls, name, value);
  else if (dj.py.attempt(() => dj.py.callMethod(value, "contribute_to_class", [cls, name])) === undefined) {
    addManager(dj, cls, name, value);
  }
}

function letContribute(dj: Django, cls: Class, name: string, value: Instance): void {
  const state = stateOf(dj, cls);
  const contribute = (): Value => dj.py.callMethod(value, "contribute_to_class", [cls, name]);
  if (
    !orDoubt(dj, state, `adding \`${name}\` to it`, contribute) &&
    kindOf(dj, value.cls) &&
    !state?.fields.has(name)
  ) {
    const builtIn = fieldClass(dj, "Field").lookup("contribute_to_class") ?? null;
    dj.py.attempt(() => dj.py.call(builtIn, [value, cls, name]));
  }
  // A field's own descriptor would look for its value in an instance that only a running program has.
  const isField = state?.fields.get(name) === value;
  if (isField && !isTaggableManager(value)) addFieldDescriptors(dj, cls, value);
}

/** The end of `Field.contribute_to_class`. A private field has no column, unless it is a generic one that needs none. */
export function addField(dj: Django, cls: Class, field: Instance, isPrivate: boolean): void {
  const state = stateOf(dj, cls);
  const name = option(field, "name");
  if (!state || typeof name !== "string") throw new Undecidable(`\`${cls.name}\` is not a model`);
  field.attributes.set("model", cls);
  const kind = kindOf(dj, field.cls);
  if (isPrivate && !kind?.startsWith("Generic")) {
    if (dj.py.findAttribute(field, "is_relation") === true)
      state.doubts.push(`\`${name}\` is a relation of its own kind`);
    return;
  }
  const makesTable = kind === "ManyToManyField" && option(option(field, "remote_field"), "through") === undefined;
  if (makesTable && state.isRegistered) registryOf(dj).order.add(`${state.key}_${name.toLowerCase()}`);
  state.fields.set(name, field);
  attachRelation(dj, cls, field);
  addFieldDescriptors(dj, cls, field);
  registryOf(dj).touch(state);
}
