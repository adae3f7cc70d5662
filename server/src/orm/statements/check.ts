import type { Connection } from "../connection";
import { value } from "../expressions/build";
import type { Expr } from "../expressions/nodes";
import type { Statement } from "../operation";
import { addCondition } from "../query/filter";
import { addAnnotation } from "../query/projection";
import { draftOf, newQuery } from "../query/query";
import { selecting } from "../query/selection";
import type { Model } from "../schema/model";
import { selectStatement } from "./select";

/** What `Q.check` sends: it gives a row if the condition holds of these values. `model` only lends its lookups. */
export function selectWithoutTable(
  model: Model,
  values: ReadonlyMap<string, Expr>,
  condition: Expr,
  connection: Connection,
): Statement | undefined {
  const draft = draftOf({ ...newQuery(model), tableless: true, selection: selecting([]), usesMetaOrdering: false });
  for (const [name, node] of values) addAnnotation(draft, name, node, false);
  addAnnotation(draft, "_check", value(1n));
  addCondition(draft, condition);
  const statement = selectStatement(draft, connection);
  return statement && { ...statement, rowsRead: 1 };
}
