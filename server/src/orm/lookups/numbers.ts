import { requireType } from "../expressions/types";
import { integerRange } from "../fields/column-type";
import { mapParam } from "../placeholder";
import { Verdict } from "../sql/verdict";
import { GT, GTE, LT, LTE } from "./comparisons";
import type { LookupDefinition, LookupTable } from "./definition";
import { FIELD_EXACT } from "./querysets";
import { coerced, typedFor } from "./sides";

/** A number that the column can't hold settles the comparison without a database. */
function bounded(definition: LookupDefinition, holdsFor?: "below" | "above"): LookupDefinition {
  return {
    ...definition,
    write(lookup, writer) {
      const written = definition.write(lookup, writer);
      const given = lookup.right.kind === "plain" ? lookup.right.value : undefined;
      const range = typeof given === "bigint" ? integerRange(requireType(lookup.left), writer.connection) : undefined;
      if (typeof given !== "bigint" || !range || (given >= range[0] && given <= range[1])) return written;
      throw Verdict.of(holdsFor === (given < range[0] ? "below" : "above"));
    },
  };
}

/** Cutting off a float's fraction would let in one integer too many, or leave one out. */
function roundingUp(definition: LookupDefinition): LookupDefinition {
  return {
    ...definition,
    prepare(lookup, settings) {
      const { left, right } = lookup;
      if (right.kind !== "plain") return coerced(lookup, settings);
      const value = mapParam(typedFor(left, right.value), (given) =>
        typeof given === "number" ? Math.ceil(given) : given,
      );
      return coerced({ ...lookup, right: { ...right, value } }, settings);
    },
  };
}

export const NUMBERS: LookupTable = {
  IntegerField: [
    bounded(FIELD_EXACT),
    bounded(GT, "below"),
    bounded(roundingUp(GTE), "below"),
    bounded(roundingUp(LT), "above"),
    bounded(LTE, "above"),
  ],
};
