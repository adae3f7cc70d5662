import type { Expr, Frame } from "../../orm/expressions/nodes";
import {
  asString,
  type Class,
  Instance,
  List,
  nativeClass,
  plain,
  Tuple,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { toParam } from "../convert";
import { baseExpressionClass, expressionClass, withOutput } from "./base";
import { isExpression, toExpr } from "./convert";
import { writable } from "./custom/compiler";
import { assign, expressionType, isGiven, make, ownMethod, read } from "./objects";
import { orderByClass } from "./ordering";
import { asArgument } from "./references";

const isSequence = (value: Value): boolean => value instanceof List || value instanceof Tuple;

const oneOrMany = (dj: Django, value: Value): readonly Value[] =>
  isSequence(value) ? dj.py.iterate(value) : [value].filter(isGiven);

/** An `order_by` argument as a list of expression objects. */
export function orderingList(dj: Django, given: Value, span: Span | undefined): List {
  const terms = oneOrMany(dj, given).map((term) => {
    const text = plain(term);
    if (typeof text !== "string" || !text.startsWith("-")) return asArgument(dj, term, span, true);
    return make(orderByClass(dj), { expression: asArgument(dj, text.slice(1), span, true), descending: true }, span);
  });
  return new List(terms);
}

export const lowerAll = (dj: Django, list: Value): Expr[] => oneOrMany(dj, list).map((each) => toExpr(dj.py, each));

export const exclusionClass = perProject((): Class => {
  const cls = nativeClass("django.db.models.expressions.WindowFrameExclusion");
  const names = ["CURRENT_ROW", "GROUP", "TIES", "NO_OTHERS"];
  return cls.define(
    Object.fromEntries(names.map((name) => [name, make(cls, { name, value: name.replace("_", " ") })])),
  );
});

export const frameClass = perProject((dj): Class =>
  nativeClass("django.db.models.expressions.WindowFrame", [], {
    __init__: ownMethod((self, call) => {
      const [start = null, end = null, exclusion = null] = call.bind("start?", "end?", "exclusion?");
      if (exclusion instanceof Unknown) throw new Undecidable(exclusion.reason);
      if (exclusion !== null && typeOf(exclusion) !== exclusionClass(dj)) {
        throw call.mistake("takes a WindowFrameExclusion as `exclusion`", "exclusion");
      }
      assign(self, { start, end, exclusion });
    }),
  }),
);

export const rowRangeClass = perProject((dj) => nativeClass("django.db.models.expressions.RowRange", [frameClass(dj)]));
export const valueRangeClass = perProject((dj) =>
  nativeClass("django.db.models.expressions.ValueRange", [frameClass(dj)]),
);

function toFrame(dj: Django, frame: Value): Frame {
  const cls = typeOf(frame);
  if (!(frame instanceof Instance) || (cls !== rowRangeClass(dj) && cls !== valueRangeClass(dj))) {
    throw new Undecidable(
      frame instanceof Unknown ? frame.reason : "only RowRange and ValueRange are supported as frames",
    );
  }
  const exclusion = read(dj, frame, "exclusion");
  return {
    unit: cls === rowRangeClass(dj) ? "ROWS" : "RANGE",
    start: toParam(dj, read(dj, frame, "start")),
    end: toParam(dj, read(dj, frame, "end")),
    exclusion: exclusion instanceof Instance ? asString(read(dj, exclusion, "value")) : undefined,
  };
}

export const windowClass = perProject((dj): Class =>
  expressionType(
    "expressions.Window",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [inner, partition = null, ordering = null, frame = null, output] = call.bind(
          "expression",
          "partition_by?",
          "order_by?",
          "frame?",
          "output_field?",
        );
        if (inner instanceof Unknown) throw new Undecidable(inner.reason);
        const fits =
          inner instanceof Instance && (inner.cls.unreadBase ?? dj.py.isTrue(read(dj, inner, "window_compatible")));
        if (!fits) {
          const message = `A Window takes an aggregate or a window function, not a ${typeOf(inner).name}.`;
          throw new Raised("ValueError", message, call.spanOf(0, "expression"));
        }
        const isTerm =
          typeof plain(ordering) === "string" ||
          (dj.release.aggregatesPlaceClauses
            ? isExpression(ordering)
            : typeOf(ordering).extends(baseExpressionClass(dj)));
        if (ordering !== null && !isTerm && !isSequence(ordering) && !(ordering instanceof Unknown)) {
          const message = "A Window's `order_by` is a name, an expression or a list. A bare F() needs `.asc()`.";
          throw new Raised("ValueError", message, call.spanOf(2, "order_by"));
        }
        const keys = oneOrMany(dj, partition).map((key) => asArgument(dj, key, call.spanOf(1, "partition_by"), true));
        const order_by = orderingList(dj, ordering, call.spanOf(2, "order_by"));
        withOutput(
          assign(self, { source_expression: inner, partition_by: new List(keys), order_by, frame }),
          output,
          call,
        );
      }),
    },
    (self) => {
      const frame = read(dj, self, "frame");
      const isOwn = isExpression(frame);
      return {
        kind: "window",
        inner: toExpr(dj.py, read(dj, self, "source_expression")),
        partitionBy: lowerAll(dj, read(dj, self, "partition_by")),
        orderBy: lowerAll(dj, read(dj, self, "order_by")),
        frame: frame === null || isOwn ? undefined : toFrame(dj, frame),
        ownFrame: isOwn ? writable(dj, frame) : undefined,
      };
    },
  ),
);
