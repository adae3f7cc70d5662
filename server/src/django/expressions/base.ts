import { arithmetic, call as callNode } from "../../orm/expressions/build";
import { identity } from "../../orm/expressions/identity";
import type { Expr, Operator } from "../../orm/expressions/nodes";
import { hasAggregate, hasWindow } from "../../orm/expressions/properties";
import { childrenOf, contains } from "../../orm/expressions/traverse";
import { isCondition, requireType, takesTypeFromName, typeOf } from "../../orm/expressions/types";
import type { FieldType } from "../../orm/schema/field";
import {
  asString,
  Class,
  Instance,
  List,
  nativeClass,
  method,
  NOT_IMPLEMENTED,
  Property,
  property,
  Unknown,
} from "../../python";
import type { Call, Members, NativeFunction, Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { fieldObject } from "../fields/types";
import { asValue } from "./constants";
import { asExpression, isExpression, toExpr } from "./convert";
import { builtInSql } from "./custom/compiler";
import { baseDefinition, ownDefinition } from "./custom/definition";
import { ownParts } from "./custom/parts";
import { lookupMembers } from "./lookups/registration";
import { RESOLVED } from "./lower";
import { classAsOutput, OUTPUT_FAULT } from "./output";
import { assign, copyOf, expressionType, isGiven, make, ownMethod, read } from "./objects";
import { orderByClass } from "./ordering";
import { connectConditions, qOf } from "./q";
import { asArgument } from "./references";
import { fromExpr } from "./show";
import { negationClass } from "./wrappers";
import { newExpression } from "./spelling";

/** Python's name for each operator, Django's connector and ours. */
const OPERATORS: readonly (readonly [method: string, connector: string, operator: Operator])[] = [
  ["add", "+", "+"],
  ["sub", "-", "-"],
  ["mul", "*", "*"],
  ["truediv", "/", "/"],
  ["mod", "%%", "%"],
  ["pow", "^", "**"],
  ["bitand", "&", "&"],
  ["bitor", "|", "|"],
  ["bitxor", "#", "^"],
  ["bitleftshift", "<<", "<<"],
  ["bitrightshift", ">>", ">>"],
];

export function isConditional(dj: Django, value: Value): boolean {
  if (value instanceof Unknown) throw new Undecidable(value.reason);
  if (value instanceof Instance && value.cls.overrides("conditional"))
    return dj.py.isTrue(read(dj, value, "conditional"));
  const node = asExpression(dj.py, value);
  return node !== undefined && isCondition(node);
}

/** Sets `output_field` where one was given. */
export function withOutput(self: Instance, output: Value | undefined, call?: Call): Instance {
  if (output instanceof Class) OUTPUT_FAULT.set(self, classAsOutput(output, call?.spanOf("output_field") ?? self.span));
  return isGiven(output) ? assign(self, { output_field: output }) : self;
}

function combined(dj: Django, left: Value, connector: Value, right: Value, span: Span | undefined): Value {
  return make(combinedClass(dj), { lhs: asValue(dj, left, span), connector, rhs: asValue(dj, right, span) }, span);
}

function operatorMembers(dj: Django): Members {
  const members: Record<string, Value> = {};
  for (const [word, connector] of OPERATORS) {
    const constant = word.replace("true", "").toUpperCase();
    const combining = (reversed: boolean): NativeFunction =>
      ownMethod((self, call) => {
        const args = [call.bind("other")[0], read(dj, self, constant), reversed];
        return dj.py.apply(read(dj, self, "_combine"), call.with(args));
      });
    members[constant] = connector;
    if (word.startsWith("bit")) members[word] = combining(false);
    else Object.assign(members, { [`__${word}__`]: combining(false), [`__r${word}__`]: combining(true) });
  }
  for (const connector of ["AND", "OR", "XOR"] as const) {
    const word = connector.toLowerCase();
    const refuse = (): never => {
      throw new Raised("NotImplementedError", `This operator joins conditions only. For bits, use \`.bit${word}()\`.`);
    };
    members[`__${word}__`] = ownMethod((self, { args: [other = null], span }) =>
      isConditional(dj, self) && isConditional(dj, other)
        ? connectConditions(dj, qOf(dj, [self]), connector, qOf(dj, [other]), span)
        : refuse(),
    );
    members[`__r${word}__`] = ownMethod((_, { args: [other] }) => {
      if (other instanceof Unknown) throw new Undecidable(other.reason);
      return refuse();
    });
  }
  return members;
}

/** What `F` and the expressions proper have in common. */
export const combinableClass = perProject((dj): Class => {
  const ordered = (descending: boolean): NativeFunction =>
    ownMethod((self, call) => {
      const keywords = new Map([...call.keywords, ...(descending ? [["descending", true] as const] : [])]);
      return dj.py.apply(orderByClass(dj), call.with([self, ...call.args], keywords));
    });
  return nativeClass("django.db.models.expressions.Combinable", [], {
    ...operatorMembers(dj),
    __neg__: ownMethod((self, call) => combined(dj, self, "*", -1n, call.span)),
    __invert__: ownMethod((self, call) => make(negationClass(dj), { expression: self }, call.span)),
    _combine: ownMethod((self, call) => {
      const [other, connector, reversed] = call.bind("other", "connector", "reversed");
      const [left, right] = dj.py.isTrue(reversed) ? [other, self] : [self, other];
      return combined(dj, left, connector, right, call.span);
    }),
    __eq__: ownMethod((self, { args: [other = null] }) =>
      isExpression(other) ? identity(toExpr(dj.py, self)) === identity(toExpr(dj.py, other)) : NOT_IMPLEMENTED,
    ),
    asc: ordered(false),
    desc: ordered(true),
    copy: ownMethod((self) => copyOf(self)),
    // Names are bound later, by the compiler.
    resolve_expression: ownMethod((self) => fromExpr(dj.py, toExpr(dj.py, self))),
  });
});

function fieldFor(dj: Django, self: Value, find: (node: Expr) => FieldType | undefined): Value {
  const node = toExpr(dj.py, self);
  if (takesTypeFromName(node)) throw new Undecidable("an expression's type is asked for before its names are known");
  const type = find(node);
  return type ? fieldObject(dj, type) : null;
}

/** A fact about an expression's parts, which an unbound name may hide. */
function fact(dj: Django, holds: (node: Expr) => boolean): Value {
  const find = method((self) => {
    const node = toExpr(dj.py, self);
    if (holds(node)) return true;
    if (contains(node, ({ kind }) => kind === "name")) throw new Undecidable("it depends on what a name refers to");
    return false;
  });
  return new Property(find, null, "cached");
}

export const baseExpressionClass = perProject((dj): Class =>
  expressionType(
    "expressions.BaseExpression",
    [combinableClass(dj)],
    {
      ...lookupMembers(dj),
      window_compatible: false,
      filterable: true,
      is_summary: false,
      empty_result_set_value: NOT_IMPLEMENTED,
      __new__: newExpression(),
      __init__: ownMethod((self, call) => void withOutput(self, call.bind("output_field?")[0])),
      output_field: property(
        (self) => (self instanceof Instance && self.attributes.get("output_field")) || fieldFor(dj, self, requireType),
        (self, output) => {
          if (self instanceof Instance) withOutput(self, output);
        },
      ),
      field: property((self) => dj.py.getAttribute(self, "output_field")),
      _output_field_or_none: property((self) => fieldFor(dj, self, typeOf)),
      _resolve_output_field: ownMethod((self) =>
        fieldFor(dj, self, (node) =>
          typeOf(
            node.kind === "call"
              ? { ...node, output: undefined, definition: baseDefinition(node.definition) }
              : { ...node, output: undefined },
          ),
        ),
      ),
      get_source_expressions: ownMethod(
        (self) => new List(childrenOf(toExpr(dj.py, self)).map((part) => fromExpr(dj.py, part))),
      ),
      conditional: property((self) => isCondition(toExpr(dj.py, self))),
      contains_aggregate: fact(dj, hasAggregate),
      contains_over_clause: fact(dj, hasWindow),
      get_source_fields: ownMethod((self) => {
        const parts = dj.py.iterate(dj.py.callMethod(self, "get_source_expressions"));
        return new List(parts.filter(isGiven).map((part) => fieldFor(dj, part, typeOf)));
      }),
      _parse_expressions: ownMethod(
        (_, call) => new List(call.args.map((each, index) => asArgument(dj, each, call.spanOf(index), false))),
      ),
      resolve_expression: ownMethod((self) => RESOLVED.set(dj.py.callMethod(self, "copy"), true)),
      as_sql: ownMethod((self, call) => builtInSql(dj, self, call)),
    },
    // A class of the project's that extends nothing more specific is a function of its source expressions.
    (self) => {
      const write = (): never => {
        throw new Raised("NotImplementedError", `${self.cls.name} needs an \`as_sql\` method.`, self.span);
      };
      const args = ownParts(dj, self).map((part) => toExpr(dj.py, part));
      const type = self.cls.overrides("get_source_expressions") ? undefined : () => undefined;
      return callNode(ownDefinition(dj, self, { name: "Expression", write, type }), args);
    },
  ),
);

export const expressionClass = perProject((dj): Class =>
  expressionType("expressions.Expression", [baseExpressionClass(dj)], {}),
);

export const combinedClass = perProject((dj): Class =>
  expressionType(
    "expressions.CombinedExpression",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [lhs, connector, rhs, output] = call.bind("lhs", "connector", "rhs", "output_field?");
        withOutput(assign(self, { lhs, connector, rhs }), output, call);
      }),
    },
    (self) => {
      const [left, right] = [toExpr(dj.py, read(dj, self, "lhs")), toExpr(dj.py, read(dj, self, "rhs"))];
      const connector = asString(read(dj, self, "connector"));
      const operator = OPERATORS.find(([, each]) => each === connector)?.[2];
      if (operator) return arithmetic(left, operator, right);
      const type = (node: Expr): never => {
        throw new Raised(
          "FieldError",
          `Django has no rule for the type of \`${connector}\`. Give an \`output_field\`.`,
          node.span,
        );
      };
      const extra = new Map([["arg_joiner", ` ${connector} `]]);
      return callNode({ name: "CombinedExpression", template: "(%(expressions)s)", type }, [left, right], { extra });
    },
  ),
);
