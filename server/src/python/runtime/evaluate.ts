import { isStackOverflow, Raised, Undecidable } from "../../values/errors";
import { doubtClass, doubtOverrides } from "../inference/overrides";
import { assumed, restOn } from "../objects/assumptions";
import { TOO_MANY_STEPS } from "../objects/budget";
import type { Call, CallSite } from "../objects/call";
import { Container, Dict, doubtOrder, List, PySet, Tuple } from "../objects/containers";
import { STR, TYPE } from "../objects/types";
import { BoundMethod, Slice, Unknown, UserFunction, type Value } from "../objects/value";
import type { Expression, ExpressionOf, Interpolation, Range } from "../syntax/ast";
import { evaluateArguments } from "./arguments";
import { getAttribute, patchedAttribute } from "./attributes";
import { evaluateConditional, evaluateLogical } from "./branches";
import { chosenEntry } from "./choices";
import { invoke } from "./calls";
import { evaluateComprehension } from "./comprehensions";
import { doubtArguments } from "./possible-writes";
import type { Frame } from "./frame";
import { defineFunction } from "./functions";
import { contentsOf, getItem, mappingOf } from "./items";
import { isLikelyOurs } from "./libraries";
import { binary, compare, truth, unary } from "./operators";
import { converted, format, joined } from "./text";
import { soundsLikeWrite, noteUnreadAttribute } from "./unread";

/** Throws only `Raised`: what can't be decided is an unknown value. */
export function evaluate(node: Expression, frame: Frame): Value {
  if (frame.observer) return frame.observer.observe(node, frame, guarded);
  const ready = frame.ready?.get(node);
  if (ready === undefined) return guarded(node, frame);
  frame.ready?.delete(node);
  return ready;
}

function guarded(node: Expression, frame: Frame): Value {
  try {
    frame.py.spend(1);
    const value = compute(node, frame);
    if (value instanceof Container) restOn(value.assumptions);
    return value;
  } catch (error) {
    if (error instanceof Raised) error.span ??= frame.span(lastLink(node));
    const reason = error instanceof Raised ? frame.py.tracer?.excuse?.(error) : frame.py.reasonFor(error);
    if (reason === undefined) throw error;
    frame.py.tracer?.moveTo(frame.source, lastLink(node));
    frame.py.tracer?.skip(reason, node.kind === "call" && mayHaveWritten(node, frame, reason));
    if (node.kind === "call" && !isStackOverflow(error)) frame.py.evaluation.callFailures.push(reason);
    return frame.unknown(node, reason, { failed: true });
  }
}

/** Whether a call that could not be followed to its end may have gone on to write. */
function mayHaveWritten(node: ExpressionOf<"call">, frame: Frame, reason: string): boolean {
  const name = node.callee.kind === "attribute" ? node.callee.name : node.callee;
  return reason === TOO_MANY_STEPS || soundsLikeWrite(frame.text(name));
}

/** The part of a chain that this node adds. */
function lastLink(node: Expression): Range {
  if (node.kind === "call" && node.callee.kind === "attribute") return { start: node.callee.name.start, end: node.end };
  if (node.kind === "subscript") return node.index;
  return node.kind === "attribute" ? node.name : node;
}

export function siteOf(node: Range, frame: Frame, operand?: Range): CallSite {
  // Every site has the same fields in the same order, so that reading one stays quick.
  return {
    span: frame.span(node),
    nameSpan: undefined,
    text: frame.text(node),
    name: undefined,
    frame,
    argumentSpans: operand && [frame.span(operand)],
    keywordSpans: undefined,
    moreArguments: undefined,
    moreKeywords: undefined,
  };
}

function compute(node: Expression, frame: Frame): Value {
  const { py } = frame;
  switch (node.kind) {
    case "constant":
      return node.value;
    case "name":
      return readName(node, frame);
    case "template": {
      const text = interpolate(node.parts, frame);
      return text instanceof Unknown ? text.derive(frame.text(node), { cls: STR, span: frame.span(node) }) : text;
    }
    case "attribute": {
      const owner = evaluate(node.owner, frame);
      const inferred = owner instanceof Unknown && py.survey ? py.host.inferOwner?.(owner, node, frame) : undefined;
      if (py.survey) doubtOverrides(owner, node.owner, node.name.text, frame);
      py.tracer?.moveTo(frame.source, node.name);
      const patched = patchedAttribute(py, owner, node.name.text);
      const value =
        patched === undefined ? getAttribute(py, inferred ?? owner, frame.mangled(node.name.text)) : patched;
      if (py.tracer && value instanceof Unknown) noteUnreadAttribute(value, py.tracer);
      return value;
    }
    case "subscript": {
      const owner = evaluate(node.owner, frame);
      const index = evaluate(node.index, frame);
      const held = index instanceof Unknown ? chosenEntry(py, owner, index, frame.span(node)) : heldItem(owner, index);
      return held === undefined ? getItem(py, owner, index, siteOf(node, frame, node.index)) : held;
    }
    case "slice": {
      const [start = null, stop = null, step = null] = node.bounds.map((bound) => bound && evaluate(bound, frame));
      return new Slice(start, stop, step);
    }
    case "call":
      return evaluateCall(node, frame);
    case "unary": {
      const operand = evaluate(node.operand, frame);
      if (typeof operand === "boolean" && node.operator === "not") return !operand;
      return unary(py, node.operator, operand, siteOf(node, frame));
    }
    case "binary": {
      const left = evaluate(node.left, frame);
      return binary(py, node.operator, left, evaluate(node.right, frame), siteOf(node, frame));
    }
    case "logical":
      return evaluateLogical(node, frame);
    case "comparison":
      return evaluateComparison(node, frame);
    case "conditional":
      return evaluateConditional(node, frame);
    case "collection":
      return evaluateCollection(node, frame);
    case "dict":
      return evaluateDict(node, frame);
    case "comprehension":
      return evaluateComprehension(node, frame);
    case "lambda":
      return defineFunction(node.definition, frame);
    case "walrus": {
      const value = evaluate(node.value, frame);
      ownerOfStatement(frame).assign(node.name, value);
      return value;
    }
    case "starred":
    case "await":
      return evaluate(node.value, frame);
    case "yield":
      return evaluateYield(node, frame);
    case "unreadable":
      throw new Undecidable(node.reason);
  }
}

/** The commonest subscripts, which need no call. Undefined for all others. */
function heldItem(owner: Value, index: Value): Value | undefined {
  if (typeof index === "string") return owner instanceof Dict ? owner.get(index) : undefined;
  if (typeof index !== "bigint" || !(owner instanceof List || owner instanceof Tuple)) return undefined;
  return owner.more === undefined ? owner.items.at(Number(index)) : undefined;
}

function ownerOfStatement(frame: Frame): Frame {
  return frame.kind === "comprehension" && frame.parent ? ownerOfStatement(frame.parent) : frame;
}

function readName(node: ExpressionOf<"name">, frame: Frame): Value {
  const patched = frame.py.tracer?.patches.get(frame.module.attributes, node.name);
  if (patched !== undefined && (frame.holderOf(node.name) ?? frame.module.attributes) === frame.module.attributes)
    return patched;
  const value = frame.lookup(node.name);
  if (value !== undefined) return value;
  const builtin = node.name === "__class__" ? frame.enclosingClass : frame.py.builtins.get(node.name);
  const doubt = frame.module.incomplete ? `, and ${frame.module.incomplete}` : "";
  return builtin ?? frame.unknown(node, `no value is known for \`${node.name}\`${doubt}`);
}

/** A plain value that a helper computes goes by the helper's call, since another call computes another with the same code. */
function namedAfterCall(result: Value, { span, site }: Call): Value {
  if (!(result instanceof Unknown) || !span) return result;
  const { span: place, cls, tag, parameter, failed } = result.facts;
  const isFromInside = place && (place.file !== span.file || place.start < span.start || place.end > span.end);
  const isComputed = !tag && !parameter && !failed && (!cls || cls.facts.isFrozen) && /[^\w.]/.test(result.text);
  return isFromInside && isComputed ? result.with({ span }, site.text) : result;
}

function isUserCode(callee: Value): boolean {
  return (callee instanceof BoundMethod ? callee.callable : callee) instanceof UserFunction;
}

function evaluateCall(node: ExpressionOf<"call">, frame: Frame): Value {
  const callee = evaluate(node.callee, frame);
  const named = node.callee.kind === "attribute" ? node.callee.name : node.callee;
  const name = "text" in named ? named.text : named.kind === "name" ? named.name : frame.text(named);
  const site = { span: frame.span(node), nameSpan: frame.span(named), name, text: frame.text(node) };
  const call = evaluateArguments(node.args, frame, site);
  const subject = callee === TYPE && node.args[0];
  if (subject && frame.py.survey) doubtClass(call.args[0] ?? null, subject.value, frame);
  const standIn = frame.py.survey?.standIn;
  frame.py.tracer?.moveTo(frame.source, named);
  try {
    return standIn?.(callee, call) ?? namedAfterCall(invoke(callee, call), call);
  } catch (error) {
    const replacement = error instanceof Undecidable ? standIn?.(callee, call, error.message) : undefined;
    if (replacement !== undefined) return replacement;
    if (error instanceof Undecidable && isUserCode(callee)) {
      doubtArguments(call, ` (${error.message})`);
      frame.py.tracer?.skip(error.message, true);
    }
    if (error instanceof Raised && isLikelyOurs(error, frame))
      throw new Undecidable(`\`${site.name}()\` is not followed: it raises ${error.type} inside its package`);
    const self =
      callee instanceof BoundMethod && error instanceof Raised && error.type === "NotImplementedError" && callee.self;
    if (!(self instanceof Unknown)) throw error;
    const method = new Unknown(site.name, `\`${site.name}()\` is left to subclasses`, {
      from: { owner: self, attribute: site.name },
    });
    frame.py.tracer?.skip(method.reason, soundsLikeWrite(site.name));
    return method.derive(site.text, { from: { owner: method, call } });
  }
}

/** The commonest comparisons always have an answer, and so need no place. */
function compareAt(node: Expression, frame: Frame, operator: string, left: Value, right: Value): Value {
  const isSettled =
    operator === "is" || operator === "is not"
      ? !(left instanceof Unknown || right instanceof Unknown)
      : typeof left === "string" && typeof right === "string";
  return compare(frame.py, operator, left, right, isSettled ? undefined : siteOf(node, frame));
}

function evaluateComparison(node: ExpressionOf<"comparison">, frame: Frame): Value {
  let left: Value = null;
  let result: Value = true;
  let unknown: Value | undefined;
  let index = -1;
  for (const operand of node.operands) {
    const right = evaluate(operand, frame);
    const operator = index < 0 ? undefined : node.operators[index];
    index++;
    if (operator) result = compareAt(node, frame, operator, left, right);
    if (result === false) return false;
    if (result instanceof Unknown) unknown = result;
    else if (index < node.operators.length && truth(frame.py, result) === false) return result;
    left = right;
  }
  return unknown ?? result;
}

/** A site's list of routes or of apps is worth having without an item that fails. */
function evaluateItem(node: Expression, frame: Frame): Value {
  const { py } = frame;
  if (frame.kind !== "module" || !frame.isTolerant || !py.modules.readsThrough) return evaluate(node, frame);
  try {
    return evaluate(node, frame);
  } catch (error) {
    return frame.unknown(node, py.reasonFor(error, frame.source, node), { failed: true });
  }
}

function evaluateCollection(node: ExpressionOf<"collection">, frame: Frame): Value {
  let items: Value[] = [];
  let more: Value | undefined;
  for (const item of node.items) {
    const value = evaluateItem(item, frame);
    if (node.type !== "set") doubtOrder(more);
    if (item.kind !== "starred") items.push(value);
    else {
      const spread = contentsOf(frame.py, value);
      items = items.concat(spread.items);
      more ??= spread.more;
    }
  }
  const { type } = node;
  return (type === "list" ? new List(items) : type === "tuple" ? new Tuple(items) : new PySet(items)).withMore(more);
}

function evaluateDict(node: ExpressionOf<"dict">, frame: Frame): Dict {
  const dict = new Dict();
  for (const { key, value } of node.entries) {
    if (key) dict.set(evaluate(key, frame), evaluate(value, frame));
    else {
      const spread = mappingOf(frame.py, evaluate(value, frame));
      for (const entry of spread.entries()) dict.set(...entry);
      dict.overlay(spread.more);
    }
  }
  return dict;
}

function evaluateYield(node: ExpressionOf<"yield">, frame: Frame): Value {
  const value = node.value ? evaluate(node.value, frame) : null;
  if (!frame.onYield) return frame.unknown(node, "it is sent by the generator's caller");
  const { items, more } = node.delegates ? contentsOf(frame.py, value) : { items: [value], more: undefined };
  if (more !== undefined) frame.py.assume(assumed("yieldsOnce", frame.quote(node)));
  for (const item of more === undefined ? items : [...items, more]) frame.onYield(item);
  return null;
}

function interpolate(parts: readonly (string | Interpolation)[], frame: Frame): string | Unknown {
  const pieces = parts.map((part) => {
    if (typeof part === "string") return part;
    const value = converted(frame.py, evaluate(part.value, frame), part.conversion);
    const specification = interpolate(part.format, frame);
    return specification instanceof Unknown ? specification : format(frame.py, value, specification);
  });
  return joined(pieces);
}
