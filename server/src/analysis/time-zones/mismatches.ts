import type { Connection } from "../../orm/connection";
import { type Expr, isExpr, type Lookup, type Operand } from "../../orm/expressions/nodes";
import { Placeholder } from "../../orm/placeholder";
import { isList } from "../../values/datum";
import { DateTime } from "../../values/datetime";
import type { Zone } from "../../values/zone";
import { counted } from "../report/words";
import { conversionOf, isDatetime, nameOf, sameClocks, wallTimeIn } from "./conversions";

/** The single values and expressions on the right of a lookup. */
export function operandsOf(operand: Operand): Operand[] {
  if (operand.kind === "items" || operand.kind === "list") return operand.items.flatMap(operandsOf);
  if (operand.kind !== "plain" || !isList(operand.value)) return [operand];
  return operand.value.map((value) => ({ ...operand, value }));
}

function isMoment(operand: Operand): boolean {
  if (isExpr(operand)) return isDatetime(operand);
  return operand.kind === "plain" && (operand.value instanceof DateTime || operand.value instanceof Placeholder);
}

/** How far apart two zones' clocks are now, such as "by 1 hour". Empty while they agree. */
function gap(a: Zone, b: Zone, { now }: Connection): string {
  const minutes = Math.round(Math.abs((now.astimezone(a).offset ?? 0) - (now.astimezone(b).offset ?? 0)) / 60);
  const parts = [counted(Math.floor(minutes / 60), "hour"), counted(minutes % 60, "minute")];
  const amount = parts.filter((part) => !part.startsWith("0")).join(" ");
  return amount ? `by ${amount} at this time of year` : "whenever those clocks differ";
}

/** The database compares a wall time with an instant as if the wall time were on the connection's clocks. */
function mixedComparison({ left, right }: Lookup, connection: Connection): string | undefined {
  if (!isDatetime(left)) return undefined;
  const { storageZone } = connection;
  const leftWall = wallTimeIn(left, connection);
  for (const operand of operandsOf(right).filter(isMoment)) {
    const rightWall = isExpr(operand) ? wallTimeIn(operand, connection) : undefined;
    const [leftZone, rightZone] = [leftWall?.zone ?? storageZone, rightWall?.zone ?? storageZone];
    const culprit = leftWall ?? rightWall;
    if (!culprit || sameClocks(leftZone, rightZone)) continue;
    const side = (zone: Zone, isWall: boolean): string =>
      isWall ? `${zone.toString()} wall time with no zone` : zone.toString();
    const remedy = storageZone.fixedOffset === 0 ? "datetime.UTC" : `ZoneInfo("${storageZone.toString()}")`;
    return (
      `The left side is ${side(leftZone, leftWall !== undefined)}, but the right side is ` +
      `${side(rightZone, rightWall !== undefined)}, so the comparison is off ${gap(leftZone, rightZone, connection)}. ` +
      `Pass \`tzinfo=${remedy}\` to ${nameOf(culprit.call)}, or truncate both sides in one zone.`
    );
  }
  return undefined;
}

function doubleConversion(node: Expr, connection: Connection): string | undefined {
  const outer = conversionOf(node, connection);
  const inner = outer && wallTimeIn(outer.operand, connection);
  if (!outer || !inner || sameClocks(outer.zone, connection.storageZone)) return undefined;
  return (
    `${nameOf(inner.call)} is already ${inner.zone.toString()} wall time with no zone, ` +
    `and taking its ${outer.unit} shifts it by the offset of ${outer.zone.toString()} a second time.`
  );
}

/** Why the database's answer here isn't what the Python seems to ask for, if a zone is the cause. */
export function mismatchAt(node: Expr, connection: Connection): string | undefined {
  return node.kind === "lookup" ? mixedComparison(node, connection) : doubleConversion(node, connection);
}
