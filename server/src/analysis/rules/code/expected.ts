import type { Range, Statement } from "../../../python";
import { type Code, encloses } from "./code";

const EXPECTS = /assertRaises|assert_raises|raises\(|suppress\(/;
/** A test that runs only on some databases or versions, or is known to fail. */
const SKIPS = /\b(skip|xfail|expectedFailure)/;

/** Whether the code around a place is written to see an exception there. With `type`, that one. */
export function expectsException(code: Code, place: Range, type?: string): boolean {
  const expects = (statement: Statement): boolean => {
    if (statement.kind === "with") return statement.items.some(({ manager }) => EXPECTS.test(code.text(manager)));
    if (statement.kind === "function" || statement.kind === "class")
      return statement.decorators.some((decorator) => SKIPS.test(code.text(decorator)));
    if (statement.kind === "expression") return EXPECTS.test(code.text(statement));
    if (statement.kind !== "try" || !statement.body.some((each) => encloses(each, place))) return false;
    const names = statement.handlers.flatMap((handler) => (handler.type ? code.text(handler.type).split(/\W+/) : []));
    return type === undefined ? statement.body.length === 1 && names.length > 0 : names.includes(type);
  };
  return code.statementsAround(place).some(expects);
}
