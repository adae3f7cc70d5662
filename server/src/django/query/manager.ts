import type { Value } from "../../python";
import {
  asClass,
  asString,
  assumed,
  Class,
  classMethod,
  Dict,
  Instance,
  List,
  method,
  nativeClass,
  NativeFunction,
  optional,
  Property,
  property,
  Tuple,
  TypeAlias,
  Unknown,
  UserFunction,
} from "../../python";
import { Undecidable } from "../../values/errors";
import { type Django, perProject } from "../context";
import { copyOf } from "../fields/construct";
import { logStep } from "../live/session";
import { managersOf } from "../models/managers";
import { classOf, isModelClass, stateOf } from "../models/registry";
import { unmodelled } from "../unmodelled";
import { databaseFor } from "./operations";
import { querysetClass } from "./queryset";
import { allRows, QUERYSET } from "./state";

/** Deleting everything has to be spelt `all().delete()`. */
const QUERYSET_ONLY = new Set(["delete", "adelete", "as_manager", "resolve_expression"]);

function isOffered(name: string, member: Value): boolean {
  if (!(member instanceof UserFunction || (member instanceof NativeFunction && member.binds))) return false;
  const stated = member.attributes.get("queryset_only");
  if (typeof stated === "boolean") return !stated;
  return !name.startsWith("_") && !(member instanceof NativeFunction && QUERYSET_ONLY.has(name));
}

/** `Manager.from_queryset(cls)`: a manager class that hands the queryset's public methods on to `get_queryset()`. */
function fromQueryset(base: Class, queryset: Class, name = `${base.name}From${queryset.name}`): Class {
  const members = new Map<string, Value>([["_queryset_class", queryset]]);
  for (const key of new Set(queryset.mro.flatMap(({ attributes }) => attributes.names()))) {
    if (base.ownerOf(key) || !isOffered(key, queryset.lookup(key) ?? null)) continue;
    members.set(
      key,
      method((self, call) => call.py.apply(call.py.getAttribute(call.py.callMethod(self, "get_queryset"), key), call)),
    );
  }
  const unread = queryset.unreadBase;
  const cls = nativeClass(name, [base], {}, { module: "django.db.models.manager", unreadBases: unread && [unread] });
  for (const member of members) cls.attributes.set(...member);
  return cls;
}

/** The model's own manager of this class, for `self` in a manager's method. */
function assumedManager(dj: Django, cls: Class, unknown: Unknown, model: Class): Value {
  const state = stateOf(dj, model);
  const managers = state ? [...managersOf(dj, state).values()] : [];
  const declared = managers.find((each) => each.cls === cls) ?? managers.find((each) => each.cls.extends(cls));
  dj.py.assume(assumed("ownManager", unknown.text, model.name));
  if (declared) return declared;
  const made = new Instance(cls);
  made.attributes.set("model", model);
  return made;
}

export const baseManagerClass = perProject((dj): Class => {
  const { py } = dj;
  const modelOfManager = (self: Value): Value => {
    if (self instanceof Unknown) throw new Undecidable(`the model of \`${self.text}\` is not known`);
    return py.getAttribute(self, "model");
  };
  return nativeClass("django.db.models.manager.BaseManager", [], {
    ...{ model: null, name: null, _db: null, auto_created: false, use_in_migrations: false, creation_counter: 0n },
    __init__: method(() => null),
    __class_getitem__: classMethod(
      (cls, { args }) => new TypeAlias(cls, args[0] instanceof Tuple ? args[0].items : args),
    ),
    __unknown__: classMethod((cls, { args: [unknown = null, model = null] }) =>
      unknown instanceof Unknown && isModelClass(dj, model) ? assumedManager(dj, cls, unknown, model) : unknown,
    ),
    _hints: new Property(
      method(() => new Dict()),
      null,
      "cached",
    ),
    ...unmodelled("Manager", ["deconstruct"]),
    check: method(() => new List()),
    from_queryset: classMethod((cls, call) => {
      const [queryset, name] = call.bind("queryset_class", "class_name?");
      return fromQueryset(cls, asClass(queryset), optional(name, asString));
    }),
    db: property(
      (self) => py.getAttribute(self, "_db") ?? databaseFor(dj, allRows(dj, modelOfManager(self)).query.model, "read"),
    ),
    db_manager: method((self, call) => {
      const [using = null] = call.bind("using?", "hints?");
      if (!(self instanceof Instance)) return self;
      const copy = copyOf(self);
      if (using !== null) copy.attributes.set("_db", using);
      return copy;
    }),
    get_queryset: method((self, call) => {
      const model = classOf(dj, allRows(dj, modelOfManager(self)).query.model);
      const keywords = new Map([
        ["model", model],
        ["using", py.getAttribute(self, "_db")],
        ["hints", py.getAttribute(self, "_hints")],
      ]);
      call.bind();
      return py.call(py.getAttribute(self, "_queryset_class"), [], keywords);
    }),
    all: method((self, call) => {
      call.bind();
      const queryset = py.callMethod(self, "get_queryset");
      logStep(py, QUERYSET.get(queryset)?.history.at(-1));
      return queryset;
    }),
  });
});

export const managerClass = perProject((dj): Class =>
  nativeClass("django.db.models.Manager", [fromQueryset(baseManagerClass(dj), querysetClass(dj))]),
);
