import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { q, value } from "../expressions/build";
import type { Expr } from "../expressions/nodes";
import { coalesce } from "../functions/comparison";
import type { Steps } from "../operation";
import type { Model } from "../schema/model";
import { BOOLEAN } from "../schema/types";
import { selectWithoutTable } from "../statements/check";

/** `Q.check()`: whether a condition holds for some named values. */
export function* holds(
  model: Model,
  condition: Expr,
  against: ReadonlyMap<string, Expr>,
  connection: Connection,
  passesNull = !connection.release.checksWithoutCoalesce,
): Steps<boolean> {
  const asked = passesNull ? coalesce([condition, value(true)], BOOLEAN) : condition;
  const statement = selectWithoutTable(
    model,
    against,
    passesNull || asked.kind !== "q" ? q([asked]) : asked,
    connection,
  );
  if (!statement) return false;
  try {
    return (yield statement).rows.length > 0;
  } catch (error) {
    // Django takes a condition that the database refuses for one that holds.
    if (error instanceof Raised && /^(Data|Database|Integrity|Operational|Programming)Error$/.test(error.type))
      return true;
    throw error;
  }
}
