import { Placeholder } from "../../orm/placeholder";
import {
  BOOL,
  type Class,
  Instance,
  method,
  nativeClass,
  plain,
  property,
  Slot,
  Unknown,
  type Value,
} from "../../python";
import { equal } from "../../python/runtime/operators";
import { perProject } from "../context";

interface Held {
  readonly instance: Value;
  readonly attribute: string;
  readonly name: Value;
}

const FILE = new Slot<Held>("a field's file");

/** The name is what the column holds. */
function hold(file: Value, held: Held): Instance {
  return Object.assign(FILE.set(file, held), { plain: held.name ?? "" });
}

/** Whatever needs the storage, such as `url` or `size`, is unknown. */
export const fieldFileClass = perProject(({ py }) =>
  nativeClass(
    "django.db.models.fields.files.FieldFile",
    [],
    {
      name: property(
        (self) => FILE.of(self).name,
        (self, name) => {
          const held = FILE.of(self);
          hold(self, { ...held, name });
          py.setAttribute(held.instance, held.attribute, name);
        },
      ),
      instance: property((self) => FILE.of(self).instance),
      field: property((self) => {
        const { instance, attribute } = FILE.of(self);
        return py.callMethod(py.getAttribute(instance, "_meta"), "get_field", [attribute]);
      }),
      __bool__: method((self) => FILE.of(self).name),
      __str__: method((self) => plain(self)),
      __eq__: method((self, call) => {
        const [other = null] = call.args;
        const isEqual = equal(py, FILE.of(self).name, storedName(other));
        return isEqual ?? call.unknown("the file's name is not known", { cls: BOOL });
      }),
    },
    { isPartial: true },
  ),
);

/** The name of a field's file. Any other value as it is. */
export function storedName(value: Value): Value {
  const held = FILE.get(value);
  return held ? held.name : value;
}

/** What an instance gives for the value of its FileField. An upload, or what may be one, stays as it is. */
export function asFieldFile(cls: Class, instance: Value, attribute: string, name: Value): Value {
  const tag = name instanceof Unknown ? name.facts.tag : undefined;
  const isName =
    name === null || typeof name === "string" || (tag instanceof Placeholder && tag.provenance.kind === "result");
  return isName ? hold(new Instance(cls), { instance, attribute, name }) : name;
}
