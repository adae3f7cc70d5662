import { q } from "../../orm/expressions/build";
import { baseQuery, equals } from "../../orm/fetch/conditions";
import { isResult, resolved } from "../../orm/fetch/row";
import { getRow } from "../../orm/fetch/rows";
import { filter } from "../../orm/query/steps";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { alongKey, joinedPairs } from "../../orm/schema/relations";
import type { Value } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { toParam } from "../convert";
import { classOf } from "../models/registry";
import { databaseFor, send } from "../query/operations";
import { labelOf } from "./columns";
import { fetchedBy } from "./fetched";
import { fetchedInstance, isHandedIn, Origin, originOf } from "./origin";
import { fetchModeOf } from "./state";

/** The object that a ForeignObject of the instance points at. */
export function fetchJoined(dj: Django, instance: Value, owner: Model, field: Field): Value {
  const hop = alongKey(field);
  const known = new Map(
    joinedPairs(hop).map(([near, far]) => [far.attname, dj.py.getAttribute(instance, near.attname)]),
  );
  if ([...known.values()].includes(null)) return null;
  const text = `${labelOf(instance, owner)}.${field.name}`;
  const isPresent = !field.null;
  if (isHandedIn(instance)) {
    const from = { owner: instance, attribute: field.name };
    return instance.derive(text, { cls: classOf(dj, hop.to), isPresent, tag: new Origin(undefined, { known }), from });
  }
  const origin = originOf(instance);
  const { isRepeated } = origin?.loading ?? {};
  if (fetchModeOf(instance)) throw new Undecidable("a fetch mode is not supported for a ForeignObject");
  const keys = [...known].map(([name, value]) => [name, toParam(dj, value)] as const);
  const query = filter(baseQuery(hop.to), q([q(keys.map(([name, key]) => equals(name, key)))]));
  const completes = origin?.lacking(field.name);
  const needs = keys.map(([, key]) => key).filter(isResult);
  const target = { database: databaseFor(dj, hop.to, "read", instance), query, needs, completes };
  const operation = send(dj, target, function* (connection) {
    return keys.some(([, key]) => resolved(key, connection) === null) ? undefined : yield* getRow(query, connection);
  });
  const fetched = fetchedBy(dj, operation, (row) => row);
  if (fetched !== undefined) return fetched;
  const { source, loading } = Origin.of(operation, (row) => row, { known, isRepeated });
  return fetchedInstance(dj, hop.to, new Origin(source, loading, completes), text).with({ isPresent });
}
