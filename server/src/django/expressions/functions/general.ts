import type { FunctionDefinition } from "../../../orm/expressions/function";
import { CAST, COALESCE, COLLATE, GREATEST, LEAST, NULL_IF } from "../../../orm/functions/comparison";
import { JSON_ARRAY, JSON_OBJECT } from "../../../orm/functions/json";
import { MATH_OF_TWO, MATH_TRANSFORMS, PI, RANDOM, ROUND } from "../../../orm/functions/math";
import { FIRST_VALUE, LAG, LAST_VALUE, LEAD, NTH_VALUE, NTILE, RANKINGS } from "../../../orm/functions/window";
import { asString, assumed, type Call, Class, type Members, Unknown, type Value } from "../../../python";
import { isExpression } from "../convert";
import { assign } from "../objects";
import { classAsOutput } from "../output";
import type { Arguments, Place } from "./arguments";
import type { FunctionEntry } from "./classes";
import { FUNC, TRANSFORM } from "./func";

export const SUBJECT: Place = [0, "expression"];

export function withArity(definition: FunctionDefinition, arity: bigint, members?: Members): FunctionEntry {
  return { definition, bases: FUNC, members: { arity, ...members } };
}

/** It can be registered under its own name in lower case. */
export function asTransform(definition: FunctionDefinition): FunctionEntry {
  return { definition, bases: TRANSFORM, members: { lookup_name: definition.name.toLowerCase() } };
}

export function twoOrMore(given: Arguments): Call {
  if (given.call.bind("*", "**")[0].length < 2) throw given.refusal("ValueError", "needs two or more expressions");
  return given.call;
}

export const COMPARISON_FUNCTIONS: readonly FunctionEntry[] = [
  ...[COALESCE, GREATEST, LEAST].map((definition) => ({ definition, bases: FUNC, construct: twoOrMore })),
  withArity(NULL_IF, 2n),
  {
    definition: CAST,
    bases: FUNC,
    construct(given) {
      const [subject, output] = given.call.bind("expression", "output_field");
      if (output instanceof Class) throw classAsOutput(output, given.call.spanOf(1, "output_field"));
      return given.onward([given.reference(subject, SUBJECT)], new Map([["output_field", output]]));
    },
  },
  {
    definition: COLLATE,
    bases: FUNC,
    word: "collation",
    construct(given, self) {
      const [subject, collation] = given.call.bind("expression", "collation");
      if (collation === null || !/^[\p{L}\p{N}_-]+$/u.test(asString(collation))) {
        throw given.refusal("ValueError", "takes a collation's name of letters, digits, `_` and `-`", [1, "collation"]);
      }
      assign(self, { collation });
      return given.onward([given.reference(subject, SUBJECT)]);
    },
  },
];

export const MATH_FUNCTIONS: readonly FunctionEntry[] = [
  ...MATH_TRANSFORMS.map(asTransform),
  ...MATH_OF_TWO.map((definition) => withArity(definition, 2n)),
  withArity(PI, 0n),
  withArity(RANDOM, 0n),
  {
    definition: ROUND,
    bases: TRANSFORM,
    members: { lookup_name: "round", arity: null },
    construct(given) {
      const [subject, places = 0n, extra] = given.call.bind("expression", "precision?", "**");
      return given.onward([given.reference(subject, SUBJECT), given.reference(places, [1, "precision"])], extra);
    },
  },
];

export const JSON_FUNCTIONS: readonly FunctionEntry[] = [
  { definition: JSON_ARRAY, bases: FUNC },
  {
    definition: JSON_OBJECT,
    bases: FUNC,
    construct(given) {
      const pairs = [...given.call.bind("**")[0]];
      return given.onward(
        pairs.flatMap(([key, item]) => [given.constant(key, [1, key]), given.reference(item, [1, key])]),
      );
    },
  },
];

const WINDOWED: Members = { window_compatible: true };

/** These have to be numbers when the query is built, so an expression won't do. */
function positive(given: Arguments, value: Value, place: Place): Value {
  if (isExpression(value))
    throw given.refusal("TypeError", `takes a number as \`${place[1]}\`, not an expression`, place);
  return given.atLeast(1, value, place);
}

function rowAndDistance(given: Arguments, subject: Value, distance: Value, name: string): Value[] {
  if (subject === null) throw given.refusal("ValueError", "needs an expression", SUBJECT);
  if (distance === null) throw given.refusal("ValueError", `needs \`${name}\` to be 1 or more`, [1, name]);
  return [given.reference(subject, SUBJECT), positive(given, distance, [1, name])];
}

function neighbour(given: Arguments): Call {
  const [subject, offset = 1n, fallback = null, extra] = given.call.bind("expression", "offset?", "default?", "**");
  if (fallback instanceof Unknown) given.dj.py.assume(assumed("notNone", fallback.text));
  const rest = fallback === null ? [] : [given.reference(fallback, [2, "default"])];
  return given.onward([...rowAndDistance(given, subject, offset, "offset"), ...rest], extra);
}

export const WINDOW_FUNCTIONS: readonly FunctionEntry[] = [
  ...RANKINGS.map((definition) => ({ definition, bases: FUNC, members: WINDOWED })),
  withArity(FIRST_VALUE, 1n, WINDOWED),
  withArity(LAST_VALUE, 1n, WINDOWED),
  ...[LAG, LEAD].map((definition) => ({ definition, bases: FUNC, members: WINDOWED, construct: neighbour })),
  {
    definition: NTH_VALUE,
    bases: FUNC,
    members: WINDOWED,
    construct(given) {
      const [subject, nth = 1n, extra] = given.call.bind("expression", "nth?", "**");
      return given.onward(rowAndDistance(given, subject, nth, "nth"), extra);
    },
  },
  {
    definition: NTILE,
    bases: FUNC,
    members: WINDOWED,
    construct(given) {
      const [buckets = 1n, extra] = given.call.bind("num_buckets?", "**");
      return given.onward([positive(given, buckets, [0, "num_buckets"])], extra);
    },
  },
];
