import type { Declaration, Parameter } from "../../../orm/functions/declaration";
import { assumed, type Call, Unknown, type Value } from "../../../python";
import { fromParam } from "../../convert";
import { isExpression } from "../convert";
import type { Arguments, Place } from "./arguments";
import type { FunctionEntry } from "./classes";

export function twoOrMore(given: Arguments): Call {
  if (given.call.bind("*", "**")[0].length < 2) throw given.refusal("ValueError", "needs two or more expressions");
  return given.call;
}

/** The expression for one parameter. Undefined where it is left out of the SQL. */
function expressionFor(given: Arguments, parameter: Parameter, position: number, value?: Value): Value | undefined {
  const { name, least, none } = parameter;
  const place: Place = [position, name];
  if (none === "omitted" && (value ?? null) === null) return undefined;
  if (none === "omitted" && value instanceof Unknown) given.dj.py.assume(assumed("notNone", value.text));
  if (value === undefined) return given.constant(fromParam(given.dj, parameter.default ?? null), place);
  if (value === null && none === "refused") {
    throw given.refusal(
      "ValueError",
      least ? `needs \`${name}\` to be ${least} or more` : "needs an expression",
      place,
    );
  }
  if (parameter.isLiteral && isExpression(value)) {
    throw given.refusal("TypeError", `takes a number as \`${name}\`, not an expression`, place);
  }
  if (least !== undefined && !(value === null && none === "null")) return given.atLeast(least, value, place);
  return parameter.isOperand ? given.operand(value, place) : given.reference(value, place);
}

function bindParameters(given: Arguments, parameters: readonly Parameter[]): Call {
  const names = parameters.map(
    (each) => each.name + (each.default !== undefined || each.none === "omitted" ? "?" : ""),
  );
  const bound: readonly unknown[] = given.call.bind(...names, "**");
  const values = bound.slice(0, -1) as (Value | undefined)[];
  const args = parameters.map((parameter, position) => expressionFor(given, parameter, position, values[position]));
  return given.onward(
    args.filter((each) => each !== undefined),
    bound.at(-1) as Map<string, Value>,
  );
}

/** The `__init__` that a declaration's `takes` stands for. Undefined where that of its base class will do. */
export function constructorOf({ takes }: Declaration): FunctionEntry["construct"] {
  if (takes === "twoOrMore") return twoOrMore;
  return typeof takes === "object" ? (given) => bindParameters(given, takes) : undefined;
}
