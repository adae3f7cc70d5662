import type { Expr } from "../../../orm/expressions/nodes";
import { isLookup, type Registered, type TransformDefinition } from "../../../orm/lookups/definition";
import type { Owner } from "../../../orm/lookups/registry";
import {
  asString,
  BoundMethod,
  type Call,
  Class,
  fn,
  Instance,
  type Members,
  method,
  nativeClass,
  PyObject,
  NativeContextManager,
  unexpected,
  Unknown,
  type Value,
} from "../../../python";
import { Undecidable } from "../../../values/errors";
import { type Django, perProject } from "../../context";
import { modelFieldOf } from "../../fields/attributes";
import { classKey, fieldClass, kindOf } from "../../fields/classes";
import { fieldTypeOf } from "../../fields/types";
import { fromExpr, toExpr } from "../convert";
import { writable } from "../custom/compiler";
import { evaluate } from "../custom/evaluation";
import { functionEntry } from "../functions/classes";
import { hasOwnMethod, isGiven, make } from "../objects";
import { lookupClass } from "./classes";
import { classOfLookup, lookupDefinition } from "./definitions";

const makers = new WeakMap<TransformDefinition, Value>();
const transforms = new WeakMap<PyObject, TransformDefinition>();

/** Calls a transform's class, or whatever else `get_transform` returned, on a bound expression. */
export function applyTransform(dj: Django, maker: Value, subject: Expr): Expr {
  return evaluate(dj, undefined, () => writable(dj, dj.py.call(maker, [fromExpr(dj.py, subject)])));
}

export function transformDefinition(dj: Django, maker: Value): TransformDefinition {
  if (!(maker instanceof PyObject) || maker instanceof Unknown) throw unexpected(maker, "a Transform class");
  const name = maker instanceof Class ? maker.lookup("lookup_name") : undefined;
  const definition = transforms.get(maker) ?? {
    name: typeof name === "string" ? name : "transform",
    span: maker instanceof Class ? maker.facts.span : undefined,
    apply: (subject: Expr) => applyTransform(dj, maker, subject),
  };
  transforms.set(maker, definition);
  makers.set(definition, maker);
  return definition;
}

/** What `get_lookup` or `get_transform` returns for an entry. */
function shown(dj: Django, entry: Registered | undefined): Value {
  if (!entry) return null;
  if (isLookup(entry)) return classOfLookup(dj, entry);
  const maker =
    makers.get(entry) ?? fn((call) => fromExpr(dj.py, entry.apply(toExpr(dj.py, call.bind("expression")[0]))));
  if (maker instanceof PyObject) transforms.set(maker, entry);
  return maker;
}

function ownerOf(dj: Django, target: Value): Owner {
  if (target instanceof Class) {
    if (kindOf(dj, target)) return classKey(target);
    return (target.facts.isNative ? functionEntry(target)?.definition.name : undefined) ?? target.dottedName;
  }
  const field = modelFieldOf(dj, target);
  if (!field) throw new Undecidable("a lookup is registered on an object that isn't a model's field");
  return field;
}

/** A class whose base wasn't read counts as a lookup unless it looks like a function. */
function isLookupClass(dj: Django, cls: Class): boolean {
  if (cls.extends(lookupClass(dj))) return true;
  return cls.unreadBase !== undefined && !functionEntry(cls) && !cls.ownerOf("function") && hasOwnMethod(cls, "as_sql");
}

function nameOf(dj: Django, lookup: Value, stated: Value | undefined): string {
  return asString(dj.py.str(isGiven(stated) ? stated : dj.py.getAttribute(lookup, "lookup_name")));
}

function register(dj: Django, target: Value, call: Call): Value {
  const [given, stated] = call.bind("lookup", "lookup_name?");
  try {
    if (!(given instanceof Class)) throw unexpected(given, "a Lookup or a Transform class");
    const entry = isLookupClass(dj, given) ? lookupDefinition(dj, given) : transformDefinition(dj, given);
    dj.schema.lookups.register(ownerOf(dj, target), entry, nameOf(dj, given, stated));
  } catch (error) {
    if (!(error instanceof Undecidable)) throw error;
    dj.schema.lookups.gap ??= error.message;
  }
  return given;
}

function unregister(dj: Django, target: Value, call: Call): Value {
  const [given, stated] = call.bind("lookup", "lookup_name?");
  dj.schema.lookups.unregister(ownerOf(dj, target), nameOf(dj, given, stated));
  return null;
}

/** These belong to the class or to the object that they are read from. */
export const registrationMembers = perProject((dj): Members => {
  const onEither = (change: typeof register): Value => {
    const run = method((target, call) => change(dj, target, call));
    const __get__ = method((_, { args: [instance = null, cls = null] }) => new BoundMethod(run, instance ?? cls));
    return make(nativeClass("django.db.models.query_utils.class_or_instance_method", [], { __get__ }), {});
  };
  return { register_lookup: onEither(register), _unregister_lookup: onEither(unregister) };
});

/** `django.test.utils.register_lookup`. */
function registeredForBlock(dj: Django, call: Call): NativeContextManager {
  const [target, lookups, name] = call.bind("field", "*", "lookup_name?");
  const each = lookups.map((lookup) => call.with([lookup, name ?? null], new Map()));
  return new NativeContextManager((body) => {
    for (const one of each) register(dj, target, one);
    try {
      body(null);
    } finally {
      for (const one of each) unregister(dj, target, one);
    }
  });
}

/** An expression's `get_lookup` and `get_transform`. */
export function lookupMembers(dj: Django): Members {
  const finder = (find: "inheritedLookup" | "inheritedTransform"): Value =>
    method((self, { args: [name] }) => shown(dj, dj.schema.lookups[find](writable(dj, self), asString(name))));
  return { get_lookup: finder("inheritedLookup"), get_transform: finder("inheritedTransform") };
}

export function defineFieldLookups(dj: Django): void {
  dj.define("django.test.utils", () => ({ register_lookup: fn((call) => registeredForBlock(dj, call)) }));
  const finder = (find: "fieldLookup" | "fieldTransform"): Value =>
    method((self, call) => {
      if (!(self instanceof Instance)) throw unexpected(self, "a model field");
      return shown(dj, dj.schema.lookups[find](fieldTypeOf(dj, self), asString(call.bind("lookup_name")[0])));
    });
  fieldClass(dj, "Field").define({
    ...registrationMembers(dj),
    get_lookup: finder("fieldLookup"),
    get_transform: finder("fieldTransform"),
  });
}
