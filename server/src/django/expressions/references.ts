import { call } from "../../orm/expressions/build";
import type { Expr, Name, Outer, Slice as Stretch } from "../../orm/expressions/nodes";
import { sliceOf } from "../../orm/functions/slices";
import { argument } from "../../orm/functions/spelling";
import {
  asBigInt,
  asString,
  type Class,
  Instance,
  optional,
  plain,
  Slice,
  Slot,
  Unknown,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { unmodelled } from "../unmodelled";
import { combinableClass } from "./base";
import { asValue } from "./constants";
import { toExpr } from "./convert";
import { assign, copyOf, expressionType, make, ownMethod, read } from "./objects";
import { checkNotAName } from "./parameters";

const STRETCH = new Slot<readonly Stretch[]>("a slice");

function sliced(reference: Name | Outer, self: Instance): Expr {
  const [slice, ...further] = STRETCH.get(self) ?? [];
  return further.reduce<Expr>(
    (inner, each) => call({ name: "Sliced", bound: (node) => sliceOf(argument(node), each) }, [inner]),
    { ...reference, slice },
  );
}

function stretchOf(subscript: Value): Stretch {
  const isIndex = !(subscript instanceof Slice);
  const start = isIndex ? asBigInt(subscript) : (optional(subscript.start, asBigInt) ?? 0n);
  const stop = isIndex ? start + 1n : optional(subscript.stop, asBigInt);
  const refuse = (problem: string): never => {
    throw new Raised("ValueError", `A slice of a column ${problem}.`);
  };
  if (start < 0n || (stop ?? 0n) < 0n) refuse("can't count from the end");
  if (!isIndex && subscript.step !== null) refuse("can't have a step");
  if (stop && stop < start) refuse("can't end before it starts");
  return { start: start + 1n, length: stop === undefined ? undefined : stop - start };
}

export const fClass = perProject((dj): Class =>
  expressionType(
    "expressions.F",
    [combinableClass(dj)],
    {
      __init__: ownMethod((self, call) => void assign(self, { name: call.bind("name")[0] })),
      __getitem__: ownMethod((self, { args: [subscript = null] }) => {
        return STRETCH.set(copyOf(self), [...(STRETCH.get(self) ?? []), stretchOf(subscript)]);
      }),
      // Code tells an F from other expressions by what it lacks, so all of its attributes are named.
      ...unmodelled("F", ["allowed_default", "deconstruct", "replace_expressions"]),
    },
    (self) => sliced({ kind: "name", name: asString(read(dj, self, "name")) }, self),
    false,
  ),
);

export const outerRefClass = perProject((dj): Class =>
  expressionType("expressions.OuterRef", [fClass(dj)], {}, (self): Expr => {
    const name = read(dj, self, "name");
    const further = name instanceof Instance && name.cls.extends(outerRefClass(dj)) ? toExpr(dj.py, name) : undefined;
    if (further?.kind === "outer") return sliced({ ...further, levels: further.levels + 1 }, self);
    return sliced({ kind: "outer", name: asString(name), levels: 1 }, self);
  }),
);

/** A function's argument as an expression object: a string names a field. */
export function asArgument(dj: Django, value: Value, span: Span | undefined, isSubject: boolean): Value {
  if (typeof plain(value) === "string") return make(fClass(dj), { name: value }, span);
  if (value instanceof Unknown) checkNotAName(dj.py, value, isSubject);
  return asValue(dj, value, span);
}
