import {
  Class,
  currentTrial,
  Dict,
  fn,
  List,
  nativeClass,
  plain,
  Sequence,
  unexpected,
  Unknown,
  type Value,
} from "../../python";
import type { Django } from "../context";
import { option } from "../fields/attributes";
import { copyField, nextCreationNumber } from "../fields/construct";
import { appsOf } from "../project/apps";
import { sendSignal } from "../utils/signals";
import { addToClass, contributes } from "./contribute";
import { doubtGuessedParts } from "./guessed";
import { metaObject } from "./meta";
import { registryOf, stateOf } from "./registry";
import { ModelState } from "./state";
import { doubtUnreadAttributes } from "./unread";

/** A class body, split into what the metaclass handles and what becomes plain attributes. */
interface Body {
  readonly meta: Value | undefined;
  readonly contributions: readonly (readonly [string, Value])[];
  readonly rest: Dict;
}

export function takeContributions(dj: Django, given: Value): Body {
  const namespace = plain(given);
  if (!(namespace instanceof Dict)) throw unexpected(namespace, "a dict");
  const contributions: [string, Value][] = [];
  const rest = new Dict().withMore(namespace.more);
  for (const [name, value] of namespace.entries()) {
    if (typeof name === "string" && contributes(dj, value)) contributions.push([name, value]);
    else if (name !== "Meta") rest.set(name, value);
  }
  return { meta: namespace.get("Meta"), contributions, rest };
}

/** Turns a new subclass of `Model` into a model. */
export function buildModel(dj: Django, cls: Class, { meta: ownMeta, contributions }: Body): void {
  const meta = ownMeta ?? cls.lookup("Meta");
  const isAbstract = dj.py.truth(option(ownMeta, "abstract") ?? false) === true;
  const statedLabel = meta instanceof Class ? plain(meta.lookup("app_label") ?? null) : null;
  const appLabel =
    typeof statedLabel === "string" ? statedLabel : appsOf(dj).labelFor(cls.facts.module ?? "", isAbstract);
  const state = new ModelState(cls, appLabel, isAbstract, !isAbstract && currentTrial() === 0, nextCreationNumber(dj));
  const registry = registryOf(dj);
  registry.add(state);
  readOptions(dj, state, meta);
  addMeta(dj, state);
  // Only an abstract model passes its Meta on, and without being abstract.
  if (isAbstract && ownMeta instanceof Class) {
    ownMeta.attributes.set("abstract", false);
    cls.attributes.set("Meta", ownMeta);
  }
  for (const [name, value] of contributions) addToClass(dj, cls, name, value);
  dj.py.nameLog.during(false, () => doubtUnreadAttributes(state));
  doubtGuessedParts(state, meta);
  inherit(dj, state);
  if (isAbstract) return;
  addExceptions(dj, state);
  registry.touch(state);
  state.hasObjects = cls.mro.every((each) => !stateOf(dj, each)?.ownManagers.size);
  sendSignal(dj, "class_prepared", cls);
  if (state.isRegistered) {
    registry.order.add(state.key);
    appsOf(dj).announce(state);
  }
  registry.settle();
}

function readOptions(dj: Django, state: ModelState, meta: Value | undefined): void {
  const unread = meta instanceof Unknown ? meta : meta instanceof Class ? meta.unreadBase : undefined;
  if (unread) state.doubts.push(`its Meta comes from \`${unread.text}\`, and ${unread.reason}`);
  for (const source of meta instanceof Class ? meta.mro.toReversed() : []) {
    for (const [name, value] of source.attributes.entries()) if (!name.startsWith("_")) state.options.set(name, value);
  }
  // Libraries add to this list, so each model has its own.
  const indexes = state.options.get("indexes");
  if (indexes instanceof Sequence) state.options.set("indexes", new List([...indexes.items]));
  const base = state.cls.mro.slice(1).flatMap((each) => stateOf(dj, each) ?? [])[0];
  for (const name of base && !base.isAbstract ? ["ordering", "get_latest_by"] : []) {
    const inherited = base?.options.get(name);
    if (inherited !== undefined && !state.options.has(name)) state.options.set(name, inherited);
  }
}

/** Takes from its bases their tables, their doubts, and a copy of each field that has no table yet. */
function inherit(dj: Django, state: ModelState): void {
  const { cls, doubts, fields } = state;
  const bases = cls.bases.flatMap((base) => stateOf(dj, base) ?? []);
  state.parents.push(...new Set(bases.flatMap((base) => (base.isAbstract ? base.parents : base))));
  doubts.push(...new Set(bases.flatMap((base) => base.doubts).filter((doubt) => !doubts.includes(doubt))));
  const offered = bases.flatMap((base) =>
    base.isAbstract ? [...base.fields].filter(([name]) => !isHidden(dj, cls, base.cls, name)) : [],
  );
  for (const [name, field] of offered) if (!fields.has(name)) addToClass(dj, cls, name, copyField(field));
}

/** The model's own body hides a base's field by using its name, even for None, and so does a plain class that comes first. */
function isHidden(dj: Django, cls: Class, base: Class, name: string): boolean {
  const nearer = cls.mro.slice(0, cls.mro.indexOf(base));
  return nearer.some((each) => (each === cls || !stateOf(dj, each)) && each.attributes.peek(name) !== undefined);
}

export function addMeta(dj: Django, state: ModelState): void {
  state.cls.attributes.setCertain("_meta", metaObject(dj, state));
}

export function addExceptions({ py }: Django, { cls }: ModelState): void {
  for (const name of ["DoesNotExist", "MultipleObjectsReturned", "NotUpdated"]) {
    const general = py.exceptionClass(name);
    // The compiler raises these by name alone, so any model's class must catch them.
    const __subclasshook__ = subclassHook(general);
    cls.attributes.setCertain(name, nativeClass(`${cls.dottedName}.${name}`, [general], { __subclasshook__ }));
  }
}

function subclassHook(general: Class): Value {
  return fn(
    ({ args: [raised] }) =>
      raised instanceof Class && (raised === general || (raised.extends(general) && raised.name !== general.name)),
  );
}
