import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { Interval, isList } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import type { ProjectSettings } from "../connection";
import { value } from "../expressions/build";
import { type Expr, isExpr, type Lookup, type Operand, type Plain } from "../expressions/nodes";
import { requireType, typeOf } from "../expressions/types";
import { type ByClass, inherited, rangeEndType } from "../fields/by-class";
import { columnType } from "../fields/column-type";
import { cast } from "../functions/comparison";
import { RANGE_TRANSFORMS } from "../functions/postgres";
import { Placeholder } from "../placeholder";
import type { FieldType } from "../schema/field";
import { isA, storageKind } from "../schema/field-kinds";
import { sql } from "../sql/fragment";
import type { LookupTable } from "./definition";
import { sampledAs } from "./documents";
import { operatorLookup, type OperatorLookup, type Side } from "./postgres-operator";
import { coerced, leftSide, rightSide } from "./sides";
import { functionTransforms } from "./transforms";

/** A pair whose ends aren't all known stands as one parameter. */
function wholeRange(lookup: Lookup, settings: ProjectSettings): Operand {
  const { right } = lookup;
  if (right.kind !== "items") return coerced(lookup, settings);
  const ends = right.items.map((end) => {
    if (end.kind !== "plain") throw new Undecidable("the ends of this range are expressions");
    return end.value instanceof Placeholder ? end.value.name : "…";
  });
  return coerced(
    { ...lookup, right: { ...right, kind: "plain", value: new Placeholder(`(${ends.join(", ")})`) } },
    settings,
  );
}

function isRange(right: Operand): boolean {
  if (right.kind !== "plain") return right.kind === "items";
  const given = right.value;
  return given instanceof Placeholder ? isA(given.type, "RangeField") : isList(given) || given instanceof Interval;
}

function point({ value: given, span }: Plain, left: Expr): Expr {
  return { ...value(given instanceof Placeholder ? given.typed(rangeEndType(requireType(left))) : given), span };
}

const NUMBER_CONTAINS = operatorLookup("contains", "@>", {
  prepare(lookup, settings) {
    const { left, right } = lookup;
    if (isRange(right) || !(isExpr(right) || right.kind === "plain")) return wholeRange(lookup, settings);
    return cast(isExpr(right) ? right : point(right, left), rangeEndType(requireType(left)));
  },
});

const TEMPORAL_CONTAINS = operatorLookup("contains", "@>", {
  prepare(lookup, settings) {
    const { left, right } = lookup;
    if (right.kind !== "plain" || isRange(right)) return wholeRange(lookup, settings);
    const isMoment = [CivilDate, DateTime, Placeholder].some((kind) => right.value instanceof kind);
    return isMoment ? point(right, left) : right;
  },
  right(lookup, writer) {
    const { left, right } = lookup;
    const [range, given] = [requireType(left), isExpr(right) && right.kind !== "subquery" ? typeOf(right) : undefined];
    const side = rightSide(lookup, writer);
    return given && !isA(given, range.kind)
      ? sql`${side}::${columnType(rangeEndType(range), writer.connection) ?? ""}`
      : side;
  },
});

const RANGE_OF: ByClass<FieldType> = {
  IntegerField: { kind: "IntegerRangeField" },
  BigIntegerField: { kind: "BigIntegerRangeField" },
  FloatField: { kind: "DecimalRangeField" },
  DecimalField: { kind: "DecimalRangeField" },
  DateField: { kind: "DateRangeField" },
  DateTimeField: { kind: "DateTimeRangeField" },
};

function rangeOf(subject: Expr): FieldType {
  const kind = storageKind(requireType(subject));
  const range = inherited(RANGE_OF, { kind });
  if (!range) throw new Raised("KeyError", `PostgreSQL has no range of a ${kind}.`, subject.span);
  return range;
}

/** No range has these as its ends. */
const widened: Side = (lookup, writer) => {
  const wider = inherited({ FloatField: "::numeric", SmallIntegerField: "::integer" }, requireType(lookup.left));
  return sql`${leftSide(lookup, writer)}${wider ?? ""}`;
};

const WITHIN_RANGE = operatorLookup("contained_by", "<@", {
  prepare({ left, right }) {
    if (right.kind !== "items" && !(right.kind === "plain" && isList(right.value)))
      return sampledAs(rangeOf(left), right);
    throw new Raised("AttributeError", "`contained_by` takes a range object here, not a pair.", right.span);
  },
  left: widened,
  right: (lookup, writer) =>
    sql`${rightSide(lookup, writer)}::${columnType(rangeOf(lookup.left), writer.connection) ?? ""}`,
});

const between = (name: string, operator: string): OperatorLookup =>
  operatorLookup(name, operator, { prepare: wholeRange });

/** By the names of Django's classes. */
export const RANGE_OPERATORS = {
  RangeContains: NUMBER_CONTAINS,
  FullyLessThan: between("fully_lt", "<<"),
  FullGreaterThan: between("fully_gt", ">>"),
  NotLessThan: between("not_lt", "&>"),
  NotGreaterThan: between("not_gt", "&<"),
  AdjacentToLookup: between("adjacent_to", "-|-"),
};

export const RANGE_LOOKUPS: LookupTable = {
  RangeField: [
    ...Object.values(RANGE_OPERATORS),
    between("contained_by", "<@"),
    between("overlap", "&&"),
    ...functionTransforms(RANGE_TRANSFORMS),
  ],
  DateRangeField: [TEMPORAL_CONTAINS],
  DateTimeRangeField: [TEMPORAL_CONTAINS],
};

/** What plain fields gain once the range fields have been imported. */
export const WITHIN_RANGE_LOOKUPS: Readonly<Record<string, readonly OperatorLookup[]>> = Object.fromEntries(
  ["DateField", "IntegerField", "FloatField", "DecimalField"].map((kind) => [kind, [WITHIN_RANGE]]),
);
