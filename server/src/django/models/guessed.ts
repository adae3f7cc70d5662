import { Class, expressionsOf, type Statement, type Value } from "../../python";
import { ORIGIN } from "../fields/construct";
import type { ModelState } from "./state";

/** The options that have a say in SQL. */
const SQL_OPTIONS =
  /^(abstract|proxy|app_label|db_table|ordering|get_latest_by|order_with_respect_to|default_related_name|unique_together|constraints|select_on_save|(base|default)_manager_name)$/;

/** A field is made by a call, passed on under a name, or taken away with `None` or `del`. */
function mayBindField(name: string, statement: Statement): boolean {
  if (name.startsWith("__") || name === name.toUpperCase()) return false;
  if (statement.kind !== "assign") return name === "Meta" || statement.kind === "delete";
  const sides = expressionsOf(statement).flatMap((each) =>
    each.kind === "conditional" ? [each.then, each.otherwise] : each,
  );
  return sides.some(({ kind }) => kind === "call") || statement.value?.kind === "name" || isNone(statement);
}

const isNone = (statement: Statement): boolean =>
  expressionsOf(statement).some((each) => each.kind === "constant" && each.value === null);

/** Notes each field and option that a model has, or lacks, only if a condition goes the way that it was taken. */
export function doubtGuessedParts({ cls, fields: made, doubts }: ModelState, meta: Value | undefined): void {
  // A field that was made under a condition says so itself.
  const fields = (cls.facts.guessed ?? []).filter(
    ({ name, statement }) => mayBindField(name, statement) && !ORIGIN.get(made.get(name))?.doubt,
  );
  const options = (meta instanceof Class ? meta.mro : []).flatMap(({ facts }) => facts.guessed ?? []);
  for (const { name, condition } of [...fields, ...options.filter((each) => SQL_OPTIONS.test(each.name))]) {
    doubts.push(`\`${name}\` depends on \`${condition}\`, which can't be decided`);
  }
}
