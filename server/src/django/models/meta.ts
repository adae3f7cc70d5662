import type { Field } from "../../orm/schema/field";
import { isReverse, type Member, type Model } from "../../orm/schema/model";
import {
  asString,
  assumed,
  type Class,
  Dict,
  Instance,
  List,
  type Members,
  method,
  nativeClass,
  property,
  Sequence,
  Slot,
  Tuple,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { perProject, type Django } from "../context";
import { option } from "../fields/attributes";
import { fieldObject } from "../fields/types";
import { appsOf } from "../project/apps";
import { addField } from "./contribute";
import { managerAttribute, managersOf, replaceManagers } from "./managers";
import { classOf, declaredModelOf, modelOf, registryOf } from "./registry";
import { relationObject } from "./relation-objects";
import { type ModelState, swappedFor } from "./state";

/** What Django's `_meta` has and ours lacks. Any other name is missing unless code has set it. */
const UNMODELLED =
  /^(_|(add|auto|can|contribute|db|default|fields|get|is|original|related|required|select|setting|setup|total|verbose)_|\w+_PROPERTIES$)/;

const STATE = new Slot<ModelState>("a model's _meta");

export function metaObject(dj: Django, state: ModelState): Instance {
  return STATE.create(optionsClass(dj), state);
}

export const optionsClass = perProject((dj) =>
  nativeClass(
    "django.db.models.options.Options",
    [],
    { ...names(dj), ...options(dj), ...fields(dj) },
    { isPartial: true, realNames: { has: (name) => UNMODELLED.test(name) } },
  ),
);

function ofState(get: (state: ModelState) => Value): Value {
  return property((self) => get(STATE.of(self)));
}

function names(dj: Django): Members {
  return {
    model: ofState(({ cls }) => cls),
    object_name: ofState(({ cls }) => cls.name),
    model_name: ofState(({ cls }) => cls.name.toLowerCase()),
    app_label: ofState(({ appLabel }) => appLabel),
    label: ofState(({ label }) => label),
    label_lower: ofState(({ key }) => key),
    abstract: ofState(({ isAbstract }) => isAbstract),
    swapped: ofState((state) => swappedFor(dj, state) ?? null),
    apps: property(() => dj.py.importName("django.apps.apps")),
    app_config: ofState(({ appLabel }) => appsOf(dj).byLabel.get(appLabel)?.config ?? null),
    concrete_model: ofState(function concrete(state): Value {
      return state.isProxy && state.parents[0] ? concrete(state.parents[0]) : state.cls;
    }),
    proxy_for_model: ofState(({ isProxy, parents }) => (isProxy ? (parents[0]?.cls ?? null) : null)),
    managers: ofState((state) => new Tuple([...managersOf(dj, state).values()])),
    local_managers: property(
      (self) => new List([...STATE.of(self).ownManagers.values()]),
      (self, managers) => replaceManagers(dj, STATE.of(self), dj.py.iterate(managers)),
    ),
    _expire_cache: method((self) => ((STATE.of(self).managers = undefined), null)),
    managers_map: ofState((state) => new Dict(managersOf(dj, state))),
    default_manager: ofState((state) => managerAttribute(dj, state, "_default_manager") ?? null),
    base_manager: ofState((state) => managerAttribute(dj, state, "_base_manager") ?? null),
    __str__: method((self) => STATE.of(self).key),
  };
}

function verboseName({ cls, options }: ModelState): string {
  const stated = options.get("verbose_name");
  return typeof stated === "string"
    ? stated
    : cls.name.replace(/(?<=[a-z])(?=[A-Z])|(?<=.)(?=[A-Z][^A-Z])/g, " ").toLowerCase();
}

/** `unique_together` may be written with lists, and as one set alone. */
function asSets(given: Value): Value {
  if (!(given instanceof Sequence) || given.more !== undefined) return given;
  const sets = typeof given.items[0] === "string" ? [given] : given.items;
  return new Tuple(sets.map((each) => (each instanceof List ? new Tuple([...each.items]).withMore(each.more) : each)));
}

/** What `Meta` may state, and code may later change. */
function options(dj: Django): Members {
  const table = ({ isProxy, parents: [parent], options, key }: ModelState): Value =>
    isProxy && parent ? table(parent) : (options.get("db_table") ?? key.replace(".", "_"));
  const none = (): null => null;
  const empty = (): List => new List();
  const defaults: Record<string, (state: ModelState) => Value> = {
    db_table: table,
    verbose_name: verboseName,
    verbose_name_plural: (state) => `${verboseName(state)}s`,
    ordering: empty,
    indexes: empty,
    constraints: empty,
    unique_together: () => new Tuple(),
    permissions: empty,
    default_permissions: () => new Tuple(["add", "change", "delete", "view"]),
    proxy: () => false,
    managed: () => true,
    auto_created: ({ model }) => (model?.madeFor ? classOf(dj, model.madeFor.model) : false),
    swappable: none,
    get_latest_by: none,
    order_with_respect_to: none,
    default_related_name: none,
    default_manager_name: none,
    base_manager_name: none,
    required_db_vendor: none,
  };
  const stated = (name: string, fallback: (state: ModelState) => Value): Value =>
    property(
      (self) => {
        const state = STATE.of(self);
        const value = state.options.get(name) ?? fallback(state);
        if (name === "unique_together") return asSets(value);
        // Code appends to these lists, so the same one must come back.
        if (value instanceof List && !state.options.has(name)) state.options.set(name, value);
        return value;
      },
      (self, value) => {
        STATE.of(self).options.set(name, value);
        registryOf(dj).touch(STATE.of(self));
      },
    );
  return Object.fromEntries(Object.entries(defaults).map(([name, fallback]) => [name, stated(name, fallback)]));
}

function ancestorsOf({ parents }: ModelState): Class[] {
  return [...new Set([...parents.map(({ cls }) => cls), ...parents.flatMap(ancestorsOf)])];
}

function ancestorsFirst(model: Model): Model[] {
  return [...new Set([...[...model.parents.keys()].flatMap(ancestorsFirst), model])];
}

function fields(dj: Django): Members {
  const { py } = dj;
  const objectOf = (member: Member): Value =>
    isReverse(member) ? relationObject(dj, member.field) : fieldObject(dj, member);
  const linked = (state: ModelState): Model => {
    const model = modelOf(dj, state.cls);
    if (!model) throw new Undecidable(`\`${state.cls.name}\` has no table`);
    return model;
  };
  const isManyToMany = (field: Instance): boolean => py.getAttribute(field, "many_to_many") === true;
  const hasColumn = (field: Instance): boolean => option(field, "concrete") === true && !isManyToMany(field);
  /** An abstract model, or one that is still being made, has only the fields that it declares. */
  const list = (
    state: ModelState,
    pick: (model: Model) => readonly Member[],
    declared: (field: Instance) => boolean,
    model: Model | undefined,
  ): Value => {
    if (model?.declaration.incomplete) py.assume(assumed("noUnreadFields", model.name));
    return new Tuple(model ? pick(model).map(objectOf) : [...state.fields.values()].filter(declared));
  };
  const listed = (
    pick: (model: Model) => readonly Member[],
    declared: (field: Instance) => boolean = () => false,
  ): Value => ofState((state) => list(state, pick, declared, modelOf(dj, state.cls)));
  const relations = (
    pick: (model: Model) => readonly Member[],
    declared: (field: Instance) => boolean = () => false,
  ): Value => ofState((state) => list(state, pick, declared, declaredModelOf(dj, state)));
  const visible = (model: Model): Member[] =>
    model.reverseRelations.filter(
      ({ accessor, field }) => accessor !== undefined || field.relation?.kind === "manyToMany",
    );
  const own = (model: Model, all: readonly Field[]): Field[] => all.filter((field) => field.model === model);
  return {
    pk: ofState((state) => objectOf(linked(state).pk)),
    pk_fields: listed((model) => model.keyFields),
    fields: listed((model) => model.fields, hasColumn),
    concrete_fields: listed((model) => model.columns, hasColumn),
    local_fields: listed((model) => own(model, model.fields), hasColumn),
    local_concrete_fields: listed((model) => own(model, model.columns), hasColumn),
    many_to_many: relations((model) => model.manyToMany, isManyToMany),
    local_many_to_many: relations((model) => own(model, model.manyToMany), isManyToMany),
    private_fields: relations((model) => model.genericFields),
    related_objects: listed(visible),
    parents: ofState((state) => {
      const parents = state.isAbstract ? [] : [...linked(state).parents];
      return new Dict(parents.map(([parent, link]) => [classOf(dj, parent), link ? objectOf(link) : null] as const));
    }),
    all_parents: ofState((state) => new Tuple(ancestorsOf(state))),
    get_parent_list: method((self) => new List(ancestorsOf(STATE.of(self)))),
    get_ancestor_link: method((self, call) => {
      const ancestor = modelOf(dj, call.bind("ancestor")[0]);
      const [link] = ancestor ? linked(STATE.of(self)).linksTo(ancestor) : [];
      return link ? objectOf(link) : null;
    }),
    get_fields: method((self, call) => {
      const [includesParents = true, includesHidden] = call.bind("include_parents?", "include_hidden?");
      const reverse = (model: Model): readonly Member[] =>
        model.reverseRelations.filter(({ accessor }) => accessor !== undefined || py.isTrue(includesHidden));
      const all = (model: Model): Member[] => {
        const members = [...reverse(model), ...model.fields, ...model.manyToMany];
        const owners = py.isTrue(includesParents) ? ancestorsFirst(model) : [model.concrete];
        const ownerOf = (member: Member): Model => (isReverse(member) ? member.model.concrete : member.model);
        return [
          ...owners.flatMap((owner) => members.filter((each) => ownerOf(each) === owner)),
          ...model.genericFields,
        ];
      };
      const state = STATE.of(self);
      return list(state, all, () => true, modelOf(dj, state.cls));
    }),
    _get_fields: method((self, { args, keywords }) => {
      if (args.length > 0 || keywords.size > 0)
        throw new Undecidable("`_get_fields()` is followed only without arguments");
      return py.callMethod(self, "get_fields");
    }),
    get_field: method((self, call) => {
      const [state, name] = [STATE.of(self), asString(call.bind("field_name")[0])];
      const declared = state.fields.get(name);
      if (py.nameLog.isOn) state.usedFields.add(name);
      const member = declared ? undefined : modelOf(dj, state.cls)?.member(name);
      const found = declared ?? (member && objectOf(member));
      if (found !== undefined) return found;
      const doubt = state.doubts[0] ?? dj.schema.incomplete;
      // The admin and the forms ask about many a name that is no field.
      if (doubt && dj.isSite) py.assume(assumed("noUnreadFields", state.cls.name));
      else if (doubt) throw new Undecidable(`${state.cls.name} may have a field \`${name}\`: ${doubt}`);
      throw new Raised("FieldDoesNotExist", `${state.cls.name} has no field \`${name}\`.`, call.spanOf(0));
    }),
    add_field: method((self, call) => {
      const [field, isPrivate] = call.bind("field", "private?");
      if (field instanceof Instance) addField(dj, STATE.of(self).cls, field, py.isTrue(isPrivate));
      return null;
    }),
  };
}
