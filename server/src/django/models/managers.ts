import type { Selection } from "../../orm/prefetch/lookup";
import { prefetchPartRows } from "../../orm/prefetch/prefetch";
import type { ManagerHooks } from "../../orm/schema/declaration";
import type { Model } from "../../orm/schema/model";
import {
  asClass,
  asString,
  assumed,
  Class,
  Dict,
  Instance,
  method,
  nativeClass,
  plain,
  Slot,
  Unknown,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import { perProject, type Django } from "../context";
import { option, textOption } from "../fields/attributes";
import { copyOf } from "../fields/construct";
import { classOf, stateOf } from "./registry";
import type { ModelState } from "./state";

const MANAGERS = "django.db.models.manager";
const ORDER = "creation_counter";
const NAME = new Slot<string>("a manager");

const managerClasses = perProject((dj) => {
  const base = dj.py.importName(`${MANAGERS}.BaseManager`);
  const contribute_to_class = method((self, call) => {
    const [cls, name] = call.bind("cls", "name");
    if (self instanceof Instance) addManager(dj, asClass(cls), asString(name), self);
    return null;
  });
  const _set_creation_counter = method((self) => {
    if (self instanceof Instance) self.attributes.setCertain(ORDER, BigInt(copyOf(self).id));
    return null;
  });
  if (base instanceof Class && !base.facts.isFrozen) base.define({ contribute_to_class, _set_creation_counter });
  return { base, plain: dj.py.importName(`${MANAGERS}.Manager`) };
});

/** Gives each model that inherits the attribute its own copy of the manager. */
const managerDescriptor = perProject((dj) =>
  nativeClass(`${MANAGERS}.ManagerDescriptor`, [], {
    __get__: method((self, { args: [instance = null, cls] }) => {
      const [name, state] = [NAME.of(self), stateOf(dj, cls)];
      if (instance !== null)
        throw new Raised("AttributeError", `\`${name}\` belongs to the class, not to its instances.`);
      const manager = state && managersOf(dj, state).get(name);
      return manager ?? new Unknown(name, `\`${name}\` is not a manager of a model`);
    }),
  }),
);

export function isManager(dj: Django, value: Instance): boolean {
  const { base } = managerClasses(dj);
  return base instanceof Class && value.cls.extends(base);
}

/** A manager that is added under a second attribute keeps its first name, and its place among the others. */
export function addManager(dj: Django, cls: Class, attribute: string, manager: Instance): void {
  const name = textOption(manager, "name") ?? attribute;
  manager.attributes.setCertain("name", name);
  if (!manager.attributes.has(ORDER)) manager.attributes.setCertain(ORDER, BigInt(manager.id));
  manager.attributes.setCertain("model", cls);
  cls.attributes.setCertain(attribute, NAME.create(managerDescriptor(dj), name));
  const state = stateOf(dj, cls);
  if (!state) return;
  if (!state.ownManagers.has(name)) state.ownManagers.set(name, manager);
  state.managers = undefined;
}

export function replaceManagers(dj: Django, state: ModelState, managers: readonly Value[]): void {
  state.ownManagers.clear();
  for (const manager of managers) {
    if (manager instanceof Instance) addManager(dj, state.cls, asString(option(manager, "name")), manager);
  }
}

function orderOf(manager: Instance): number {
  return Number(manager.attributes.get(ORDER));
}

function bound(manager: Instance, { cls }: ModelState, name: string): Instance {
  const copy = copyOf(manager);
  copy.attributes.setCertain("model", cls);
  copy.attributes.setCertain("name", name);
  // Made on first use, it would carry that user's assumptions to every later query of the model.
  if (!copy.attributes.has("_hints")) copy.attributes.setCertain("_hints", new Dict());
  return copy;
}

function plainManager(dj: Django, state: ModelState, name: string): Instance | undefined {
  const made = dj.py.call(managerClasses(dj).plain);
  return made instanceof Instance ? bound(made, state, name) : undefined;
}

function lineageOf(dj: Django, state: ModelState): ModelState[] {
  return (state.lineage ??= state.cls.mro.flatMap((each) => stateOf(dj, each) ?? []));
}

/** Nearer classes first, and each class's in the order they were made. */
export function managersOf(dj: Django, state: ModelState): ReadonlyMap<string, Instance> {
  return (state.managers ??= dj.py.isolated(() => {
    const managers = new Map<string, Instance>();
    const lineage = lineageOf(dj, state);
    for (const [depth, ancestor] of lineage.entries()) {
      const first =
        ancestor.hasObjects &&
        !managers.has("objects") &&
        !ancestor.ownManagers.has("objects") &&
        plainManager(dj, state, "objects");
      if (first) managers.set("objects", first);
      for (const [name, manager] of [...ancestor.ownManagers].sort(([, a], [, b]) => orderOf(a) - orderOf(b))) {
        if (!managers.has(name)) managers.set(name, bound(manager, state, name));
      }
      // A model with no manager at all gets `objects`, and passes it on.
      const getsObjects = !ancestor.isAbstract || depth === 0;
      const hasNone = lineageOf(dj, ancestor).every(({ ownManagers }) => ownManagers.size === 0);
      const objects = getsObjects && hasNone && !managers.has("objects") && plainManager(dj, state, "objects");
      if (objects) managers.set("objects", objects);
    }
    return managers;
  }));
}

/** The manager that `Meta` names for a role; a model that doesn't say takes its first parent's word. */
function namedManager(
  dj: Django,
  state: ModelState,
  role: string,
  inherits: (each: ModelState) => boolean,
): Instance | undefined {
  for (let each: ModelState | undefined = state; each; each = inherits(each) ? lineageOf(dj, each)[1] : undefined) {
    const name = plain(each.options.get(role) ?? null);
    if (typeof name === "string") return managersOf(dj, state).get(name);
  }
  return undefined;
}

const plainBaseManagers = perProject(() => new WeakMap<ModelState, Instance | undefined>());

/** The managers that a model has without declaring them. */
export function managerAttribute(dj: Django, state: ModelState, name: string): Value | undefined {
  if (name === "objects") return guarded(dj, state, managersOf(dj, state).get(name));
  if (name === "_default_manager") {
    const named = namedManager(dj, state, "default_manager_name", (each) => each.ownManagers.size === 0);
    return guarded(dj, state, named ?? [...managersOf(dj, state).values()][0]);
  }
  if (name !== "_base_manager") return undefined;
  const made = plainBaseManagers(dj);
  if (!made.has(state))
    made.set(
      state,
      dj.py.isolated(() => plainManager(dj, state, name)),
    );
  return namedManager(dj, state, "base_manager_name", () => true) ?? made.get(state);
}

/** A manager that wasn't read may be the one that Django picks. */
function guarded(dj: Django, state: ModelState, manager: Instance | undefined): Instance | undefined {
  const unread = state.cls.unreadBase;
  if (manager && unread && state.ownManagers.size === 0) {
    dj.py.assume(assumed("unreadBaseHasNoManager", unread.text, state.cls.name));
  }
  return manager;
}

export function defaultManager(dj: Django, model: Model): Value {
  return dj.py.getAttribute(classOf(dj, model), "_default_manager");
}

export function baseManager(dj: Django, model: Model): Value {
  return dj.py.getAttribute(classOf(dj, model), "_base_manager");
}

export function managerHooks(dj: Django, { cls }: ModelState): ManagerHooks {
  const { py, hooks } = dj;
  const baseSelection = (): Selection =>
    hooks.selection(py.callMethod(py.getAttribute(cls, "_base_manager"), "get_queryset"));
  return {
    defaultSelection: () => hooks.selection(py.callMethod(py.getAttribute(cls, "_default_manager"), "get_queryset")),
    hasAttribute: (name) => cls.ownerOf(name) !== undefined,
    baseSelection,
    prefetchAsBase: (rows, connection) => prefetchPartRows(rows, baseSelection().prefetches, connection),
  };
}
