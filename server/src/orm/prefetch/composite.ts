import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { column, plain, q } from "../expressions/build";
import { paramKey } from "../expressions/identity";
import { amongKeys, listOf } from "../fetch/conditions";
import type { Row } from "../fetch/row";
import { tuplesFromEach } from "../fetch/rows";
import { TUPLE_IN } from "../lookups/tuples";
import type { Steps } from "../operation";
import type { Param } from "../placeholder";
import { isSliced, type Query } from "../query/query";
import { filter } from "../query/steps";
import type { Field } from "../schema/field";
import { sourceField, targetField } from "../schema/relations";
import { type Level, linkedBack, type LevelSource, unordered } from "./level";

type Keys = readonly (readonly Param[])[];

const textOf = (key: readonly Param[]): string => key.map(paramKey).join();

function pointedAt(relation: Field, query: Query, keys: Keys): Query {
  const distinct = [...new Map(keys.map((key) => [textOf(key), listOf(key.map(plain))])).values()];
  const left = column(query.from.root, targetField(relation));
  return unordered(filter(query, q([{ kind: "lookup", definition: TUPLE_IN, left, right: listOf(distinct) }])));
}

function pointingAt(relation: Field, query: Query, keys: Keys): Query {
  if (isSliced(query)) {
    throw new Raised("FieldError", `\`${relation.name}\` has several columns, so its Prefetch can't be sliced.`);
  }
  return filter(query, q([amongKeys(relation.name, keys)]), { reuseAll: true });
}

/** Prefetches a ForeignObject over several columns, in either direction. */
export function* compositeLevel(
  relation: Field,
  isForward: boolean,
  { query, fetch }: LevelSource,
  owners: readonly Row[],
  connection: Connection,
): Steps<Level> {
  const [source, target] = [sourceField(relation), targetField(relation)];
  const keys = yield* tuplesFromEach(owners, isForward ? source : target, connection);
  const rows = yield* fetch((isForward ? pointedAt : pointingAt)(relation, query, keys));
  const rowKeys = yield* tuplesFromEach(rows, isForward ? target : source, connection);
  const level = { rows, rowKeys: rowKeys.map(textOf), ownerKeys: keys.map(textOf) };
  return isForward ? level : linkedBack(level, relation, owners);
}
