import { call as callNode } from "../../orm/expressions/build";
import { RANGE_BOUNDARY } from "../../orm/functions/postgres";
import { isScalar } from "../../orm/fields/coerce";
import type { FieldKind } from "../../orm/schema/field-kinds";
import { Placeholder } from "../../orm/placeholder";
import {
  asClass,
  NO_OP,
  asString,
  type Class,
  type Members,
  method,
  nativeClass,
  NOT_IMPLEMENTED,
  property,
  Unknown,
  type Value,
} from "../../python";
import { Interval, type Scalar } from "../../values/datum";
import { datumKey } from "../../values/equality";
import { Raised } from "../../values/errors";
import { type Django, perProject } from "../context";
import { DATUM, toDatum } from "../convert";
import { expressionClass } from "../expressions/base";
import { assign, expressionType, ownMethod, read } from "../expressions/objects";

function intervalOf(self: Value): Interval {
  const datum = DATUM.of(self);
  if (!(datum instanceof Interval)) throw new Raised("TypeError", "Expected a range here.");
  return datum;
}

function toEnd(dj: Django, value: Value): Scalar {
  const datum = toDatum(dj, value);
  if (!isScalar(datum)) throw new Raised("ProgrammingError", "The end of a range is a single value.");
  return datum;
}

const fact = (holds: (range: Interval) => Value): Value => property((self) => holds(intervalOf(self)));

const RANGE_KINDS: ReadonlyMap<string, FieldKind> = new Map([
  ["NumericRange", "IntegerRangeField"],
  ["Int4Range", "IntegerRangeField"],
  ["Int8Range", "BigIntegerRangeField"],
  ["DateRange", "DateRangeField"],
  ...["DateTimeRange", "DateTimeTZRange", "TimestampRange", "TimestamptzRange"].map(
    (name) => [name, "DateTimeRangeField"] as const,
  ),
]);

const rangeKind = ({ name }: Class): FieldKind => RANGE_KINDS.get(name) ?? "RangeField";

/** psycopg's `Range`. One with an end that isn't known is itself unknown. */
const rangeClass = perProject((dj): Class =>
  nativeClass(
    "psycopg.types.range.Range",
    [],
    {
      __new__: method((cls, call) => {
        const [lower = null, upper = null, bounds = "[)", empty] = call.bind("lower?", "upper?", "bounds?", "empty?");
        const obstacle = [lower, upper, bounds].find((each) => each instanceof Unknown);
        if (obstacle)
          return call.unknown(obstacle.reason, {
            failed: obstacle.facts.failed,
            tag: new Placeholder(call.site.text ?? "…").typed({ kind: rangeKind(asClass(cls)) }),
          });
        const range = dj.py.isTrue(empty)
          ? new Interval(null, null, "empty")
          : Interval.of(toEnd(dj, lower), toEnd(dj, upper), asString(bounds));
        return DATUM.create(asClass(cls), range);
      }),
      __init__: NO_OP,
      __eq__: method((self, { args: [other = null] }) => {
        const datum = DATUM.get(other);
        return datum === undefined ? NOT_IMPLEMENTED : datumKey(datum) === datumKey(intervalOf(self));
      }),
      __bool__: method((self) => intervalOf(self).bounds !== "empty"),
      lower: fact(({ lower }) => lower),
      upper: fact(({ upper }) => upper),
      bounds: fact(({ bounds }) => (bounds === "empty" ? "" : bounds)),
      isempty: fact(({ bounds }) => bounds === "empty"),
      lower_inc: fact(({ bounds }) => bounds.startsWith("[")),
      upper_inc: fact(({ bounds }) => bounds.endsWith("]")),
      lower_inf: fact(({ lower, bounds }) => lower === null && bounds !== "empty"),
      upper_inf: fact(({ upper, bounds }) => upper === null && bounds !== "empty"),
    },
    { isPartial: true },
  ),
);

export function rangeClasses(dj: Django): Members {
  const named = [...RANGE_KINDS.keys()].map(
    (name) => [name, nativeClass(`psycopg.types.range.${name}`, [rangeClass(dj)])] as const,
  );
  return { ...Object.fromEntries(named), Range: rangeClass(dj) };
}

export function rangeHelpers(dj: Django): Members {
  const boundary = expressionType(
    "django.contrib.postgres.fields.ranges.RangeBoundary",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [lower = true, upper = false] = call.bind("inclusive_lower?", "inclusive_upper?");
        assign(self, { lower: dj.py.isTrue(lower) ? "[" : "(", upper: dj.py.isTrue(upper) ? "]" : ")" });
      }),
    },
    (self) =>
      callNode(RANGE_BOUNDARY, [], { word: ["lower", "upper"].map((end) => asString(read(dj, self, end))).join("") }),
  );
  return { RangeBoundary: boundary };
}
