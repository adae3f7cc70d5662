import { keyword, q } from "../../orm/expressions/build";
import { type Expr, isExpr, type Operand, type Q } from "../../orm/expressions/nodes";
import { isCondition } from "../../orm/expressions/types";
import { Placeholder } from "../../orm/placeholder";
import { checkSize } from "../../orm/query/size";
import {
  asString,
  assumed,
  type Call,
  Class,
  Container,
  Dict,
  Instance,
  type Interpreter,
  List,
  plain,
  Sequence,
  typeOf,
  Tuple,
  Unknown,
  type Value,
} from "../../python";
import type { Datum } from "../../values/datum";
import { blaming, Raised, Undecidable } from "../../values/errors";
import { extended } from "../../values/extended";
import type { Span } from "../../values/span";
import { type Django, djangoOf } from "../context";
import { DATUM, fromParam } from "../convert";
import { instanceOperand } from "../instances/operand";
import { queryOf } from "../query/state";
import { usedInQuery } from "../utils/lazy";
import { loweringOf, read } from "./objects";
import { paramOf, typedParamOf } from "./parameters";

const STEPS_TO_LOWER = 5;

/** Whether Python would find `resolve_expression` on it. */
export function isExpression(value: Value): boolean {
  if (!(value instanceof Instance)) return false;
  return queryOf(value) !== undefined || value.cls.ownerOf("resolve_expression") !== undefined;
}

/** Undefined for a plain value. `span` is used where the object doesn't know its own place. */
export function asExpression(py: Interpreter, given: Value, span?: Span): Expr | undefined {
  const value = usedInQuery(given);
  const query = queryOf(value);
  if (query) {
    checkSize(query);
    return { kind: "subquery", form: "queryset", query, span };
  }
  if (value instanceof Unknown && value.cls && loweringOf(value.cls)) throw new Undecidable(value.reason);
  if (!(value instanceof Instance) || !isExpression(value)) return undefined;
  // Parts can be shared, so an expression may be far larger than the steps that made it.
  py.spend(STEPS_TO_LOWER);
  const node = blaming(value.span ?? span, () => djangoOf(py).hooks.lowerExpression(value));
  return node.span || !span ? node : { ...node, span };
}

/** A string is a value. */
export function toExpr(py: Interpreter, value: Value, span?: Span): Expr {
  return asExpression(py, value, span) ?? { kind: "value", value: typedParamOf(djangoOf(py), value), span };
}

function isCollection(value: Value): boolean {
  if (value instanceof Container) return !(value instanceof Dict);
  const isObject = value instanceof Class || (value instanceof Instance && DATUM.get(value) === undefined);
  return isObject && typeOf(value).ownerOf("__iter__") !== undefined;
}

/** The right side of a lookup. */
export function toOperand(py: Interpreter, written: Value, span?: Span): Operand {
  const given = usedInQuery(written);
  const expression = asExpression(py, given, span);
  if (expression) return expression;
  const instance = instanceOperand(py, given);
  if (instance) return { ...instance, span };
  const value = plain(given);
  if (!isCollection(value)) return { kind: "plain", value: paramOf(djangoOf(py), value), span };

  py.spend(1);
  const { items, more } = py.contents(value);
  const { provenance } = more instanceof Unknown && more.facts.tag instanceof Placeholder ? more.facts.tag : {};
  if (items.length === 0 && provenance?.kind === "result" && provenance.ofEveryRow) {
    py.assume(assumed("fetchedList", provenance.ofEveryRow.name));
    return { kind: "plain", value: provenance.ofEveryRow, span };
  }
  const operands = items.map((item) => toOperand(py, item, span));
  if (more !== undefined) {
    py.assume(assumed("oneItemStandsIn", more instanceof Unknown ? more.text : "…"));
    operands.push(toOperand(py, more, span));
  }
  const data = operands.flatMap((each): Datum[] =>
    !isExpr(each) && each.kind === "plain" && !(each.value instanceof Placeholder) ? [each.value] : [],
  );
  const hasSingles = items.length > 0 && items.every((item) => isSingle(plain(item)));
  const singles = hasSingles ? "its items" : isSingle(value) && "itself";
  return data.length === operands.length
    ? { kind: "plain", value: data, span, ...(singles && { singles }) }
    : { kind: "items", items: operands, span };
}

const isSingle = (value: Value): boolean => value instanceof Tuple && value.items.length === 1;

/** Where a `name=value` of a Q was written. */
export const KEYWORD_PLACES = new WeakMap<Sequence, { readonly name?: Span; readonly whole?: Span }>();

function toKeyword(py: Interpreter, path: string, value: Value, name?: Span, whole?: Span): Expr {
  // A related manager, which writes no keyword, has shown that its owner is there.
  if (name && value instanceof Unknown && py.mayBeNone(value)) py.assume(assumed("knownNotNone", value.text));
  const operand = blaming(whole, () => toOperand(py, value, whole));
  return extended(keyword(path, operand), { span: name });
}

/** One of a Q's children: an expression, or a pair of a path and a value. */
export function toChild(py: Interpreter, child: Value, span?: Span): Expr {
  const expression = asExpression(py, child, span);
  if (expression) return expression;
  if (child instanceof Unknown) throw new Undecidable(child.reason);
  const [path, value, ...rest] = child instanceof Sequence ? py.iterate(child) : [];
  if (child instanceof Sequence && path !== undefined && value !== undefined && rest.length === 0) {
    const place = KEYWORD_PLACES.get(child);
    return toKeyword(py, asString(path), value, place?.name ?? span, place?.whole ?? span);
  }
  if (typeOf(child).unreadBase) throw new Undecidable(`a base class of ${typeOf(child).name} could not be read`);
  if (child instanceof Dict) throw new Raised("FieldError", "A dict of lookups has to be unpacked with `**`.", span);
  const exception = child instanceof Sequence || typeof plain(child) === "string" ? "ValueError" : "TypeError";
  const message = `A condition is a Q, a boolean expression or \`field=value\`, not a ${typeOf(child).name}.`;
  throw new Raised(exception, message, span);
}

/** In the order of their names, which decides the order of the SQL. */
export function sortedKeywords(keywords: ReadonlyMap<string, Value>): [string, Value][] {
  return [...keywords].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** The arguments of `filter()` or `exclude()`. */
export function toCondition(call: Call): Q {
  const { py } = call;
  const [args, keywords] = call.bind("*", "**");
  const reserved = ["_connector", "_negated"].find((each) => keywords.has(each));
  if (reserved) throw call.mistake(`doesn't take \`${reserved}\`. Only Q() does`, reserved);
  const children = [
    ...args.map((child, index) => toChild(py, child, call.spanOf(index))),
    ...sortedKeywords(keywords).map(([path, value]) =>
      toKeyword(py, path, value, call.keywordSpan(path), call.spanOf(path)),
    ),
  ];
  return extended(q(children), { span: call.span });
}

/** A node as a Python object. */
export function fromExpr(py: Interpreter, node: Expr): Instance {
  return djangoOf(py).hooks.showExpression(node);
}

export function fromOperand(dj: Django, operand: Operand): Value {
  if (isExpr(operand)) return fromExpr(dj.py, operand);
  if (operand.kind === "items") return new List(operand.items.map((item) => fromOperand(dj, item)));
  return fromParam(dj, operand.kind === "plain" ? operand.value : operand.read(operand.model.pk));
}

export function isConditional(dj: Django, value: Value): boolean {
  if (value instanceof Unknown) throw new Undecidable(value.reason);
  if (value instanceof Instance && value.cls.overrides("conditional"))
    return dj.py.isTrue(read(dj, value, "conditional"));
  const node = asExpression(dj.py, value);
  return node !== undefined && isCondition(node);
}
