import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised, Undecidable } from "../../values/errors";
import { CivilTime } from "../../values/time";
import { Uuid } from "../../values/uuid";
import { type Param, Placeholder } from "../placeholder";
import { cteSource } from "../query/cte-column";
import { firstSelected } from "../query/selection";
import type { Field, FieldType } from "../schema/field";
import { type FieldKind, isA, lineage, storageKind } from "../schema/field-kinds";
import { alongKey, type Hop, valueType } from "../schema/relations";
import * as types from "../schema/types";
import type { Arithmetic, Expr, Operator, Subquery } from "./nodes";
import { childrenOf, contains } from "./traverse";

const known = new WeakMap<Expr, FieldType | undefined>();

/** The type of a bound expression, or undefined when nothing gives it one. Raises when its parts disagree. */
export function typeOf(node: Expr): FieldType | undefined {
  if (node.kind === "column") return valueType(node.output ?? node.field);
  if (node.output) return node.output;
  if (!known.has(node)) known.set(node, infer(node));
  return known.get(node);
}

/** As `typeOf`, for callers that go on without a type when the parts disagree. */
export function typeIfAgreed(node: Expr): FieldType | undefined {
  try {
    return typeOf(node);
  } catch (error) {
    if (error instanceof Raised) return undefined;
    throw error;
  }
}

export function requireType(node: Expr): FieldType {
  const type = typeOf(node);
  if (type) return type;
  if (hasUntypedPlaceholder(node)) return types.UNTYPED;
  const message = "Nothing in this expression says what type its result has. Give it an `output_field`.";
  throw new Raised("OutputFieldIsNoneError", message, node.span);
}

export function storageKindOf(node: Expr): FieldKind | undefined {
  const type = typeIfAgreed(node);
  const key = fieldBehind(node);
  return key?.relation ? key.kind : type && storageKind(type);
}

/** Whether it can stand as a filter. */
export function isCondition(node: Expr): boolean {
  if (node.kind === "q" || node.kind === "where" || node.kind === "lookup" || node.kind === "not") return true;
  if (node.kind === "name" || node.kind === "outer" || node.kind === "when" || node.kind === "order") return false;
  return !takesTypeFromName(node) && isA(typeIfAgreed(node), "BooleanField");
}

/** Whether its type can't be told until a name in it is bound. */
export function takesTypeFromName(node: Expr): boolean {
  if (node.kind === "name" || node.kind === "outer") return true;
  if (node.output || node.kind === "q" || node.kind === "where" || node.kind === "lookup") return false;
  if (node.kind === "when") return takesTypeFromName(node.result);
  if (node.kind === "window") return takesTypeFromName(node.inner);
  if (node.kind === "call") return typeof node.definition.type !== "object" && node.args.some(takesTypeFromName);
  return node.kind !== "not" && childrenOf(node).some(takesTypeFromName);
}

/** The relation whose objects an expression stands for, so that it can be compared with instances. */
export function relationOf(node: Expr): Hop | undefined {
  if (node.kind === "column" || node.kind === "columns") return node.related;
  const field = fieldBehind(node);
  return field?.relation ? alongKey(field) : undefined;
}

/** A subquery of a foreign key or a generated field has that field's type, not its values', and hands it on. */
function fieldBehind(node: Expr): Field | undefined {
  if (node.output || node.kind === "column") return undefined;
  if (node.kind === "subquery") {
    const selected = node.form === "scalar" || node.form === "queryset" ? firstSelected(node.query) : undefined;
    if (selected?.kind === "column") return valueType(selected.field) === selected.field ? undefined : selected.field;
    return selected && fieldBehind(selected);
  }
  if (!contains(node, ({ kind }) => kind === "subquery")) return undefined;
  const type = typeIfAgreed(node);
  const giver = type && childrenOf(node).find((child) => typeIfAgreed(child) === type);
  return giver && fieldBehind(giver);
}

/** The type whose class Django goes by, when it works out the type of a whole from its parts. */
export function classTypeOf(node: Expr): FieldType | undefined {
  const type = typeOf(node);
  return type && (fieldBehind(node) ?? type);
}

export function hasUntypedPlaceholder(node: Expr): boolean {
  return contains(node, (each) => each.kind === "value" && each.value instanceof Placeholder && !typeOf(each));
}

function typeOfValue(value: Param): FieldType | undefined {
  if (value instanceof Placeholder) return value.type && valueType(value.type);
  if (typeof value === "string") return types.CHAR;
  if (typeof value === "boolean") return types.BOOLEAN;
  if (typeof value === "bigint") return types.INTEGER;
  if (typeof value === "number") return types.FLOAT;
  if (value instanceof DateTime) return types.DATETIME;
  if (value instanceof CivilDate) return types.DATE;
  if (value instanceof CivilTime) return types.TIME;
  if (value instanceof Duration) return types.DURATION;
  if (value instanceof Decimal) return types.DECIMAL;
  if (value instanceof Uuid) return types.UUID;
  return value instanceof Uint8Array ? types.BINARY : undefined;
}

function infer(node: Expr): FieldType | undefined {
  switch (node.kind) {
    case "q":
    case "where":
    case "lookup":
    case "not":
    case "nothing":
      return types.BOOLEAN;
    case "value":
      return typeOfValue(node.value);
    case "columns":
      return node.field;
    case "raw":
      return types.UNTYPED;
    case "arithmetic":
      return arithmeticType(node);
    case "when":
      return typeOf(node.result);
    case "window":
      return typeOf(node.inner);
    case "subquery":
      return subqueryType(node);
    case "cteColumn":
      return typeOf(cteSource(node));
    case "call": {
      const { type } = node.definition;
      return typeof type === "function" ? type(node) : (type ?? commonType(node.args, node));
    }
    default:
      return commonType(childrenOf(node), node);
  }
}

function subqueryType({ form, query }: Subquery): FieldType | undefined {
  if (form === "exists") return types.BOOLEAN;
  const selected = firstSelected(query);
  const type = selected && (selected.kind === "column" ? valueType(selected.field) : typeOf(selected));
  return form === "array" && type ? { kind: "ArrayField", inner: type } : type;
}

const className = (type: FieldType): string => type.subclasses?.[0] ?? type.kind;
const shortName = (type: FieldType): string => className(type).replace(/.*\./, "");

/** The first type among `parts`, which has to be of every other's class. */
export function commonType(parts: readonly Expr[], whole: Expr): FieldType | undefined {
  const [first, ...others] = parts.flatMap((part) => classTypeOf(part) ?? []);
  // The automatic keys of all sizes pass for AutoField.
  const classes = first && [...lineage(first), ...(isA(first, "BigAutoField", "SmallAutoField") ? ["AutoField"] : [])];
  const odd = classes && others.find((other) => !classes.includes(className(other)));
  if (!first || !odd) return first && valueType(first);
  const message = `This expression mixes ${shortName(first)} and ${shortName(odd)}. Give it an \`output_field\`.`;
  throw new Raised("FieldError", message, whole.span);
}

type Rule = readonly [left: FieldKind, right: FieldKind, result: FieldType];

const both = (a: FieldKind, b: FieldKind, result: FieldType): Rule[] => [
  [a, b, result],
  [b, a, result],
];
const ALIKE: Rule[] = [
  ["IntegerField", "IntegerField", types.INTEGER],
  ["FloatField", "FloatField", types.FLOAT],
  ["DecimalField", "DecimalField", types.DECIMAL],
];
const NUMERIC: Rule[] = [
  ...ALIKE,
  ...both("IntegerField", "DecimalField", types.DECIMAL),
  ...both("IntegerField", "FloatField", types.FLOAT),
];
const DURATIONS: Rule = ["DurationField", "DurationField", types.DURATION];
const RULES: Readonly<Record<Operator, readonly Rule[]>> = {
  "+": [
    ...NUMERIC,
    ...both("DateField", "DurationField", types.DATETIME),
    ...both("TimeField", "DurationField", types.TIME),
    DURATIONS,
  ],
  "-": [
    ...NUMERIC,
    ["DateField", "DurationField", types.DATETIME],
    ["TimeField", "DurationField", types.TIME],
    ["DateField", "DateField", types.DURATION],
    ["TimeField", "TimeField", types.DURATION],
    DURATIONS,
  ],
  "*": NUMERIC,
  "/": NUMERIC,
  "%": NUMERIC,
  "**": ALIKE,
  "&": ALIKE.slice(0, 1),
  "|": ALIKE.slice(0, 1),
  "^": ALIKE.slice(0, 1),
  "<<": ALIKE.slice(0, 1),
  ">>": ALIKE.slice(0, 1),
};

function arithmeticType(node: Arithmetic): FieldType | undefined {
  const [left, right] = [classTypeOf(node.left), classTypeOf(node.right)];
  if (!left || !right) {
    const other = left ?? right;
    if (hasUntypedPlaceholder(left ? node.right : node.left)) return other && valueType(other);
    if (node.left.kind === "outer" || node.right.kind === "outer") return undefined;
    // NULL takes the type of the number beside it.
    const rule = other && RULES[node.operator].length > 1 && ALIKE.find(([kind]) => isA(other, kind));
    return rule ? rule[2] : undefined;
  }
  if (node.operator !== "-" && RULES[node.operator].length > 1 && isPositive(left) && isPositive(right)) {
    return { kind: "PositiveIntegerField" };
  }
  const rule = RULES[node.operator].find(([a, b]) => isA(left, a) && isA(right, b));
  if (rule) return rule[2];
  if ([node.left, node.right].some(hasUntypedPlaceholder)) {
    throw new Undecidable("The type of this arithmetic depends on a value whose type is not known");
  }
  const [a, b] = [left, right].map(shortName);
  const message = `Django has no rule for the type of ${a} ${node.operator} ${b}. Wrap it in an ExpressionWrapper with an \`output_field\`.`;
  throw new Raised("FieldError", message, node.span);
}

const isPositive = (type: FieldType): boolean => isA(type, "PositiveIntegerField");
