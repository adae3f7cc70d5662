import type { Connection } from "../connection";
import { call, name, plain, q } from "../expressions/build";
import type { Expr, Lookup } from "../expressions/nodes";
import { among } from "../fetch/conditions";
import { ROW_NUMBER } from "../functions/window";
import { GT, LTE } from "../lookups/comparisons";
import { mapParam, type Param } from "../placeholder";
import { draftOf, isSliced, type Query } from "../query/query";
import { filter } from "../query/steps";
import { sortKeys } from "../statements/ordering";
import { writerFor } from "../statements/select-sql";

/** The rows of a query that belong to some owners. A slice counts within each owner's rows. */
export function ownedBy(query: Query, path: string, keys: readonly Param[], connection: Connection): Query {
  if (!isSliced(query)) return filter(query, q([among(path, keys)]), { reuseAll: true });
  const { offset, limit } = query;
  const draft = draftOf({ ...query, offset: 0n, limit: null });
  const keysOfOrder = sortKeys(draft, [], writerFor(draft, connection));
  const orderBy = keysOfOrder.map(({ order }) => order);
  const position: Expr = { kind: "window", inner: call(ROW_NUMBER, []), partitionBy: [name(path)], orderBy };
  const compared = (definition: Lookup["definition"], bound: Param): Lookup => ({
    kind: "lookup",
    definition,
    left: position,
    right: plain(bound),
  });
  const last = mapParam(limit, (count) =>
    typeof count === "bigint" && typeof offset === "bigint" ? count + offset : count,
  );
  const conditions = [among(path, keys), compared(GT, offset), ...(limit === null ? [] : [compared(LTE, last)])];
  return filter(draft, q(conditions), { reuseAll: true });
}
