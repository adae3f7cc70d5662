import { type Interpreter, isException } from "../../python";
import type { Raised } from "../../values/errors";

const OF_VALUES =
  `TypeError AttributeError ValueError LookupError NameError ArithmeticError AssertionError NotImplementedError OSError`.split(
    " ",
  );
const OF_THE_SITE = /^(NoReverseMatch|NotRegistered)$/;

/** Whether a flaw of the evaluator, or a made-up row, could cause an error as well as a flaw of the page. */
export function mayBeOurs(py: Interpreter, error: Raised): boolean {
  return OF_THE_SITE.test(error.type) || OF_VALUES.some((name) => isException(py, error, name));
}

/** The reason for the gap where such an error is passed over. */
export function passedOver({ type, message }: Raised): string {
  return `this raises ${type}, and the page is traced as if it didn't: ${message.replace(/\.$/, "")}`;
}
