import type { FunctionDefinition } from "../../orm/expressions/function";
import { BIT_AGGREGATES, STRING_AGG } from "../../orm/functions/aggregates";
import * as postgres from "../../orm/functions/postgres";
import { Call, type Class, nativeClass, plain, type Value } from "../../python";
import { type Django, perProject } from "../context";
import { AGGREGATE, aggregateClass, ofSample } from "../expressions/functions/aggregates";
import { type Arguments, SUBJECT } from "../expressions/functions/arguments";
import type { FunctionEntry } from "../expressions/functions/classes";
import { entryOf } from "../expressions/functions/declared";
import { assign, initializer } from "../expressions/objects";
import { orderingList } from "../expressions/windows";

/** Gives an aggregate `order_by`, and `ordering`, its older name. */
export const orderableMixin = perProject((dj): Class => {
  const cls = nativeClass("django.contrib.postgres.aggregates.mixins.OrderableAggMixin", [], {}, { isPartial: true });
  const { aggregatesPlaceClauses, dropsOrderingKeyword } = dj.release;
  if (aggregatesPlaceClauses) cls.define({ allow_order_by: true });
  if (dropsOrderingKeyword) return cls;
  const isStated = (terms: Value): boolean => dj.py.truth(terms) !== false;
  return cls.define({
    __init__: initializer(cls, (self, call) => {
      const [given, older = null, newer = null, extra] = call.bind("*", "ordering?", "order_by?", "**");
      if (isStated(older) && isStated(newer))
        throw call.mistake("takes `order_by` or `ordering`, not both", "ordering");
      const terms = [older, newer].find(isStated) ?? null;
      if (aggregatesPlaceClauses) return new Call(dj.py, given, extra.set("order_by", terms), call.site);
      assign(self, { order_by: orderingList(dj, terms, call.spanOf("order_by", "ordering")) });
      return new Call(dj.py, given, extra, call.site);
    }),
  });
});

function collecting(definition: FunctionDefinition): FunctionEntry {
  return {
    definition,
    bases: (dj: Django) => [orderableMixin(dj), aggregateClass(dj)],
    members: { allow_distinct: true },
  };
}

function ofPairs(given: Arguments, y: Value, x: Value, options: Readonly<Record<string, Value | undefined>>): Call {
  if ([y, x].some((each) => plain(each) === "" || each === null || each === 0n)) {
    throw given.refusal("ValueError", "needs both `y` and `x`");
  }
  const keywords = new Map(Object.entries(options).map(([name, value]) => [name, value ?? null]));
  return given.onward([given.reference(y, [0, "y"]), given.reference(x, [1, "x"])], keywords);
}

function statistic(definition: FunctionDefinition): FunctionEntry {
  return {
    definition,
    bases: AGGREGATE,
    members: definition.whenEmpty && { empty_result_set_value: 0n },
    construct(given) {
      const [y, x, output_field, filter, fallback] = given.call.bind("y", "x", "output_field?", "filter?", "default?");
      return ofPairs(given, y, x, { output_field, filter, default: fallback });
    },
  };
}

export const GENERAL_AGGREGATES: readonly FunctionEntry[] = [
  collecting(postgres.ARRAY_AGG),
  collecting(postgres.JSONB_AGG),
  {
    // From Django 6.0 on there is a second class of this name, for every database.
    ...collecting({ ...STRING_AGG }),
    construct(given) {
      const [subject, delimiter, extra] = given.call.bind("expression", "delimiter", "**");
      const { py, release } = given.dj;
      const text = given.constant(release.aggregatesPlaceClauses ? delimiter : py.str(delimiter), [1, "delimiter"]);
      return given.onward([given.reference(subject, SUBJECT), text], extra);
    },
  },
  ...postgres.LOGICAL_AGGREGATES.map((definition) => ({ definition, bases: AGGREGATE })),
];

/** Once every database has these, the ones here are the same. */
export const bitwiseAggregates = ({ release }: Django): readonly FunctionEntry[] =>
  release.hasBitAndUuidFunctions
    ? BIT_AGGREGATES.map(entryOf)
    : BIT_AGGREGATES.map((definition) => ({ definition, bases: AGGREGATE }));

export const STATISTICAL_AGGREGATES: readonly FunctionEntry[] = [
  statistic(postgres.STATISTIC),
  ...postgres.STATISTICS.map(statistic),
  {
    ...statistic(postgres.COVARIANCE),
    construct(given, self) {
      const [y, x, sample, filter, fallback] = given.call.bind("y", "x", "sample?", "filter?", "default?");
      ofSample(given.dj, self, postgres.COVARIANCE, sample);
      return ofPairs(given, y, x, { filter, default: fallback });
    },
  },
];
