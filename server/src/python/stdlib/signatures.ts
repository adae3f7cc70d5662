import { Raised, Undecidable } from "../../values/errors";
import { pure } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import type { Call } from "../objects/call";
import { Class } from "../objects/class";
import { Dict, List, Tuple } from "../objects/containers";
import { type Members, method, nativeClass, Slot } from "../objects/native";
import { OBJECT, TUPLE, typeOf } from "../objects/types";
import { BoundMethod, Holder, Instance, NativeFunction, UserFunction, type Value } from "../objects/value";
import { specialMethod } from "../runtime/attributes";
import { mappingOf } from "../runtime/items";
import { isExact } from "../runtime/exactness";
import type { Parameter } from "../syntax/ast";
import { namedTupleMembers } from "./collections";

interface Described extends Pick<Parameter, "name" | "mode"> {
  readonly fallback?: Value;
  readonly annotation?: Value;
}

/** In the order of their numbers. */
const KINDS = {
  positional: "POSITIONAL_ONLY",
  either: "POSITIONAL_OR_KEYWORD",
  "*": "VAR_POSITIONAL",
  keyword: "KEYWORD_ONLY",
  "**": "VAR_KEYWORD",
};

const DESCRIBED = new Slot<readonly Described[]>("a signature");

const isPositional = ({ mode }: Described): boolean => mode === "positional" || mode === "either";

const withoutFirst = (all: readonly Described[]): readonly Described[] =>
  all[0] && isPositional(all[0]) ? all.slice(1) : all;

export function unwrapped(py: Interpreter, value: Value): Value {
  const holder = value instanceof BoundMethod ? value.callable : value;
  const inner = holder instanceof Holder ? holder.attributes.get("__wrapped__") : undefined;
  return inner === undefined ? value : py.nested(() => unwrapped(py, inner));
}

function ofPartial(py: Interpreter, partial: Value): readonly Described[] {
  const keywords = mappingOf(py, py.getAttribute(partial, "keywords"));
  const inner = parametersOf(py, py.getAttribute(partial, "func"), true);
  const left = py.iterate(py.getAttribute(partial, "args")).reduce(withoutFirst, inner);
  return left.map((each) =>
    keywords.has(each.name) ? { ...each, mode: "keyword", fallback: keywords.get(each.name) } : each,
  );
}

function parametersOf(py: Interpreter, given: Value, unwraps: boolean): readonly Described[] {
  if (given instanceof BoundMethod) return withoutFirst(parametersOf(py, given.callable, unwraps));
  const value = unwraps ? unwrapped(py, given) : given;
  if (value instanceof BoundMethod) return parametersOf(py, value, unwraps);
  if (value instanceof UserFunction) {
    const annotations = mappingOf(py, py.getAttribute(value, "__annotations__"));
    return value.definition.parameters.map(({ name, mode }) => ({
      name,
      mode,
      fallback: value.defaults.get(name),
      annotation: annotations.get(name),
    }));
  }
  if (value instanceof NativeFunction) {
    if (!isExact(py)) throw new Undecidable("the parameters of a function that is not read are not known");
    // Libraries ask this to learn whether a call would be taken. The call itself then says.
    return [
      { name: "args", mode: "*" },
      { name: "kwargs", mode: "**" },
    ];
  }
  if (value instanceof Class) {
    const name = ["__init__", "__new__"].find((each) => value.ownerOf(each) !== OBJECT);
    return name === undefined ? [] : withoutFirst(parametersOf(py, py.getAttribute(value, name), unwraps));
  }
  if (typeOf(value).dottedName === "functools.partial") return ofPartial(py, value);
  const call = specialMethod(py, value, "__call__");
  if (call === undefined) throw new Raised("TypeError", `A value of type ${typeOf(value).name} has no signature.`);
  return parametersOf(py, call, unwraps);
}

/** Each parameter that the call gives a value. */
function matched(all: readonly Described[], call: Call, isPartial: boolean): Dict {
  const [args, named, bound] = [[...call.args], new Map(call.keywords), new Dict()];
  for (const each of all) {
    const { name, mode, fallback } = each;
    if (mode === "*" && args.length > 0) bound.set(name, new Tuple(args.splice(0)));
    if (mode === "**" && named.size > 0) bound.set(name, new Dict(named));
    if (mode === "**") named.clear();
    if (mode === "*" || mode === "**") continue;
    const given = isPositional(each) ? args.shift() : undefined;
    const keyword = mode === "positional" ? undefined : named.get(name);
    if (keyword !== undefined) named.delete(name);
    if (given !== undefined && keyword !== undefined) throw call.mistake(`is given \`${name}\` twice`);
    const value = given === undefined ? keyword : given;
    if (value !== undefined) bound.set(name, value);
    else if (fallback === undefined && !isPartial) throw call.mistake(`needs \`${name}\``);
  }
  if (args.length + named.size > 0) throw call.mistake("is given arguments that it has no parameters for");
  return bound;
}

function filled(instance: Instance, attributes: Members): Instance {
  for (const entry of Object.entries(attributes)) instance.attributes.set(...entry);
  return instance;
}

function fullSpecification(py: Interpreter, value: Value): Value[] {
  const all = parametersOf(py, value instanceof BoundMethod ? value.callable : value, false);
  const [positional, keywords] = [all.filter(isPositional), all.filter(({ mode }) => mode === "keyword")];
  const given = (some: readonly Described[], part: "fallback" | "annotation"): [string, Value][] =>
    some.flatMap(({ name, [part]: found }): [string, Value][] => (found === undefined ? [] : [[name, found]]));
  const [defaults, keywordDefaults] = [given(positional, "fallback"), given(keywords, "fallback")];
  return [
    new List(positional.map(({ name }) => name)),
    all.find(({ mode }) => mode === "*")?.name ?? null,
    all.find(({ mode }) => mode === "**")?.name ?? null,
    defaults.length > 0 ? new Tuple(defaults.map(([, each]) => each)) : null,
    new List(keywords.map(({ name }) => name)),
    keywordDefaults.length > 0 ? new Dict(keywordDefaults) : null,
    new Dict(given(all, "annotation")),
  ];
}

/** The part of `inspect` that describes parameters. */
export function signatureMembers(): Members {
  const empty = nativeClass("inspect._empty");
  const kinds = Object.fromEntries(Object.values(KINDS).map((name, at) => [name, BigInt(at)]));
  const parameter = nativeClass("inspect.Parameter", [], { ...kinds, empty }, { isPartial: true });
  const boundArguments = nativeClass("inspect.BoundArguments", [], {}, { isPartial: true });
  const binding = (isPartial: boolean): Value =>
    method((self, call) =>
      filled(new Instance(boundArguments), { arguments: matched(DESCRIBED.of(self), call, isPartial) }),
    );
  const signature = nativeClass(
    "inspect.Signature",
    [],
    { empty, bind: binding(false), bind_partial: binding(true) },
    { isPartial: true },
  );
  const fields = ["args", "varargs", "varkw", "defaults", "kwonlyargs", "kwonlydefaults", "annotations"];
  const specification = nativeClass("inspect.FullArgSpec", [TUPLE], namedTupleMembers(fields, new Map()));
  return {
    Parameter: parameter,
    Signature: signature,
    _empty: empty,
    signature: pure(({ py, args: [value = null], keywords }) => {
      const all = parametersOf(py, value, keywords.get("follow_wrapped") !== false);
      const parameters = all.map(({ name, mode, fallback = empty, annotation = empty }): [string, Value] => [
        name,
        filled(new Instance(parameter), { name, kind: kinds[KINDS[mode]] ?? null, default: fallback, annotation }),
      ]);
      return filled(DESCRIBED.create(signature, all), { parameters: new Dict(parameters) });
    }),
    getfullargspec: pure(({ py, args: [value = null] }) => py.call(specification, fullSpecification(py, value))),
  };
}
