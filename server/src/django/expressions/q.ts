import { q } from "../../orm/expressions/build";
import { identity } from "../../orm/expressions/identity";
import type { Connector, Expr } from "../../orm/expressions/nodes";
import {
  type Call,
  type Class,
  classMethod,
  Instance,
  List,
  type NativeFunction,
  NOT_IMPLEMENTED,
  plain,
  Tuple,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { checkCondition } from "./check";
import { fromExpr, isConditional, KEYWORD_PLACES, sortedKeywords, toChild, toExpr } from "./convert";
import { assign, copyOf, expressionType, make, ownMethod, read } from "./objects";

const CONNECTORS: readonly Connector[] = ["AND", "OR", "XOR"];

function toConnector(given: Value | undefined, span?: Span): Connector {
  if (given instanceof Unknown) throw new Undecidable(given.reason);
  const connector = CONNECTORS.find((each) => each === plain(given ?? "AND"));
  if (!connector) throw new Raised("ValueError", "A Q's connector is Q.AND, Q.OR or Q.XOR.", span);
  return connector;
}

export const isQ = (dj: Django, value: Value): value is Instance =>
  value instanceof Instance && value.cls.extends(qClass(dj));

export const childrenOfQ = (dj: Django, self: Instance): readonly Value[] => dj.py.iterate(read(dj, self, "children"));

export function qOf(dj: Django, children: readonly Value[], span?: Span): Instance {
  return make(qClass(dj), { children: new List([...children]), connector: "AND", negated: false }, span);
}

/** Each `name=value` as the pair that a Q keeps. */
export function pairsOf(call: Call, keywords: ReadonlyMap<string, Value>): Value[] {
  return sortedKeywords(keywords).map(([path, value]) => {
    const pair = new Tuple([path, value]);
    KEYWORD_PLACES.set(pair, { name: call.keywordSpan(path), whole: call.spanOf(path) });
    return pair;
  });
}

/** What joins a list of children: the addition itself, or its own children where brackets would change nothing. */
function spread(dj: Django, addition: Value, connector: Connector): readonly Value[] {
  if (!isQ(dj, addition) || dj.py.isTrue(read(dj, addition, "negated"))) return [addition];
  const children = childrenOfQ(dj, addition);
  return children.length === 1 || read(dj, addition, "connector") === connector ? children : [addition];
}

export function connectConditions(dj: Django, left: Instance, connector: Connector, right: Value, span?: Span): Value {
  if (!isConditional(dj, right)) {
    throw new Raised("TypeError", `A Q can be joined with a condition only, not with a ${typeOf(right).name}.`, span);
  }
  if (childrenOfQ(dj, left).length === 0) return dj.py.callMethod(right, "copy");
  if (isQ(dj, right) && childrenOfQ(dj, right).length === 0) return copyOf(left);
  const children = new List([left, right].flatMap((side) => spread(dj, side, connector)));
  return make(left.cls, { children, connector, negated: false }, span);
}

function add(dj: Django, self: Instance, call: Call): Value {
  const [addition, given] = call.bind("data", "conn_type");
  const connector = toConnector(given, call.spanOf(1));
  const isSame = read(dj, self, "connector") === connector;
  const children = isSame ? [...childrenOfQ(dj, self), ...spread(dj, addition, connector)] : [copyOf(self), addition];
  assign(self, { children: new List(children), connector });
  return isSame && children.at(-1) !== addition ? self : addition;
}

export const qClass = perProject((dj): Class => {
  const joining = (connector: Connector): NativeFunction =>
    ownMethod((self, { args: [other = null], span }) => connectConditions(dj, self, connector, other, span));
  const negate = (self: Instance): Instance => assign(self, { negated: !dj.py.isTrue(read(dj, self, "negated")) });
  return expressionType(
    "query_utils.Q",
    [],
    {
      ...{ AND: "AND", OR: "OR", XOR: "XOR", default: "AND", conditional: true },
      __init__: ownMethod((self, call) => {
        const [args, connector, negated = false, keywords] = call.bind("*", "_connector?", "_negated?", "**");
        const children = new List([...args, ...pairsOf(call, keywords)]);
        assign(self, { children, connector: toConnector(connector, call.spanOf("_connector")), negated });
      }),
      create: classMethod((cls, call) => {
        const [given, connector, negated = false] = call.bind("children?", "connector?", "negated?");
        const children = new List(given ? [...dj.py.iterate(given)] : []);
        return make(cls, { children, connector: toConnector(connector), negated }, call.span);
      }),
      __and__: joining("AND"),
      __or__: joining("OR"),
      __xor__: joining("XOR"),
      __invert__: ownMethod((self, call) => negate(copyOf(self, call.span))),
      __len__: ownMethod((self) => BigInt(childrenOfQ(dj, self).length)),
      __eq__: ownMethod((self, { args: [other = null] }) =>
        isQ(dj, other) ? identity(toExpr(dj.py, self)) === identity(toExpr(dj.py, other)) : NOT_IMPLEMENTED,
      ),
      add: ownMethod((self, call) => add(dj, self, call)),
      negate: ownMethod((self) => void negate(self)),
      copy: ownMethod((self) => copyOf(self)),
      check: ownMethod((self, call) => checkCondition(call, toExpr(dj.py, self))),
      resolve_expression: ownMethod((self) => fromExpr(dj.py, toExpr(dj.py, self))),
    },
    (self): Expr => {
      const children = childrenOfQ(dj, self).map((child) => toChild(dj.py, child, self.span));
      return q(children, toConnector(read(dj, self, "connector")), dj.py.isTrue(read(dj, self, "negated")));
    },
  );
});
