import type { Connection } from "../../orm/connection";
import { selectedColumns, selectsRows, shownAnnotations } from "../../orm/query/selection";
import type { Call, Expr } from "../../orm/expressions/nodes";
import { storageKindOf } from "../../orm/expressions/types";
import { Raised } from "../../values/errors";
import type { Zone } from "../../values/zone";

/** A Trunc or an Extract of a datetime, which the database works out on the clocks of one zone. */
export interface Conversion {
  readonly call: Call;
  readonly operand: Expr;
  readonly zone: Zone;
  /** Such as "day" or "week day". */
  readonly unit: string;
  readonly gives: "datetime" | "date" | "time" | "number";
}

/** Functions whose value is that of one of their arguments, and so is a wall time if that is. */
const PICKS_AN_ARGUMENT = new Set(
  "Min Max Coalesce Greatest Least NullIf Lag Lead FirstValue LastValue NthValue".split(" "),
);

function kindOf(node: Expr): string | undefined {
  try {
    return storageKindOf(node);
  } catch (error) {
    if (error instanceof Raised) return undefined;
    throw error;
  }
}

export function isDatetime(node: Expr): boolean {
  return kindOf(node) === "DateTimeField";
}

/** Undefined for any other expression, and where `USE_TZ` is off. */
export function conversionOf(node: Expr, connection: Connection): Conversion | undefined {
  if (node.kind !== "call" || !connection.useTz) return undefined;
  const [, family, suffix = ""] = /^(Trunc|Extract)(\w*)$/.exec(node.definition.name) ?? [];
  const [operand] = node.args;
  if (!family || !operand || !isDatetime(operand)) return undefined;
  const unit = (node.word ?? suffix).replaceAll(/_|(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase();
  const truncated = kindOf(node) === "DateField" ? "date" : kindOf(node) === "TimeField" ? "time" : "datetime";
  const zone = node.zone ?? connection.activeZone;
  return { call: node, operand, zone, unit, gives: family === "Extract" ? "number" : truncated };
}

/** The expressions that hand their value on to this one. */
function passedThrough(node: Expr): readonly Expr[] {
  switch (node.kind) {
    case "selected":
      return [node.source];
    case "wrapper":
    case "window":
      return [node.inner];
    case "arithmetic":
      return [node.left, node.right];
    case "case":
      return [...node.branches, node.otherwise];
    case "when":
      return [node.result];
    case "call":
      return PICKS_AN_ARGUMENT.has(node.definition.name) ? node.args : [];
    case "subquery": {
      const selected = [
        ...selectedColumns(node.query),
        ...(selectsRows(node.query) ? [] : shownAnnotations(node.query).values()),
      ];
      return node.form === "exists" ? [] : selected;
    }
    default:
      return [];
  }
}

/** The Trunc that makes a datetime expression a wall time with no zone inside the database. Undefined for an instant. */
export function wallTimeIn(node: Expr, connection: Connection): Conversion | undefined {
  const conversion = conversionOf(node, connection);
  if (conversion) return conversion.gives === "datetime" ? conversion : undefined;
  const sources = passedThrough(node).filter(isDatetime);
  const [first, ...others] = sources.map((source) => wallTimeIn(source, connection));
  return first && others.every((other) => other && sameClocks(other.zone, first.zone)) ? first : undefined;
}

/** `ZoneInfo("UTC")` and `timezone.utc` are different objects that show the same time. */
export function sameClocks(a: Zone, b: Zone): boolean {
  return a.fixedOffset === undefined ? a.equals(b) : a.fixedOffset === b.fixedOffset;
}

/** A short name for an expression, between backticks. */
export function nameOf(node: Expr): string {
  const plain = (each: Expr): string => {
    if (each.kind === "column") return each.field.name;
    if (each.kind === "selected" || each.kind === "name" || each.kind === "outer") return each.name;
    if (each.kind === "call") return `${each.definition.name}(${each.args.map(plain).join(", ")})`;
    if (each.kind === "arithmetic") return `${plain(each.left)} ${each.operator} ${plain(each.right)}`;
    return each.kind === "wrapper" ? plain(each.inner) : "…";
  };
  return `\`${plain(node)}\``;
}
