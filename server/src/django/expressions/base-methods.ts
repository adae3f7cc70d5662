import { call as callNode } from "../../orm/expressions/build";
import { identity } from "../../orm/expressions/identity";
import type { Expr } from "../../orm/expressions/nodes";
import { hasAggregate, hasWindow } from "../../orm/expressions/properties";
import { childrenOf, contains } from "../../orm/expressions/traverse";
import { isCondition, requireType, takesTypeFromName, typeOf } from "../../orm/expressions/types";
import type { FieldType } from "../../orm/schema/field";
import {
  Instance,
  List,
  type Members,
  method,
  type NativeFunction,
  NOT_IMPLEMENTED,
  Property,
  property,
  Unknown,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import { fieldObject } from "../fields/types";
import { combinedClass, OPERATORS } from "./arithmetic";
import { baseExpressionClass, combinableClass, withOutput } from "./base";
import { asValue } from "./constants";
import { fromExpr, isConditional, isExpression, toExpr } from "./convert";
import { builtInSql } from "./custom/compiler";
import { baseDefinition, ownDefinition } from "./custom/definition";
import { ownParts } from "./custom/parts";
import { lookupMembers } from "./lookups/registration";
import { copyOf, isGiven, make, ownMethod, read, RESOLVED, setLowering } from "./objects";
import { orderByClass } from "./ordering";
import { connectConditions, qOf } from "./q";
import { asArgument } from "./references";
import { newExpression } from "./spelling";
import { negationClass } from "./wrappers";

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

function combinableMembers(dj: Django): Members {
  const ordered = (descending: boolean): NativeFunction =>
    ownMethod((self, call) => {
      const keywords = new Map([...call.keywords, ...(descending ? [["descending", true] as const] : [])]);
      return dj.py.apply(orderByClass(dj), call.with([self, ...call.args], keywords));
    });
  return {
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
  };
}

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

function baseMembers(dj: Django): Members {
  return {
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
  };
}

/** A class of the project's that extends nothing more specific is a function of its source expressions. */
function lowerOwnExpression(dj: Django, self: Instance): Expr {
  const write = (): never => {
    throw new Raised("NotImplementedError", `${self.cls.name} needs an \`as_sql\` method.`, self.span);
  };
  const args = ownParts(dj, self).map((part) => toExpr(dj.py, part));
  const type = self.cls.overrides("get_source_expressions") ? undefined : () => undefined;
  return callNode(ownDefinition(dj, self, { name: "Expression", write, type }), args);
}

/** The base classes' methods make objects of their subclasses, so they are added once all can be named. */
export function defineBaseMethods(dj: Django): void {
  combinableClass(dj).define(combinableMembers(dj));
  baseExpressionClass(dj).define(baseMembers(dj));
  setLowering(baseExpressionClass(dj), (self) => lowerOwnExpression(dj, self));
}
