import {
  asClass,
  asString,
  classMethod,
  createClass,
  fn,
  List,
  method,
  nativeClass,
  property,
  TYPE,
} from "../../python";
import { instantiate, type Call, type Class, type Value } from "../../python";
import { perProject, type Django } from "../context";
import { addToClass } from "./contribute";
import { managerAttribute } from "./managers";
import { buildModel, takeContributions } from "./metaclass";
import { registryOf, stateOf } from "./registry";
import { Raised, Undecidable } from "../../values/errors";

/** The model that each `class` statement under way has made so far. */
const underWay = perProject((): { made?: Class }[] => []);

/** A library's metaclass may do more than can be followed. The model that it had made by then is kept. */
function makeModel(dj: Django, metaclass: Class, call: Call): Value {
  const statement: { made?: Class } = {};
  underWay(dj).push(statement);
  try {
    const made = instantiate(metaclass, call);
    // It may have changed the fields after it asked about them.
    const state = stateOf(dj, made);
    if (state && metaclass !== modelMetaclass(dj)) registryOf(dj).touch(state);
    return made;
  } catch (error) {
    const state = stateOf(dj, statement.made);
    if (!state || !(error instanceof Raised || error instanceof Undecidable)) throw error;
    state.doubts.push(`\`${metaclass.name}\` was not followed to the end: ${error.message}`);
    registryOf(dj).touch(state);
    return state.cls;
  } finally {
    underWay(dj).pop();
    if (underWay(dj).length === 0) registryOf(dj).settle();
  }
}

/** A manager, or an accessor that linking adds. */
function attributeOf(dj: Django, cls: Class, name: string): Value {
  const state = stateOf(dj, cls);
  // While the project loads, a reverse accessor may still be waiting for its model to be linked.
  if (state && !name.startsWith("_") && name !== "objects" && state.model) registryOf(dj).link();
  const found = state && (managerAttribute(dj, state, name) ?? (cls.ownerOf(name) && dj.py.getAttribute(cls, name)));
  if (found === undefined) throw new Raised("AttributeError", `The class ${cls.name} has no attribute \`${name}\`.`);
  return found;
}

export const modelMetaclass = perProject((dj) =>
  nativeClass(
    "django.db.models.base.ModelBase",
    [TYPE],
    {
      __new__: fn((call) => {
        const [metaclass, rest] = call.shift();
        const body = takeContributions(dj, rest.args[2] ?? null);
        const cls = createClass(asClass(metaclass), rest.with([...rest.args.slice(0, 2), body.rest], rest.keywords));
        const statement = underWay(dj).at(-1);
        if (statement) statement.made ??= cls;
        if (cls.extends(modelBase(dj))) buildModel(dj, cls, body);
        return cls;
      }),
      add_to_class: method((cls, call) => {
        const [name, value] = call.bind("name", "value");
        addToClass(dj, asClass(cls), asString(name), value);
        registryOf(dj).settle();
        return null;
      }),
      // A metaclass may override these, and ask `super()` for them.
      _default_manager: property((cls) => attributeOf(dj, asClass(cls), "_default_manager")),
      _base_manager: property((cls) => attributeOf(dj, asClass(cls), "_base_manager")),
      __getattr__: method((cls, { args: [name] }) => attributeOf(dj, asClass(cls), asString(name))),
    },
    {
      metaclass: nativeClass("type", [TYPE], { __call__: method((self, call) => makeModel(dj, asClass(self), call)) }),
    },
  ),
);

/** `django.db.models.Model`. */
export const modelBase = perProject((dj) =>
  nativeClass(
    "django.db.models.Model",
    [],
    { check: classMethod(() => new List()) },
    { metaclass: modelMetaclass(dj) },
  ),
);
