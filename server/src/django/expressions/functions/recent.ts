import { value as valueNode } from "../../../orm/expressions/build";
import { ANY_VALUE, BIT_AGGREGATES, STRING_AGG } from "../../../orm/functions/aggregates";
import { UUID4, UUID7 } from "../../../orm/functions/uuid";
import { JSON_TYPE } from "../../../orm/schema/types";
import type { Class } from "../../../python";
import { type Django, perProject } from "../../context";
import { valueClass } from "../constants";
import { assign, expressionType, ownMethod } from "../objects";
import { AGGREGATE, ofOne } from "./aggregates";
import { defineFunctions, type FunctionEntry } from "./classes";
import { FUNC } from "./func";
import { SUBJECT } from "./general";

const MODELS = "django.db.models";

const STRING_JOINING: FunctionEntry = {
  definition: STRING_AGG,
  bases: AGGREGATE,
  members: { name: STRING_AGG.name, allow_distinct: true, allow_order_by: true },
  construct(given) {
    const [subject, delimiter, extra] = given.call.bind("expression", "delimiter", "**");
    return given.onward([given.reference(subject, SUBJECT), given.operand(delimiter, [1, "delimiter"])], extra);
  },
};

const ANY: FunctionEntry = { ...ofOne(ANY_VALUE), members: { ...ofOne(ANY_VALUE).members, window_compatible: false } };

export const BITWISE: readonly FunctionEntry[] = BIT_AGGREGATES.map((definition) => ofOne(definition));

const UUIDS: readonly FunctionEntry[] = [
  { definition: UUID4, bases: FUNC, members: { arity: 0n } },
  {
    definition: UUID7,
    bases: FUNC,
    construct(given) {
      const [shift = null, extra] = given.call.bind("shift?", "**");
      return given.onward(shift === null ? [] : [given.operand(shift, [0, "shift"])], extra);
    },
  },
];

const jsonNullClass = perProject((dj): Class =>
  expressionType(
    "expressions.JSONNull",
    [valueClass(dj)],
    { __init__: ownMethod((self) => void assign(self, { value: null })) },
    () => valueNode(null, JSON_TYPE),
  ),
);

/** The expressions that not every release of Django has. */
export function installRecentExpressions(dj: Django): void {
  const { aggregatesPlaceClauses, hasBitAndUuidFunctions, hasJsonNull } = dj.release;
  const aggregates = [`${MODELS}.aggregates`, MODELS];
  if (aggregatesPlaceClauses) defineFunctions(dj, aggregates, [STRING_JOINING, ANY]);
  if (hasJsonNull) dj.define([`${MODELS}.expressions`, MODELS], () => ({ JSONNull: jsonNullClass(dj) }));
  if (!hasBitAndUuidFunctions) return;
  defineFunctions(dj, aggregates, BITWISE);
  defineFunctions(dj, [`${MODELS}.functions.uuid`, `${MODELS}.functions`], UUIDS);
}
