import { pure } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import { Class } from "../objects/class";
import { List, Stream, Tuple } from "../objects/containers";
import { asClass, asString, type Members } from "../objects/native";
import { FUNCTION, typeOf } from "../objects/types";
import { BoundMethod, Holder, Module, NativeFunction, Unknown, UserFunction, type Value } from "../objects/value";
import { isAsync } from "../runtime/function-attributes";
import { isExact } from "../runtime/exactness";
import { CURRENT_FRAME, STACK } from "./frames";
import { signatureMembers, unwrapped } from "./signatures";

/** A function or a method that Python has from C. */
export function isBuiltin(py: Interpreter, value: Value): boolean {
  if (!(value instanceof BoundMethod))
    return value instanceof NativeFunction && [...py.builtins.values()].includes(value);
  const { callable, self } = value;
  return callable instanceof NativeFunction && isOfBuiltinType(self, callable);
}

function isOfBuiltinType(self: Value, { name = "" }: NativeFunction): boolean {
  const facts = typeOf(self).ownerOf(name)?.facts;
  return facts?.isFrozen === true && facts.module !== "collections.abc";
}

export function isMethod(value: Value): boolean {
  if (!(value instanceof BoundMethod)) return false;
  return !(value.callable instanceof NativeFunction && isOfBuiltinType(value.self, value.callable));
}

/** The function that a method or a `partial` calls. */
function functionIn(py: Interpreter, value: Value): Value {
  if (value instanceof BoundMethod) return functionIn(py, value.callable);
  return typeOf(value).dottedName === "functools.partial" ? functionIn(py, py.getAttribute(value, "func")) : value;
}

function homeOf(py: Interpreter, value: Value): Value {
  return value instanceof Module ? value : py.modules.load(asString(py.getAttribute(value, "__module__")));
}

/** A docstring without the margin of its later lines, and without blank lines at its ends. */
function cleaned(doc: string): string {
  const [first = "", ...rest] = doc.replaceAll("\t", " ".repeat(8)).split("\n");
  const margin = Math.min(...rest.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  const lines = [first.trimStart(), ...rest.map((line) => line.slice(margin))];
  return lines.join("\n").replace(/^\n+|\n+$/g, "");
}

export function inspectModule(): Members {
  const is = (test: (value: Value) => boolean): Value => pure((call) => test(call.bind("object")[0]));
  const ofFunction = (test: (found: UserFunction) => boolean): Value =>
    pure(({ py, args: [value = null] }) => {
      const found = functionIn(py, value);
      return found instanceof UserFunction && test(found);
    });
  return {
    isclass: is((value) => value instanceof Class),
    ismodule: is((value) => value instanceof Module),
    ...signatureMembers(),
    ismethod: is(isMethod),
    isbuiltin: pure(({ py, args: [value = null] }) => isBuiltin(py, value)),
    isroutine: is((value) => typeOf(value) === FUNCTION),
    isgenerator: is((value) => value instanceof Stream),
    iscoroutinefunction: ofFunction((found) => isAsync(found) && !found.definition.isGenerator),
    isasyncgenfunction: ofFunction((found) => isAsync(found) && found.definition.isGenerator),
    isgeneratorfunction: ofFunction((found) => !isAsync(found) && found.definition.isGenerator),
    getfile: pure(({ py, args: [value = null] }) => py.getAttribute(homeOf(py, value), "__file__")),
    getmodule: pure(({ py, args: [value = null] }) => homeOf(py, value)),
    currentframe: CURRENT_FRAME,
    stack: STACK,
    // A coroutine runs as it is called.
    isawaitable: is(() => false),
    iscoroutine: is(() => false),
    CO_COROUTINE: 0x80n,
    unwrap: pure(({ py, args: [value = null] }) => unwrapped(py, value)),
    getmro: pure(({ args }) => new Tuple([...asClass(args[0]).mro])),
    cleandoc: pure(({ args }) => cleaned(asString(args[0]))),
    getdoc: pure(({ py, args: [value = null] }) => {
      const doc = py.getAttribute(value, "__doc__");
      return typeof doc === "string" ? cleaned(doc) : doc;
    }),
    getattr_static: pure((call) => {
      const [owner, written, fallback] = call.bind("obj", "attr", "default?");
      const name = asString(written);
      const own =
        owner instanceof Class ? owner.lookup(name) : owner instanceof Holder ? owner.attributes.get(name) : undefined;
      const found = [own, typeOf(owner).lookup(name), fallback].find((each) => each !== undefined);
      return found === undefined ? call.py.getAttribute(owner, name) : found;
    }),
    isfunction: pure((call) => {
      const [value] = call.bind("object");
      if (!(value instanceof NativeFunction)) return value instanceof UserFunction;
      return isExact(call.py) ? !isBuiltin(call.py, value) : call.unknown("its code is not read");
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
