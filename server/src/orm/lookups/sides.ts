import { assuming } from "../../values/assumptions";
import { isList } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { extended } from "../../values/extended";
import type { Connection, ProjectSettings } from "../connection";
import { plain, value } from "../expressions/build";
import { type Expr, isExpr, type Lookup, type Operand } from "../expressions/nodes";
import { requireType, typeIfAgreed, typeOf } from "../expressions/types";
import { coerce } from "../fields/coerce";
import { toParameter } from "../fields/parameter";
import { mapParam, type Param, Placeholder } from "../placeholder";
import type { FieldType } from "../schema/field";
import { isA, storageKind } from "../schema/field-kinds";
import { parameter, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import type { LookupDefinition } from "./definition";

/** Checks a lookup's right side against its left. */
export function prepare(given: Lookup, settings: ProjectSettings): Lookup {
  const lookup = given.definition.subject ? { ...given, left: given.definition.subject(given.left) } : given;
  const { left, right, definition } = lookup;
  if (right.kind === "subquery" && right.form === "queryset" && bilateralTransforms(left).length > 0) {
    throw new Raised("NotImplementedError", "A bilateral transform can't be applied to a queryset.", right.span);
  }
  return extended(lookup, { right: (definition.prepare ?? coerced)(lookup, settings), prepared: true });
}

/** Whether a value is sent with its own type while the left side has none. */
export function wrapsLooseValue(definition: LookupDefinition): boolean {
  return definition.prepare === undefined || definition.name === "exact";
}

/** Tells a placeholder which field it is compared with, so that it gets a fitting sample. */
export function typedFor(left: Expr, param: Param): Param {
  return param instanceof Placeholder ? param.typed(left.kind === "column" ? left.field : typeIfAgreed(left)) : param;
}

/** The value of a placeholder, where an earlier statement has given it one. */
export function knownValue(param: Param, connection: Connection): Param {
  return param instanceof Placeholder && connection.resolve ? connection.resolve(param) : param;
}

function refuseAsValue(operand: Operand, type: FieldType | undefined): never {
  const isInstance = operand.kind === "instance";
  const what = isInstance ? `an instance of ${operand.model.name}` : "a list";
  if (isA(type, "IntegerField", "FloatField", "DateField", "TimeField")) {
    const advice = isInstance
      ? "Pass one of its fields, such as `.pk`."
      : "To match any of several values, use `__in`.";
    throw new Raised(
      "TypeError",
      `This ${type?.kind ?? "field"} can't be compared with ${what}. ${advice}`,
      operand.span,
    );
  }
  throw new Undecidable(`${what} with parts that are not known is compared as one value`);
}

/** The right side with its value brought to the left side's type. */
export function coerced({ left, right }: Lookup, settings: ProjectSettings): Operand {
  if (isExpr(right)) return right;
  const type = typeOf(left);
  if (right.kind !== "plain") return refuseAsValue(right, type);
  return type
    ? { ...right, value: mapParam(typedFor(left, right.value), (each) => coerce(type, each, settings)) }
    : right;
}

/** The right side as it was written. */
export function asGiven({ left, right }: Lookup): Operand {
  if (isExpr(right)) return right;
  return right.kind === "plain" ? { ...right, value: typedFor(left, right.value) } : refuseAsValue(right, undefined);
}

/** For what replaces a name in a lookup. Django looked for bilateral transforms while it was still a name. */
export const oneSided = (node: Expr): Expr => (node.kind === "call" ? { ...node, oneSided: true } : node);

export function bilateralTransforms(left: Expr): ((operand: Expr) => Expr)[] {
  if (left.kind === "selected" && left.isSubstitute) return bilateralTransforms(left.source);
  if (left.kind !== "call" || left.oneSided || left.args.length !== 1) return [];
  return [...left.args.flatMap(bilateralTransforms), ...(left.bilateral ? [left.bilateral] : [])];
}

const COMPARING = new Set(["exact", "gt", "gte", "lt", "lte", "in", "range"]);

export function leftSide(lookup: Lookup, writer: Writer, left = lookup.left): Sql {
  const bound = writer.bind(left);
  const written = writer.write(bound);
  const kind = storageKind(requireType(bound));
  const side = bound.kind === "lookup" ? sql`(${written})` : written;
  const { comparedSubject, castsNullTests } = writer.dialect;
  const { name } = lookup.definition;
  const isCast = left === lookup.left && (COMPARING.has(name) || (name === "isnull" && castsNullTests === true));
  return comparedSubject && isCast ? comparedSubject(side, kind) : side;
}

/** The right side as an expression, where it is one or a bilateral transform makes it one. */
function asExpression({ left }: Lookup, operand: Operand, writer: Writer): Expr | undefined {
  const transforms = bilateralTransforms(left);
  if (transforms.length === 0) return isExpr(operand) ? operand : undefined;
  const subject = isExpr(operand) ? operand : value(valueOf(operand), typeOf(left));
  return writer.bind(transforms.reduce((inner, apply) => apply(inner), subject));
}

function valueOf(operand: Operand): Param {
  return operand.kind === "plain" ? operand.value : refuseAsValue(operand, undefined);
}

function stored({ left }: Lookup, operand: Operand, { connection }: Writer): Sql {
  const type = requireType(left);
  return parameter(mapParam(valueOf(operand), (each) => toParameter(type, each, connection)));
}

function bracketed(node: Expr, writer: Writer): Sql {
  const written = writer.write(node);
  if (node.kind === "columns") {
    throw new Raised("ValueError", "A composite primary key can only be compared with another one.", node.span);
  }
  return node.kind === "value" || written.text.startsWith("(") ? written : sql`(${written})`;
}

/** The right side. A value is sent as it is. */
export function rightSide(lookup: Lookup, writer: Writer): Sql {
  const node = asExpression(lookup, lookup.right, writer);
  return node ? bracketed(node, writer) : parameter(valueOf(lookup.right));
}

/** The right side. A value is sent in the form in which the left side's type is stored. */
export function storedRightSide(lookup: Lookup, writer: Writer): Sql {
  const node = asExpression(lookup, lookup.right, writer);
  return node ? bracketed(node, writer) : stored(lookup, lookup.right, writer);
}

/** The items of a prepared list. A list that isn't known stands as one item. */
export function itemsOf(right: Operand, connection: Connection): readonly Operand[] {
  if (right.kind === "items") return right.items;
  if (right.kind !== "plain") return [right];
  const given = knownValue(right.value, connection);
  if (isList(given)) return given.map(plain);
  if (!(given instanceof Placeholder)) return [right];
  connection.assume(assuming("listAsOne", given.name));
  return [plain(mapParam(given, (each) => (isList(each) ? (each[0] ?? null) : each)))];
}

export function rightItems(lookup: Lookup, writer: Writer, items = itemsOf(lookup.right, writer.connection)): Sql[] {
  if (items.some(isExpr) && bilateralTransforms(lookup.left).length > 0) {
    throw new Undecidable("after a bilateral transform, Django sends each expression in a list as its printed text");
  }
  return items.map((item) => {
    const node = asExpression(lookup, item, writer);
    return node ? writer.write(writer.bind(node)) : stored(lookup, item, writer);
  });
}
