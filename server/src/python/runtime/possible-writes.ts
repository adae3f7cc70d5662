import { assumed, merge, type Assumptions } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { Container, Dict, Sequence, Tuple } from "../objects/containers";
import { PyObject } from "../objects/object";
import { Holder, Instance, isScalar, Module, Unknown, UserFunction, type Value } from "../objects/value";
import type { Block, Expression, FunctionDefinition, Statement } from "../syntax/ast";
import {
  covers,
  expressionsOf,
  namesBoundBy,
  partsOf,
  receiverOf,
  sharesScope,
  statementsIn,
  targetsOf,
} from "../syntax/walk";
import type { Frame } from "./frame";

const CHANGING_METHODS = /^(add|negate|(add|set|clear)_\w+)$/;
const TAKING_METHODS = /^(pop|popitem|popleft|setdefault)$/;
const MAX_DOUBTED_PARTS = 200;

/** What a block that didn't run would have changed has its present value only under the assumptions. */
export function qualifyWrites(block: Block, assumptions: Assumptions, frame: Frame): void {
  for (const statement of statementsIn(block, sharesScope)) qualifyOwnWrites(statement, assumptions, frame);
}

function qualifyOwnWrites(statement: Statement, assumptions: Assumptions, frame: Frame): void {
  const qualifyName = (name: string): void => frame.holderOf(name)?.qualify(name, assumptions);
  const targets = targetsOf(statement);
  if (targets.length === 0) namesBoundBy(statement).forEach(qualifyName);
  for (const target of targets) {
    if (target.kind === "name") qualifyName(target.name);
    if (target.kind !== "attribute" && target.kind !== "subscript") continue;
    const owner = peek(target.owner, frame);
    if (owner instanceof Container) owner.change(assumptions);
    else if (owner instanceof Holder && target.kind === "attribute") {
      const { attributes } = owner;
      if (attributes.has(target.name.text)) attributes.qualify(target.name.text, assumptions);
      else attributes.doubt(target.name.text, assumptions);
    }
  }
  const node = expressionsOf(statement)[0];
  if (node?.kind === "walrus") qualifyName(node.name);
  if (node?.kind !== "call") return;
  const { callee, args } = node;
  const method = callee.kind === "attribute" ? callee.name.text : "";
  if (statement.kind !== "expression" && !TAKING_METHODS.test(method)) return;
  const receiver = receiverOf(callee);
  if (receiver?.kind === "name" && CHANGING_METHODS.test(method)) qualifyName(receiver.name);
  for (const part of [receiver, ...args.map((argument) => argument.value)]) {
    const value = part && peek(part, frame);
    if (value instanceof Container) value.change(assumptions);
  }
}

/** The value of a name or an attribute, where finding it runs no code. An item stands for its container. */
function peek(node: Expression, frame: Frame): unknown {
  if (node.kind === "name") return frame.holderOf(node.name)?.peek(node.name);
  if (node.kind === "subscript") return peek(node.owner, frame);
  if (node.kind !== "attribute") return undefined;
  const owner = peek(node.owner, frame);
  return owner instanceof Holder && !(owner instanceof Module) ? owner.attributes.peek(node.name.text) : undefined;
}

/** A nested function is looked at where it is defined, but may run after the code around it has moved on. */
export function doubtSharedVariables(definition: FunctionDefinition, around: Frame): void {
  const { body, locals, declared } = around;
  if (!body) {
    if (around.parent) doubtSharedVariables(definition, around.parent);
    return;
  }
  const subject = definition.name === "<lambda>" ? "the lambda" : `\`${definition.name}()\``;
  const assumptions = [assumed("variablesKept", subject)];
  const own = [...statementsIn(body, sharesScope)];
  const loop = own.find((each) => (each.kind === "for" || each.kind === "while") && covers(each, definition.start));
  for (const statement of own) {
    if (statement.kind === "function") qualifyWrites(statement.definition.body, assumptions, around);
    if (statement.end <= (loop ?? definition).start) continue;
    qualifyOwnWrites(statement, assumptions, around);
    for (const name of namesBoundBy(statement)) {
      if (locals.has(name) || declared?.has(name) || !around.holderOf(name)) continue;
      locals.set(name, new Unknown(name, `\`${name}\` is assigned after ${subject} is defined`));
    }
  }
}

/** Code that wasn't read may change the objects that it is given, and call the functions. */
export function doubtArguments({ args, keywords, site }: Call, why = ""): void {
  const given = keywords.size > 0 ? [...args, ...keywords.values()] : args;
  if (given.every(isScalar)) return;
  doubtObjects(given, [assumed("argumentsKept", site.name ?? "…", why)]);
  for (const value of given) {
    if (!(value instanceof UserFunction) || value.closure.kind !== "function") continue;
    const unused = assumed("callbackUnused", site.name ?? "…", value.definition.name, why);
    qualifyWrites(value.definition.body, [unused], value.closure);
  }
}

/** A statement that was followed only in part may have changed any object that it names, as `save()` gives a key. */
export function doubtNamedObjects(node: Statement, reason: string, frame: Frame): void {
  const parts = [...statementsIn([node], sharesScope)].flatMap(expressionsOf).flatMap(partsOf);
  const named = parts.map((part) => peek(part, frame)).filter((value) => value instanceof PyObject);
  const assumption = assumed("objectsKept", reason);
  doubtObjects(named, [assumption], false);
}

function doubtObjects(values: readonly Value[], assumptions: Assumptions, withContainers = true): void {
  const reached = new Set(values);
  const reach = (parts: readonly Value[]): void => {
    if (reached.size < MAX_DOUBTED_PARTS) for (const part of parts) if (!isScalar(part)) reached.add(part);
  };
  for (const value of reached) {
    if (withContainers && value instanceof Container && !(value instanceof Tuple)) value.change(assumptions);
    if (value instanceof Sequence) reach(value.items);
    else if (value instanceof Dict) reach(value.entries().map(([, each]) => each));
    else doubtAttributes(value, assumptions);
  }
}

/** An object that was there before the code under study, such as an enumeration's member, counts as a constant. */
export function doubtAttributes(value: Value, assumptions: Assumptions): void {
  if (!(value instanceof Unknown || (value instanceof Instance && value.born > 0))) return;
  const { attributes } = value;
  for (const name of attributes.names()) if (!name.startsWith("_")) attributes.doubt(name, assumptions);
}

/** What was sent since the evaluation had this many effects is sent only under the assumptions. */
export function qualifyEffects({ py }: Frame, since: number, more: Assumptions): void {
  const { effects } = py.evaluation;
  for (const [index, effect] of effects.slice(since).entries()) {
    effects[since + index] = { ...effect, assumptions: merge(effect.assumptions, more) };
  }
}
