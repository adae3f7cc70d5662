import { type Call, type Class, INT, plain, STR, Unknown, type Value } from "../../../python";
import { Decimal } from "../../../values/decimal";
import { Raised } from "../../../values/errors";
import type { Django } from "../../context";
import { asValue } from "../constants";
import { isExpression } from "../convert";
import { asArgument } from "../references";

/** Where a parameter may have been given: its position and its name. */
export type Place = readonly [position: number, name: string];

export const SUBJECT: Place = [0, "expression"];

const presumed = (cls: Class, value: Value): Value =>
  value instanceof Unknown && !value.cls ? value.with({ cls }) : value;

/** The call of a function's constructor, with ways to check its arguments and to pass them on with their places. */
export class Arguments {
  constructor(
    readonly dj: Django,
    readonly call: Call,
  ) {}

  /** A string names a field. */
  reference(value: Value, place: Place): Value {
    return asArgument(this.dj, value, this.call.spanOf(...place), place[0] === 0);
  }

  /** As `reference`, for one of several parts, any of which may as well be a constant. */
  operand(value: Value, place: Place): Value {
    return asArgument(this.dj, value, this.call.spanOf(...place), false);
  }

  /** A string is a value. */
  constant(value: Value, place: Place): Value {
    return asValue(this.dj, value, this.call.spanOf(...place));
  }

  /** As `constant`, where a value that isn't known can only be text. */
  text(value: Value, place: Place): Value {
    return this.constant(presumed(STR, value), place);
  }

  /** A count or a position. An expression isn't checked, since only the database knows its value. */
  atLeast(least: number, value: Value, place: Place): Value {
    if (value instanceof Unknown || isExpression(value)) return this.constant(presumed(INT, value), place);
    const given = plain(value);
    const number = given instanceof Decimal ? given.toNumber() : given;
    if (typeof number !== "bigint" && typeof number !== "number" && typeof number !== "boolean") {
      throw this.refusal("TypeError", `takes a number as \`${place[1]}\``, place);
    }
    if (Number(number) < least) throw this.refusal("ValueError", `needs \`${place[1]}\` to be ${least} or more`, place);
    return this.constant(value, place);
  }

  refusal(exception: string, problem: string, place?: Place): Raised {
    const { message, span } = this.call.mistake(problem);
    return new Raised(exception, message, place ? this.call.spanOf(...place) : span);
  }

  /** The arguments for the base class. */
  onward(args: readonly Value[], keywords?: ReadonlyMap<string, Value>): Call {
    return this.call.with(args, keywords);
  }

  /** A part of the function that is a function of its own. */
  make(cls: Class, args: readonly Value[], keywords?: ReadonlyMap<string, Value>): Value {
    return this.dj.py.apply(cls, this.onward(args, keywords));
  }
}
