import * as text from "../../../orm/functions/text";
import type { Call, Value } from "../../../python";
import type { Arguments, Place } from "./arguments";
import { functionClass, type FunctionEntry } from "./classes";
import { FUNC } from "./func";
import { asTransform, SUBJECT, twoOrMore, withArity } from "./general";

const PAIR: FunctionEntry = { definition: text.CONCAT_PAIR, bases: FUNC };

function paired(given: Arguments): Call {
  const [parts, extra] = twoOrMore(given).bind("*", "**");
  const output = new Map([["output_field", extra.get("output_field") ?? null]]);
  const chain = parts
    .map((part, index) => given.operand(part, [index, ""]))
    .reduceRight((rest, part) => given.make(functionClass(given.dj, PAIR), [part, rest], output));
  return given.onward([chain], extra);
}

const lengthOrNull = (given: Arguments, length: Value, place: Place): Value =>
  length === null ? given.constant(length, place) : given.atLeast(0, length, place);

function endOfText(given: Arguments): Call {
  const [subject, length, extra] = given.call.bind("expression", "length", "**");
  return given.onward([given.reference(subject, SUBJECT), given.atLeast(1, length, [1, "length"])], extra);
}

function padded(given: Arguments): Call {
  const [subject, length, fill, extra] = given.call.bind("expression", "length", "fill_text?", "**");
  const filler = fill === undefined ? given.constant(" ", [2, "fill_text"]) : given.reference(fill, [2, "fill_text"]);
  return given.onward([given.reference(subject, SUBJECT), lengthOrNull(given, length, [1, "length"]), filler], extra);
}

export const TEXT_FUNCTIONS: readonly FunctionEntry[] = [
  ...text.TEXT_TRANSFORMS.map(asTransform),
  PAIR,
  { definition: text.CONCAT, bases: FUNC, construct: paired },
  ...[text.LEFT, text.RIGHT].map((definition) => ({ definition, bases: FUNC, construct: endOfText })),
  ...[text.LPAD, text.RPAD].map((definition) => ({ definition, bases: FUNC, construct: padded })),
  withArity(text.STR_INDEX, 2n),
  {
    definition: text.REPEAT,
    bases: FUNC,
    construct(given) {
      const [subject, times, extra] = given.call.bind("expression", "number", "**");
      return given.onward([given.reference(subject, SUBJECT), lengthOrNull(given, times, [1, "number"])], extra);
    },
  },
  {
    definition: text.REPLACE,
    bases: FUNC,
    construct(given) {
      const [subject, old, substitute, extra] = given.call.bind("expression", "text", "replacement?", "**");
      const place: Place = [2, "replacement"];
      const last = substitute === undefined ? given.constant("", place) : given.reference(substitute, place);
      return given.onward([given.reference(subject, SUBJECT), given.reference(old, [1, "text"]), last], extra);
    },
  },
  {
    definition: text.SUBSTR,
    bases: FUNC,
    construct(given) {
      const [subject, start, length = null, extra] = given.call.bind("expression", "pos", "length?", "**");
      const rest = length === null ? [] : [given.reference(length, [2, "length"])];
      return given.onward([given.reference(subject, SUBJECT), given.atLeast(1, start, [1, "pos"]), ...rest], extra);
    },
  },
];
