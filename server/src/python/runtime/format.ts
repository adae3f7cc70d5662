import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { Scalar } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Undecidable } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import { strftime } from "../../values/strftime";
import { CivilTime } from "../../values/time";
import { checkSize } from "../objects/budget";

const SPECIFICATION = /^(?:(.)?([<>^=]))?([-+ ])?(0)?(\d+)?([,_])?(?:\.(\d+))?([sdfF%xXob])?$/su;
const RADIXES = new Map(Object.entries({ x: 16, X: 16, o: 8, b: 2 }));

/** `format(value, specification)`. */
export function formatScalar(value: Scalar, specification: string): string {
  if (value instanceof DateTime || value instanceof CivilDate || value instanceof CivilTime)
    return strftime(value, specification);
  const parts = SPECIFICATION.exec(specification);
  if (!parts) throw new Undecidable(`the format \`${specification}\` is not supported`);
  const [, fill, align, sign, zero, width = "0", grouping, precision, type] = parts;
  const digits = precision === undefined ? undefined : Number(precision);
  checkSize(Number(width) + (digits ?? 0));
  const isNumber = typeof value === "bigint" || typeof value === "number" || value instanceof Decimal;
  const text = isNumber ? formatNumber(value, type, digits) : pythonStr(value).slice(0, digits);
  const prefix = !isNumber ? "" : text.startsWith("-") ? "-" : sign === "-" ? "" : (sign ?? "");
  let body = isNumber ? text.replace(/^-/, "") : text;
  if (grouping) body = body.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, grouping));
  const missing = Math.max(0, Number(width) - prefix.length - Array.from(body).length);
  const padding = (count: number): string => (fill ?? zero ?? " ").repeat(count);
  const side = align ?? (!isNumber ? "<" : zero ? "=" : ">");
  if (side === "=") return prefix + padding(missing) + body;
  const before = side === "<" ? 0 : side === ">" ? missing : missing >> 1;
  return padding(before) + prefix + body + padding(missing - before);
}

function formatNumber(value: bigint | number | Decimal, type: string | undefined, digits: number | undefined): string {
  const radix = RADIXES.get(type ?? "");
  if (radix && typeof value === "bigint")
    return type === "X" ? value.toString(radix).toUpperCase() : value.toString(radix);
  if (type === "%")
    return `${formatNumber(value instanceof Decimal ? value.times(Decimal.of(100n)) : Number(value) * 100, "f", digits)}%`;
  if (type === "f" || type === "F") {
    const exact = value instanceof Decimal ? value : Decimal.of(value);
    return exact.quantize(-(digits ?? 6), "ROUND_HALF_EVEN", 400).toFixed();
  }
  if (digits !== undefined) throw new Undecidable("a precision without a type is not supported in a format");
  return pythonStr(value);
}
