import { plain as plainOperand } from "../../../orm/expressions/build";
import type { FunctionDefinition } from "../../../orm/expressions/function";
import type { Call as CallNode, Expr } from "../../../orm/expressions/nodes";
import {
  asString,
  optional,
  Call,
  type Class,
  type Instance,
  List,
  property,
  typeOf,
  Unknown,
  type Value,
} from "../../../python";
import { Raised } from "../../../values/errors";
import { defaultAlias } from "../../../orm/query/naming";
import { aggregateTemplate } from "../../../orm/sql/calls";
import { type Django, perProject } from "../../context";
import { asExpression, isExpression, toChild, toExpr } from "../convert";
import { assign, expressionType, initializer, isGiven, ownMethod, read } from "../objects";
import { paramOf } from "../parameters";
import { asArgument } from "../references";
import { lowerAll, orderingList } from "../windows";
import { describeFunction } from "./classes";
import { funcClass, lowerFunction, nameless, sourcesOf } from "./func";

function construct(dj: Django, self: Instance, call: Call): Call {
  const [given, distinct = false, stated = null, fallback = null, extra] = call.bind(
    "*",
    "distinct?",
    "filter?",
    "default?",
    "**",
  );
  const isLoose = dj.release.aggregatesPlaceClauses && stated !== null && !(stated instanceof Unknown);
  const filter = isLoose ? asArgument(dj, stated, call.spanOf("filter"), false) : stated;
  if (dj.py.truth(distinct) && !dj.py.isTrue(read(dj, self, "allow_distinct"))) {
    throw call.mistake("doesn't take `distinct`", "distinct");
  }
  if (fallback !== null && read(dj, self, "empty_result_set_value") !== null) {
    throw call.mistake("doesn't take `default`: it already has a result where there are no rows", "default");
  }
  if (!(filter === null || filter instanceof Unknown || isExpression(filter) || typeOf(filter).unreadBase)) {
    throw new Raised("AttributeError", `\`filter\` takes a Q, not a ${typeOf(filter).name}.`, call.spanOf("filter"));
  }
  assign(self, { distinct, filter, default: fallback });
  if (dj.release.aggregatesPlaceClauses) {
    const terms = extra.get("order_by") ?? null;
    if (dj.py.truth(terms) && !dj.py.isTrue(read(dj, self, "allow_order_by"))) {
      throw call.mistake("doesn't take `order_by`", "order_by");
    }
    assign(self, { order_by: orderingList(dj, terms, call.spanOf("order_by")) });
    extra.delete("order_by");
  }
  return new Call(dj.py, given, extra, call.site);
}

function filterOf(dj: Django, self: Instance): Expr | undefined {
  const given = read(dj, self, "filter");
  if (given === null) return undefined;
  const condition = toChild(dj.py, given, self.span);
  return condition.kind === "q" && condition.children.length === 0 && !dj.release.aggregatesPlaceClauses
    ? undefined
    : condition;
}

function lowerAggregate(dj: Django, self: Instance): CallNode {
  const [fallback, ordering] = [read(dj, self, "default"), self.attributes.get("order_by")];
  const orderBy = isGiven(ordering) ? lowerAll(dj, ordering) : [];
  return {
    ...lowerFunction(dj, self),
    distinct: dj.py.isTrue(read(dj, self, "distinct")) || undefined,
    filter: filterOf(dj, self),
    default: optional(fallback, (given) => asExpression(dj.py, given, self.span) ?? plainOperand(paramOf(dj, given))),
    aggregateName: optional(read(dj, self, "name"), asString),
    orderBy: orderBy.length > 0 ? orderBy : undefined,
  };
}

export const aggregateClass = perProject((dj): Class => {
  const cls = expressionType(
    "aggregates.Aggregate",
    [funcClass(dj)],
    {
      template: aggregateTemplate(dj.release, false),
      name: null,
      contains_aggregate: true,
      window_compatible: true,
      allow_distinct: false,
      allow_order_by: false,
      empty_result_set_value: null,
      default_alias: property((self) => defaultAlias(toExpr(dj.py, self))),
      // The filter comes last, as None where there is none.
      get_source_expressions: ownMethod((self) => new List([...sourcesOf(dj, self), read(dj, self, "filter")])),
      set_source_expressions: ownMethod((self, call) => {
        const parts = dj.py.iterate(call.bind("exprs")[0]);
        assign(self, { source_expressions: new List(parts.slice(0, -1)), filter: parts.at(-1) ?? null });
      }),
    },
    (self) => lowerAggregate(dj, self),
  );
  cls.define({ __init__: initializer(cls, (self, call) => construct(dj, self, call)) });
  return describeFunction(cls, {
    definition: { ...nameless("Aggregate"), role: "aggregate" },
    bases: () => [],
  });
});

export const AGGREGATE = (dj: Django): Class[] => [aggregateClass(dj)];

/** The name of a statistic of the whole population, changed to that of a sample. */
export function ofSample(
  dj: Django,
  self: Instance,
  { sqlName = "" }: FunctionDefinition,
  sample: Value | undefined,
): void {
  assign(self, { function: dj.py.isTrue(sample) ? sqlName.replace("_POP", "_SAMP") : sqlName });
}
