import { assuming } from "../../values/assumptions";
import { isList } from "../../values/datum";
import type { Connection } from "../connection";
import { plain } from "../expressions/build";
import type { Steps } from "../operation";
import type { Param, Placeholder } from "../placeholder";
import { prefetch } from "../prefetch/prefetch";
import { valuesList } from "../query/steps";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { baseQuery } from "./conditions";
import { fetchInBulk } from "./reads";
import { newRow, resolved, type Row } from "./row";

/** Under `FETCH_PEERS`: one field's value in each of the rows that were fetched together. */
export interface Peers {
  readonly model: Model;
  readonly field: Field;
  readonly values: Placeholder;
}

/** Undefined where the instance came alone, and so loads what it lacks by itself. */
export function peerValues({ values }: Peers, own: Param, connection: Connection): readonly Param[] | undefined {
  const all = resolved(values, connection);
  if (isList(all)) return all.length > 1 ? all : undefined;
  connection.assume(assuming("severalPeers"));
  return [own];
}

/** Loads a relation for all the peers. Gives each one's related row. */
export function* fetchForPeers(
  { model, field }: Peers,
  values: readonly Param[],
  path: string,
  connection: Connection,
): Steps<(Row | undefined)[]> {
  const owners = values.map((value) => newRow(model, [[field.attname, value]]));
  yield* prefetch(owners, [{ path }], connection);
  return owners.map(({ related }) => [related.get(path)].flat()[0] ?? undefined);
}

/** Loads a deferred field for all the peers. Gives rows of `pk` and that field. */
export function loadForPeers(field: Field, keys: readonly Param[], connection: Connection): Steps<Row[]> {
  const query = valuesList(baseQuery(field.model), [{ path: "pk" }, { path: field.attname }]);
  return fetchInBulk({ query, prefetches: [] }, "pk", keys.map(plain), connection);
}
