import { pure } from "../builtins/lifting";
import { Class } from "../objects/class";
import { List, Tuple } from "../objects/containers";
import { asString, type Members } from "../objects/native";
import { BoundMethod, Module, NativeFunction, Unknown, UserFunction, type Value } from "../objects/value";

/** As far as libraries use it to find a project's classes, and settings to copy a class's attributes. */
export function inspectModule(): Members {
  const is = (test: (value: Value) => boolean): Value => pure((call) => test(call.bind("object")[0]));
  return {
    isclass: is((value) => value instanceof Class),
    ismodule: is((value) => value instanceof Module),
    ismethod: is((value) => value instanceof BoundMethod && value.callable instanceof UserFunction),
    isfunction: pure((call) => {
      const [value] = call.bind("object");
      return value instanceof NativeFunction ? call.unknown("its code is not read") : value instanceof UserFunction;
    }),
    getmembers: pure((call) => {
      const { py } = call;
      const [subject, test = null] = call.bind("object", "predicate?");
      const names = py.contents(py.call(py.importName("builtins.dir"), [subject])).items.map(asString);
      const members = names.map((name) => {
        // Each pair rests on what its own member assumed.
        const found = py.apart(() => py.getAttribute(subject, name));
        const pair = new Tuple([name, found ? found.value : new Unknown(name, `\`${name}\` was not followed`)]);
        return pair.change(found?.assumptions ?? []);
      });
      return new List(members.filter(({ items }) => test === null || py.isTrue(py.call(test, items.slice(1)))));
    }),
  };
}
