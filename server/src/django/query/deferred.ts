import type { Connection } from "../../orm/connection";
import type { Param } from "../../orm/placeholder";
import { Instance } from "../../python";
import type { Django } from "../context";
import { fromParam, toParam } from "../convert";
import { markStored } from "../instances/state";
import { liveSession } from "../live/session";
import { classOf } from "../models/registry";

/** Django reads a deferred key in the middle of a fetch or a prefetch, and that too goes through `refresh_from_db()`. */
export function withOwnRefresh(dj: Django, connection: Connection, database: string): Connection {
  if (!liveSession(dj.py) || !connection.history) return connection;
  const loadDeferred: Connection["loadDeferred"] = ({ key }, values, attribute) => {
    const model = dj.schema.get(key);
    const cls = model && classOf(dj, model);
    if (!model || !cls?.overrides("refresh_from_db")) return false;
    // It stands in for the row's instance, which may not be made yet.
    const instance = new Instance(cls);
    const names = model.columns.map(({ attname }) => attname);
    for (const name of names.filter((each) => values.has(each)))
      instance.attributes.set(name, fromParam(dj, values.get(name) as Param));
    markStored(dj, instance, database);
    dj.py.getAttribute(instance, attribute);
    for (const name of names.filter((each) => !values.has(each) && instance.attributes.has(each)))
      values.set(name, toParam(dj, instance.attributes.get(name) ?? null));
    return values.has(attribute);
  };
  return { ...connection, loadDeferred };
}
