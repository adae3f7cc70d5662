import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { Scalar } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Raised } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import { strftime } from "../../values/strftime";
import { CivilTime } from "../../values/time";
import { checkSize } from "../objects/budget";

const SPECIFICATION = /^(?:(.)?([<>^=]))?([-+ ])?(z)?(#)?(0)?(\d+)?([,_])?(?:\.(\d+))?([sdcnfFeEgG%xXob])?$/su;
const RADIXES = new Map(Object.entries({ x: 16, X: 16, o: 8, b: 2, d: 10, n: 10 }));

function refuse(specification: string): never {
  throw new Raised("ValueError", `The format \`${specification}\` doesn't suit this value.`);
}

/** `format(value, specification)`. */
export function formatScalar(given: Scalar, specification: string): string {
  if (given instanceof DateTime || given instanceof CivilDate || given instanceof CivilTime)
    return strftime(given, specification);
  const value = typeof given === "boolean" && specification !== "" ? BigInt(given) : given;
  const isNumber = typeof value === "bigint" || typeof value === "number" || value instanceof Decimal;
  if (!isNumber && typeof value !== "string" && specification !== "")
    throw new Raised("TypeError", `This value takes no format, and so not \`${specification}\`.`);
  const [, fill, align, sign, dropsSign, alternate, zero, width = "0", grouping, precision, type = ""] =
    SPECIFICATION.exec(specification) ?? refuse(specification);
  const digits = precision === undefined ? undefined : Number(precision);
  checkSize(Number(width) + (digits ?? 0));
  let [prefix, body] = ["", ""];
  if (isNumber) {
    const text = formatNumber(value, type, digits) ?? refuse(specification);
    const isNegative = text.startsWith("-") && !(dropsSign && !/[1-9n]/i.test(text));
    prefix = (isNegative ? "-" : (sign?.replace("-", "") ?? "")) + (alternate && /[xXob]/.test(type) ? `0${type}` : "");
    body = text.replace(/^-/, "");
  } else if (/[^s]/.test(type) || (sign ?? grouping)) refuse(specification);
  else body = Array.from(pythonStr(value)).slice(0, digits).join("");
  const [side, filler] = [align ?? (!isNumber ? "<" : zero ? "=" : ">"), fill ?? zero ?? " "];
  if (grouping)
    body = grouped(body, grouping, /[xXob]/.test(type), side + filler === "=0" ? Number(width) - prefix.length : 0);
  const missing = Math.max(0, Number(width) - prefix.length - Array.from(body).length);
  if (side === "=") return prefix + filler.repeat(missing) + body;
  const before = side === "<" ? 0 : side === ">" ? missing : missing >> 1;
  return filler.repeat(before) + prefix + body + filler.repeat(missing - before);
}

/** With separators, and with zeros in front up to `width`. */
function grouped(body: string, separator: string, isBinary: boolean, width: number): string {
  const size = isBinary ? 4 : 3;
  return body.replace(isBinary ? /^\w+/ : /^\d+/, (whole) => {
    const room = width - (body.length - whole.length);
    const digits = whole.padStart(room - Math.floor((room - 1) / (size + 1)), "0");
    return Array.from(digits, (digit, at) =>
      at > 0 && (digits.length - at) % size === 0 ? separator + digit : digit,
    ).join("");
  });
}

/** Undefined where the type doesn't suit the value. */
function formatNumber(value: bigint | number | Decimal, type: string, digits: number | undefined): string | undefined {
  if (/[XEFG]/.test(type)) return formatNumber(value, type.toLowerCase(), digits)?.toUpperCase();
  if (typeof value === "bigint" && !/[efg%]/.test(type)) {
    if (digits !== undefined || type === "s") return undefined;
    return type === "c" ? String.fromCodePoint(Number(value)) : value.toString(RADIXES.get(type));
  }
  if (/[sdcxob]/.test(type)) return undefined;
  return value instanceof Decimal ? formatDecimal(value, type, digits) : formatFloat(Number(value), type, digits);
}

const fixed = (value: Decimal, places: number): string =>
  value.quantize(-places, "ROUND_HALF_EVEN", Infinity).toFixed();

/** The digits, with so many places after the first, and the power of ten. */
function scientific(value: Decimal, places: number): [string, number] {
  const power = value.isZero ? 0 : value.toPrecision(places + 1).adjusted;
  return [fixed(value.scaled(-power), places), power];
}

function formatDecimal(value: Decimal, type: string, digits: number | undefined): string {
  if (type === "%") return `${formatDecimal(value.scaled(2), "f", digits)}%`;
  if (!value.isFinite) return value.toString();
  if (type === "f") return digits === undefined ? value.toFixed() : fixed(value, digits);
  if (type === "e") {
    const [mantissa, power] = scientific(value, digits ?? value.digits.length - 1);
    return `${mantissa}e${power < 0 ? "" : "+"}${power}`;
  }
  const text = (digits === undefined ? value : value.toPrecision(digits || 1)).toString();
  return type === "" ? text : text.toLowerCase();
}

function formatFloat(value: number, type: string, digits: number | undefined): string {
  if (type === "%") return `${formatFloat(value * 100, "f", digits)}%`;
  if (!Number.isFinite(value) || (type === "" && digits === undefined)) return pythonStr(value);
  const exact = Decimal.of(Object.is(value, -0) ? "-0" : value);
  if (type === "f") return fixed(exact, digits ?? 6);
  const places = type === "e" ? (digits ?? 6) : Math.max(1, digits ?? 6) - 1;
  const [mantissa, power] = scientific(exact, places);
  const exponent = `e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
  if (type === "e") return mantissa + exponent;
  const trimmed = (text: string): string => (text.includes(".") ? text.replace(/\.?0*$/, "") : text);
  if (power < -4 || power > (type === "" ? places - 1 : places)) return trimmed(mantissa) + exponent;
  const text = trimmed(fixed(exact, places - power));
  return type === "" && !text.includes(".") ? `${text}.0` : text;
}
