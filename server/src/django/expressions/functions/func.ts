import { call as callNode } from "../../../orm/expressions/build";
import type { FunctionDefinition } from "../../../orm/expressions/function";
import type { Call as CallNode, Expr } from "../../../orm/expressions/nodes";
import type { Zone } from "../../../values/zone";
import { asString, type Call, type Class, Dict, type Instance, List, optional, plain, property } from "../../../python";
import { TimeZone, unexpected, type Value } from "../../../python";
import { Undecidable } from "../../../values/errors";
import { type Django, perProject } from "../../context";
import { expressionClass, withOutput } from "../base";
import { toExpr } from "../convert";
import { ownDefinition } from "../custom/definition";
import { applyTransform, registrationMembers } from "../lookups/registration";
import { assign, copyOf, expressionType, hasOwnMethod, ownMethod, read } from "../objects";
import { asArgument } from "../references";
import { templateValues } from "../templates";
import { describeFunction, functionEntry } from "./classes";
import { numericMixin } from "./mixins";

/** A function that names none is written with Python's word for nothing. */
export const nameless = (name: string): FunctionDefinition => ({ name, sqlName: "None" });

function construct(dj: Django, self: Instance, call: Call): undefined {
  const [given, output, extra] = call.bind("*", "output_field?", "**");
  const arity = plain(read(dj, self, "arity"));
  if (typeof arity === "bigint" && Number(arity) !== given.length) {
    const problem = `takes ${arity} ${arity === 1n ? "expression" : "expressions"}, not ${given.length}`;
    throw call.mistake(problem, given.length > arity ? Number(arity) : undefined);
  }
  const parts = given.map((each, index) => asArgument(dj, each, call.spanOf(index), index === 0));
  withOutput(assign(self, { source_expressions: new List(parts), extra: new Dict(extra) }), output, call);
}

function toZone(value: Value): Zone {
  if (!(value instanceof TimeZone)) throw unexpected(value, "a time zone");
  return value.zone;
}

export const sourcesOf = (dj: Django, self: Instance): readonly Value[] =>
  dj.py.iterate(read(dj, self, "source_expressions"));

export function lowerFunction(dj: Django, self: Instance): CallNode {
  const { cls } = self;
  const entry = functionEntry(cls);
  if (!entry || hasOwnMethod(cls, "get_source_expressions")) {
    throw new Undecidable(`${cls.name} keeps its arguments in a way of its own`);
  }
  const builtIn = cls.mro.find((each) => each.facts.isNative && functionEntry(each) === entry);
  const usual = (name: string): string | undefined => optional(builtIn?.lookup(name), asString);
  const subclasses = cls.mro.filter((each) => !each.facts.isNative).map((each) => each.dottedName);
  const isBilateral = dj.py.isTrue(read(dj, self, "bilateral"));
  const args = sourcesOf(dj, self).map((each) => toExpr(dj.py, each));
  return callNode(ownDefinition(dj, self, entry.definition), args, {
    extra: templateValues(dj, self, {
      function: usual("function"),
      template: usual("template"),
      arg_joiner: usual("arg_joiner"),
    }),
    subclasses: subclasses.length > 0 ? subclasses : undefined,
    bilateral: isBilateral ? (operand: Expr) => applyTransform(dj, cls, operand) : undefined,
    oneSided: !cls.extends(transformClass(dj)) || undefined,
    word: entry.word === undefined ? undefined : optional(read(dj, self, entry.word), asString),
    zone: builtIn?.ownerOf("tzinfo") && optional(read(dj, self, "tzinfo"), toZone),
  });
}

export const funcClass = perProject((dj): Class => {
  const cls = expressionType(
    "expressions.Func",
    [numericMixin(dj), expressionClass(dj)],
    {
      function: null,
      template: "%(function)s(%(expressions)s)",
      arg_joiner: ", ",
      arity: null,
      __init__: ownMethod((self, call) => construct(dj, self, call)),
      get_source_expressions: ownMethod((self) => read(dj, self, "source_expressions")),
      set_source_expressions: ownMethod(
        (self, call) => void assign(self, { source_expressions: call.bind("exprs")[0] }),
      ),
      copy: ownMethod((self) =>
        assign(copyOf(self), {
          source_expressions: new List([...sourcesOf(dj, self)]),
          extra: dj.py.callMethod(read(dj, self, "extra"), "copy"),
        }),
      ),
    },
    (self) => lowerFunction(dj, self),
  );
  return describeFunction(cls, { definition: nameless("Func"), bases: () => [] });
});

export const transformClass = perProject((dj): Class => {
  const cls = expressionType("lookups.Transform", [funcClass(dj)], {
    ...registrationMembers(dj),
    arity: 1n,
    bilateral: false,
    lhs: property((self) => dj.py.iterate(dj.py.getAttribute(self, "source_expressions"))[0] ?? null),
  });
  return describeFunction(cls, { definition: nameless("Transform"), bases: () => [] });
});

export const FUNC = (dj: Django): Class[] => [funcClass(dj)];
export const TRANSFORM = (dj: Django): Class[] => [transformClass(dj)];
