import type { Connection } from "../../orm/connection";
import { refuseField } from "../../orm/fetch/names";
import { type Row, settled } from "../../orm/fetch/row";
import { needsFromOutside, Sequence } from "../../orm/fetch/sequence";
import type { Steps } from "../../orm/operation";
import type { Model } from "../../orm/schema/model";
import { BOOLEAN } from "../../orm/schema/types";
import {
  asString,
  assumed,
  BOOL,
  Call,
  Dict,
  mappingOf,
  type Members,
  optional,
  Property,
  PySet,
  tentatively,
  Tuple,
  Unknown,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { isCallable } from "../convert";
import { rowOf } from "../instances/rows";
import { changesOnSave } from "../instances/saving";
import { inSavepoint } from "../live/atomic";
import { liveSession } from "../live/session";
import { classOf } from "../models/registry";
import { callAt, knownPart } from "./arguments";
import { itemOf } from "./items";
import { resultValue, send, targetOf, type Postponed, postpone } from "./operations";
import { amend, copyOfQueryset, type Queryset, querysetMethod } from "./state";

interface Found {
  readonly row: Row;
  readonly isNew: boolean;
}

/** The ways that one call can go, each followed in advance. The rows decide which of them runs. */
interface Ways {
  readonly get: Postponed<Row>;
  readonly create: Postponed<Row>;
  readonly update?: Postponed<Row>;
}

const isRaised = (error: unknown, type: string): error is Raised => error instanceof Raised && error.type === type;

function* getOrCreate({ get, create, update }: Ways, model: Model, connection: Connection): Steps<Found> {
  const sequence = new Sequence(connection);
  function* follow({ operations, result }: Postponed<Row>): Steps<Row> {
    for (const operation of operations) yield* sequence.run(operation);
    return settled(result(), sequence.connection);
  }
  function* attempt(way: Postponed<Row>, expected: string): Steps<Row | Raised> {
    try {
      return yield* follow(way);
    } catch (error) {
      if (isRaised(error, expected)) return error;
      throw error;
    }
  }
  let row = yield* attempt(get, "DoesNotExist");
  if (!connection.resolve) connection.assume(assumed("rowExists", model.name));
  if (row instanceof Raised) {
    const created = yield* attempt(create, "IntegrityError");
    if (!(created instanceof Raised)) return { row: created, isNew: true };
    // Another request may have made the row in the meantime.
    row = yield* attempt(get, "DoesNotExist");
    if (row instanceof Raised) throw created;
  }
  return { row: update ? yield* follow(update) : row, isNew: false };
}

/** A dict of field values, each callable among them called. */
function valuesOf(dj: Django, given: Dict): Map<string, Value> {
  const resolve = (value: Value): Value =>
    !(value instanceof Unknown) && isCallable(dj, value) ? dj.py.call(value) : value;
  return new Map(given.entries().map(([name, value]) => [asString(name), resolve(value)]));
}

function createFrom(dj: Django, self: Value, model: Model, lookups: Call, defaults: Dict): Value {
  const stated = [...lookups.keywords].filter(([name]) => !name.includes("__"));
  const values = valuesOf(dj, new Dict([...stated, ...defaults.entries()]));
  const isSettable = (name: string): boolean => {
    const attribute = classOf(dj, model).lookup(name);
    return model.member(name) !== undefined || (attribute instanceof Property && attribute.setter !== null);
  };
  const stray = [...values.keys()].find((name) => !isSettable(name));
  if (stray !== undefined) return refuseField("FieldError", model, stray, lookups.spanOf(stray, "defaults"));
  const moreKeywords = defaults.more instanceof Unknown ? defaults.more : undefined;
  return dj.py.apply(
    dj.py.getAttribute(self, "create"),
    new Call(dj.py, [], values, { ...lookups.site, moreKeywords }),
  );
}

function updateWith(dj: Django, instance: Value, model: Model, defaults: Dict, call: Call, using: string): Value {
  if (defaults.more !== undefined) dj.py.assume(assumed("noMoreDefaults"));
  const values = valuesOf(dj, defaults);
  for (const [name, value] of values) dj.py.setAttribute(instance, name, value);
  const changeable = model.columns.filter((field) => !field.primaryKey && !model.keyFields.includes(field));
  const isListed = [...values.keys()].every((name) => changeable.some((field) => field === model.field(name)));
  const stamped = changeable.filter((field) => field.model === model && changesOnSave(dj, field));
  const names = new PySet([...values.keys(), ...stamped.map(({ name }) => name)]);
  callAt(call, instance, "save", [], isListed ? { using, update_fields: names } : { using });
  return instance;
}

/** The same ways as `getOrCreate`, each followed only if the rows lead there. */
function foundOrMade({ py }: Django, get: () => Value, create: () => Value): Tuple {
  const attempt = (way: () => Value, expected: string): Value | Raised => {
    try {
      return way();
    } catch (error) {
      if (isRaised(error, expected)) return error;
      throw error;
    }
  };
  const found = attempt(get, "DoesNotExist");
  if (!(found instanceof Raised)) return new Tuple([found, false]);
  const made = attempt(() => inSavepoint(py, create), "IntegrityError");
  if (!(made instanceof Raised)) return new Tuple([made, true]);
  const other = attempt(get, "DoesNotExist");
  if (other instanceof Raised) throw made;
  return new Tuple([other, false]);
}

function findOrMake(dj: Django, queryset: Queryset, call: Call, self: Value, updates: boolean): Value {
  const { py } = dj;
  const [given, forNew, keywords] = updates
    ? call.bind("defaults?", "create_defaults?", "**")
    : (([defaults, rest]) => [defaults, undefined, rest] as const)(call.bind("defaults?", "**"));
  const dictOf = (value: Value | undefined): Dict | undefined => optional(value, (each) => mappingOf(py, each));
  const defaults = dictOf(given) ?? new Dict();
  const { model } = queryset.query;
  const target = targetOf(dj, queryset, call, "write");
  const lookups = call.with([], keywords);
  const source = updates ? callAt(call, self, "select_for_update") : self;
  if (liveSession(py)) {
    const get = (): Value =>
      py.apply(py.getAttribute(amend(copyOfQueryset(dj, source), { forWrite: true }), "get"), lookups);
    const find = (): Tuple =>
      foundOrMade(dj, get, () => createFrom(dj, self, model, lookups, dictOf(forNew) ?? defaults));
    if (!updates) return find();
    return inSavepoint(py, () => {
      const pair = find();
      const [instance = null, isNew] = pair.items;
      if (isNew === false) updateWith(dj, instance, model, defaults, call, target.database);
      return pair;
    });
  }
  let found: Value = null;
  const get = postpone(dj, () => {
    found = tentatively(() => py.apply(py.getAttribute(amend(source, { forWrite: true }), "get"), lookups));
    return rowOf(dj, found, model);
  });
  get.result();
  const way = (work: () => Value): Postponed<Row> => postpone(dj, () => tentatively(() => rowOf(dj, work(), model)));
  const create = way(() => createFrom(dj, self, model, lookups, dictOf(forNew) ?? defaults));
  const update = updates ? way(() => updateWith(dj, found, model, defaults, call, target.database)) : undefined;
  const inner = [get, create, update].flatMap((each) => each?.operations ?? []);
  const { query, history } = get.operations.at(-1) ?? target;
  const operation = send(dj, { ...target, query, history, needs: needsFromOutside(inner) }, (connection) =>
    getOrCreate({ get, create, update }, model, connection),
  );
  return new Tuple([
    itemOf(dj, { ...queryset, form: "instances" }, operation, ({ row }) => row),
    resultValue(call, operation, ({ isNew }) => isNew, BOOL, BOOLEAN),
  ]);
}

export function getOrCreateMethods(dj: Django): Members {
  return {
    get_or_create: querysetMethod((queryset, call, self) =>
      findOrMake(dj, queryset, knownPart(call, "condition"), self, false),
    ),
    update_or_create: querysetMethod((queryset, call, self) =>
      findOrMake(dj, queryset, knownPart(call, "condition"), self, true),
    ),
  };
}
