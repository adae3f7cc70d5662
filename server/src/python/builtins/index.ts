import { Raised } from "../../values/errors";
import { asInteger, asString, fn, type Members } from "../objects/native";
import * as types from "../objects/types";
import { NOT_IMPLEMENTED, Sentinel, type Value } from "../objects/value";
import { format, repr } from "../runtime/text";
import { MissingModule } from "../runtime/exceptions";
import { EXCEPTIONS } from "./exceptions";
import { ITERATION_FUNCTIONS } from "./iteration";
import { ITERATOR_FUNCTIONS, leaveGeneratorsAlone } from "./iterators";
import { pure } from "./lifting";
import "./mappings";
import { NUMBER_FUNCTIONS } from "./numbers";
import { OBJECT_FUNCTIONS } from "./objects";
import "./operator-methods";
import "./strings";

const TYPES = [
  types.OBJECT,
  types.TYPE,
  types.INT,
  types.BOOL,
  types.FLOAT,
  types.STR,
  types.BYTES,
  types.LIST,
  types.TUPLE,
  types.DICT,
  types.SET,
  types.SLICE,
  types.PROPERTY,
  types.CLASSMETHOD,
  types.STATICMETHOD,
];

for (const { attributes } of [
  types.OBJECT,
  types.TYPE,
  types.LIST,
  types.TUPLE,
  types.DICT,
  types.SET,
  types.BOOL,
  types.GENERATOR,
])
  leaveGeneratorsAlone(attributes.entries().map(([, member]) => member));
leaveGeneratorsAlone(Object.values(OBJECT_FUNCTIONS));
leaveGeneratorsAlone(["sum", "min", "max", "sorted", "len"].map((name) => ITERATION_FUNCTIONS[name] ?? null));

/** Their results depend on the process, or they would reach outside it. */
const NEVER_RUN = ["open", "input", "eval", "exec", "compile"];

const OTHERS: Members = {
  frozenset: types.FROZENSET,
  NotImplemented: NOT_IMPLEMENTED,
  Ellipsis: new Sentinel("Ellipsis"),
  IOError: EXCEPTIONS.get("OSError") ?? null,
  EnvironmentError: EXCEPTIONS.get("OSError") ?? null,
  __debug__: true,
  // Making an object's text may send statements.
  print: fn(({ py, args }) => {
    for (const value of py.tracer ? args : []) py.str(value);
    return null;
  }),
  repr: fn((call) => repr(call.py, call.bind("obj")[0])),
  format: pure(
    ({ py, args: [value = null, specification = ""] }) => format(py, value, asString(specification)),
    types.STR,
  ),
  ord: pure((call) => BigInt(asString(call.bind("c")[0]).codePointAt(0) ?? 0), types.INT),
  chr: pure((call) => {
    const code = asInteger(call.bind("i")[0]);
    if (code < 0 || code > 0x10ffff) throw new Raised("ValueError", `No character has the code ${code}.`);
    return String.fromCodePoint(code);
  }, types.STR),
  __import__: pure(({ py, args: [name, , , from], keywords }) => {
    const module = py.modules.load(asString(name));
    if (py.modules.readsThrough && py.modules.isSurelyMissing(asString(name)))
      throw new MissingModule(py, asString(name));
    return py.isTrue(from ?? keywords.get("fromlist")) ? module : py.modules.load(asString(name).replace(/\..*/, ""));
  }),
};

function neverRun(name: string): Value {
  return fn((call) => {
    const instead = call.py.host.insteadOf?.(name, call);
    return instead === undefined ? call.unknown(`\`${name}()\` is never run`) : instead;
  });
}

export function builtinNames(): ReadonlyMap<string, Value> {
  return new Map<string, Value>([
    ...TYPES.map((type) => [type.name, type] as const),
    ...EXCEPTIONS,
    ...NEVER_RUN.map((name) => [name, neverRun(name)] as const),
    ...Object.entries({
      ...OBJECT_FUNCTIONS,
      ...ITERATION_FUNCTIONS,
      ...ITERATOR_FUNCTIONS,
      ...NUMBER_FUNCTIONS,
      ...OTHERS,
    }),
  ]);
}
