import type { Connection } from "../connection";
import type { Steps } from "../operation";
import { BINDER } from "../query/bind";
import { existenceOf } from "../query/existence";
import type { Query } from "../query/query";
import { selectStatement } from "./select";

export function* existsSteps(query: Query, connection: Connection): Steps<boolean> {
  const statement = selectStatement(existenceOf(query, BINDER), connection);
  return statement !== undefined && (yield { ...statement, rowsRead: 1 }).rows.length > 0;
}
