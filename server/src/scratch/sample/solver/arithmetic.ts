import type { Operator } from "../../../orm/expressions/nodes";
import { CivilDate } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import type { Datum } from "../../../values/datum";
import { Duration } from "../../../values/duration";
import { asNumber } from "../values/order";
import type { Behaviour } from "./term";

const ON_NUMBERS: Readonly<Record<Operator, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
};

const OPPOSITES: Partial<Record<Operator, Operator>> = {
  "+": "-",
  "-": "+",
  "*": "/",
  "/": "*",
  "<<": ">>",
  ">>": "<<",
};

const asMoment = (value: Datum): DateTime | undefined =>
  value instanceof CivilDate ? new DateTime(value) : value instanceof DateTime ? value : undefined;

function temporal(a: Datum, operator: Operator, b: Datum): Datum | undefined {
  const [moment, other, factor] = [asMoment(a), asMoment(b), asNumber(b)];
  if (b instanceof Duration && (operator === "+" || operator === "-")) {
    return (a instanceof Duration ? a : moment)?.plus(operator === "+" ? b : b.negated());
  }
  if (moment && other) return new Duration(moment.instant - other.instant);
  if (!(a instanceof Duration)) return b instanceof Duration && operator === "*" ? temporal(b, operator, a) : undefined;
  if (factor === undefined) return other?.plus(a);
  return operator === "*" ? a.times(factor) : a.dividedBy(factor);
}

function operate(a: Datum, operator: Operator, b: Datum, isWhole = false): Datum | undefined {
  const [left, right] = [asNumber(a), asNumber(b)];
  if (left === undefined || right === undefined) return temporal(a, operator, b);
  const result = ON_NUMBERS[operator](left, right);
  if (!Number.isFinite(result)) return undefined;
  return isWhole ? BigInt(Math.trunc(result)) : Number(result.toPrecision(14));
}

export function arithmetic(operator: Operator): Behaviour {
  const opposite = OPPOSITES[operator];
  return {
    compute: ([a = null, b = null]) => operate(a, operator, b, typeof a === "bigint" && typeof b === "bigint"),
    invert(target, [a = null, b = null], place) {
      const isBackwards = place === 1 && (operator === "-" || operator === "/");
      const wanted = isBackwards
        ? operate(a, operator, target)
        : opposite && operate(target, opposite, place === 0 ? b : a);
      // The column may hold whole numbers only.
      if (typeof wanted === "number") return [wanted, Math.ceil(wanted), Math.floor(wanted)];
      return [wanted ?? target];
    },
  };
}
