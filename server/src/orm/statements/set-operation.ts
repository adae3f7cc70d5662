import { Raised } from "../../values/errors";
import { selectValues } from "../query/projection";
import { edit, isSliced, type Query, type SetOperation } from "../query/query";
import { listedNames } from "../query/selection";
import { innerQuery, joined, type Sql, sql } from "../sql/fragment";
import { attempt, Verdict } from "../sql/verdict";
import type { SelectOptions, Writer } from "../sql/writer";
import { followsMeta } from "./ordering";

function refuseUnbracketable(part: Query, { dialect }: Writer): void {
  const isOrdered = followsMeta(part) || part.ordering.length + part.extraOrdering.length > 0;
  if (dialect.bracketsSetParts || !(isOrdered || isSliced(part))) return;
  const advice = followsMeta(part) ? ` ${part.model.name} has a Meta.ordering: clear it with order_by().` : "";
  throw new Raised(
    "DatabaseError",
    `On ${dialect.title} the parts of a set operation can't be ${isSliced(part) ? "sliced" : "ordered"}.${advice}`,
  );
}

/** `values()` on the whole applies to each part that has none of its own. */
function alignedWith(whole: Query, part: Query): Query {
  const paths = listedNames(whole)?.map((path) => ({ path }));
  return paths && !part.selection.isListed ? edit(part, (draft) => selectValues(draft, paths)) : part;
}

/** Whether an empty set in this place leaves the result as it is. Elsewhere it empties the result. */
const isNeutral = (operator: SetOperation["operator"], index: number): boolean =>
  operator === "UNION" || (operator === "EXCEPT" && index > 0);

export function setOperationSql({ operator, all, parts }: SetOperation, writer: Writer, options: SelectOptions): Sql {
  const { query: whole, dialect } = writer;
  for (const part of parts) refuseUnbracketable(part, writer);
  const operand = (part: Query, keepsEmpty = options.keepsEmpty): Sql => {
    const body = writer.select(alignedWith(whole, part), { keepsEmpty, numbered: !options.unnumberedParts });
    if (dialect.bracketsSetParts) return innerQuery(sql`(${body})`);
    return innerQuery(part.setOperation ? sql`SELECT * FROM (${body})` : body);
  };
  const written = parts.map((part, index) => {
    const result = isNeutral(operator, index) ? attempt(() => operand(part)) : operand(part);
    if (result === true) throw Verdict.always;
    return result;
  });
  const operands = written.filter((each) => each !== false);
  if (operands.length === 0) throw Verdict.never;
  // A lone part might have a LIMIT of its own, which ours can't follow, so an empty one stays beside it.
  const empty = operator === "UNION" && operands.length === 1 && isSliced(whole) && parts[written.lastIndexOf(false)];
  const word = ((operator === "EXCEPT" && dialect.difference) || operator) + (all ? " ALL" : "");
  return joined(empty ? [...operands, operand(empty, true)] : operands, ` ${word} `);
}
