/** Python's `//`: rounds down, where JavaScript's division of bigints rounds to zero. */
export function floorDivide(a: bigint, b: bigint): bigint {
  return (a - floorModulo(a, b)) / b;
}

/** Python's `%`: the result has the sign of `b`. */
export function floorModulo(a: bigint, b: bigint): bigint {
  return ((a % b) + b) % b;
}

/** `a / b` to the nearest integer, a tie going to the even one. */
export function roundedDivide(a: bigint, b: bigint): bigint {
  if (b < 0n) return roundedDivide(-a, -b);
  const quotient = floorDivide(a, b);
  const twice = (a - quotient * b) * 2n;
  return twice > b || (twice === b && quotient % 2n !== 0n) ? quotient + 1n : quotient;
}

/** A finite float as an exact fraction whose denominator is a power of two. */
export function floatRatio(value: number): [numerator: bigint, denominator: bigint] {
  let denominator = 1n;
  for (; !Number.isInteger(value); value *= 2) denominator *= 2n;
  return [BigInt(value), denominator];
}

export function compareOrdered<T extends bigint | number>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function padded(value: number | bigint, width = 2): string {
  return String(value).padStart(width, "0");
}

/** Python's `repr` of a float. */
export function floatRepr(value: number): string {
  if (Number.isNaN(value)) return "nan";
  if (!Number.isFinite(value)) return value > 0 ? "inf" : "-inf";
  if (Object.is(value, -0)) return "-0.0";
  const size = Math.abs(value);
  if (size >= 1e16 || (size < 1e-4 && size > 0)) return value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

const DIGITS = String.raw`\d+(?:_\d+)*`;
const INTEGER = new RegExp(`^[+-]?${DIGITS}$`);
const FLOAT = new RegExp(String.raw`^[+-]?(?:${DIGITS}\.?|(?:${DIGITS})?\.${DIGITS})(?:e[+-]?${DIGITS})?$`);

/** Python's `int(text)`, or undefined where that raises. */
export function parseInteger(text: string): bigint | undefined {
  const trimmed = text.trim();
  return INTEGER.test(trimmed) ? BigInt(trimmed.replaceAll("_", "")) : undefined;
}

/** Python's `float(text)`, or undefined where that raises. */
export function parseReal(text: string): number | undefined {
  const trimmed = text.trim().toLowerCase();
  if (/^[+-]?nan$/.test(trimmed)) return NaN;
  if (/^[+-]?inf(inity)?$/.test(trimmed)) return trimmed.startsWith("-") ? -Infinity : Infinity;
  return FLOAT.test(trimmed) ? Number(trimmed.replaceAll("_", "")) : undefined;
}
