import { Holder, type Property, property, type Value } from "../../python";

/** An option that Python code reads in a fuller form than it was given in. `option` still reads what was given. */
export function completed(name: string, complete: (given: Value, self: Value) => Value): Property {
  return property(
    (self) => complete((self instanceof Holder ? self.attributes.get(name) : undefined) ?? null, self),
    (self, value) => {
      if (self instanceof Holder) self.attributes.set(name, value);
    },
  );
}
