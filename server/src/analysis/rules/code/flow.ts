// Follows a value forwards: through variables, into helpers and out again, and through the attributes of `self`.

import { ormRole } from "../../../django";
import { type Block, type Expression, statementsIn, targetsOf, Unknown, type Value } from "../../../python";
import { calledName, type Code, encloses, partsIn, subjectOf, type Syntax } from "./code";
import { calleeOf, parameterFor, type Use } from "./helpers";
import { probe } from "./probe";

/** A value that goes to more places than this is followed no further. */
const MOST_PLACES = 200;

/** A place that a value gets to. */
export interface Destination extends Use {
  /** The last place on its way that is in the checked function. */
  readonly from: Expression;
  /** It is in another function. */
  readonly isAway: boolean;
  /** The value is used here, and not just handed on. */
  readonly isLast: boolean;
}

type Stop = Omit<Destination, "isLast">;

/** What an expression is assigned to, if that is one thing. */
function targetOf(syntax: Syntax, node: Expression): Expression | undefined {
  const statement = syntax.statementsAround(node).at(-1);
  return statement?.kind === "assign" && statement.value === node && statement.targets.length === 1
    ? statement.targets[0]
    : undefined;
}

/** The later reads of the variable that an expression is assigned to, whatever it holds by then. Undefined where there is none. */
export function laterReads(code: Syntax, node: Expression): Expression[] | undefined {
  const target = targetOf(code, node);
  if (target?.kind !== "name" || !code.functionAround(node)) return undefined;
  // In a loop, a read further up comes later too.
  const from = code.statementsAround(node).find(({ kind }) => kind === "for" || kind === "while")?.start ?? node.end;
  return code
    .partsNear(node)
    .filter((each) => each.kind === "name" && each.name === target.name && each !== target && each.start >= from);
}

/** The reads of a variable after an offset, up to the first statement that replaces it. */
function readsUntilReplaced(body: Block, name: string, offset: number): Expression[] {
  const isVariable = (each: Expression): boolean => each.kind === "name" && each.name === name && each.start >= offset;
  const replacing = [...statementsIn(body)].find((each) => targetsOf(each).some(isVariable));
  const targets = replacing ? targetsOf(replacing) : [];
  const end = replacing?.kind === "assign" ? replacing.end : (replacing?.start ?? Infinity);
  return partsIn(body).filter((each) => isVariable(each) && each.start < end && !targets.includes(each));
}

const isOfSelf = (node: Expression | undefined): node is Expression & { kind: "attribute" } =>
  node?.kind === "attribute" && node.owner.kind === "name" && node.owner.name === "self";

/** For `self.name`: the one value that its class gives it, and where the other methods read it. */
function attributeAt(
  syntax: Syntax,
  node: Expression | undefined,
): { value: Expression; reads: Expression[] } | undefined {
  const cls = isOfSelf(node) ? syntax.statementsAround(node).findLast((each) => each.kind === "class") : undefined;
  if (!isOfSelf(node) || !cls) return undefined;
  const isSame = (each: Expression): boolean => isOfSelf(each) && each.name.text === node.name.text;
  const [only, other] = [...statementsIn(cls.body)].filter((each) => targetsOf(each).some(isSame));
  const setter = only && syntax.functionAround(only);
  if (only?.kind !== "assign" || !only.value || !only.targets.every(isSame) || other || !setter) return undefined;
  return { value: only.value, reads: partsIn(cls.body).filter((each) => isSame(each) && !encloses(setter, each)) };
}

/** What another method has put in the attribute of `self` that is read here. */
function keptIn(code: Code, node: Expression): Expression | undefined {
  const attribute = attributeAt(code, node);
  return attribute?.reads.includes(node) ? attribute.value : undefined;
}

/** The value of `self.name`, or of a field in `self.row.name`, where another method has set that attribute. */
export function keptValueOf(code: Code, node: Expression): Value | undefined {
  const [kept, holder] = [keptIn(code, node), node.kind === "attribute" ? keptIn(code, node.owner) : undefined];
  if (kept) return code.valueOf(kept);
  const [row, { django }] = [holder && code.valueOf(holder), code.file.project];
  if (node.kind !== "attribute" || !(row instanceof Unknown) || ormRole(django, row) !== "instance") return undefined;
  return probe(code.file, () => django.py.getAttribute(row, node.name.text))?.result;
}

/** Where a value that is stored here is read. */
function readsOfStored(code: Code, stop: Stop): Stop[] {
  const { syntax, node, isAway } = stop;
  const target = targetOf(syntax, node);
  if (target?.kind !== "name") {
    // A view's `queryset` is replaced by each method that narrows it, in any of its classes.
    const reads = target && syntax.text(target) !== "self.queryset" ? attributeAt(syntax, target)?.reads : undefined;
    return (reads ?? []).map((read) => ({ ...stop, node: read, isAway: true }));
  }
  if (isAway) {
    const body = syntax.functionAround(node)?.definition.body ?? [];
    return readsUntilReplaced(body, target.name, node.end).map((read) => ({ ...stop, node: read }));
  }
  const reads = laterReads(code, node)?.filter((read) => code.valueOf(read) === code.valueOf(node));
  return (reads ?? []).map((read) => ({ ...stop, node: read, from: read }));
}

function readsInHelper(code: Code, stop: Stop, call: Expression): Stop[] {
  const inside = calleeOf(code, { ...stop, node: call });
  const name = inside && parameterFor(inside, stop.node);
  if (!inside || name === undefined) return [];
  const reads = readsUntilReplaced(inside.helper.definition.body, name, 0);
  return reads.map((node) => ({ syntax: inside.syntax, node, inside, from: stop.from, isAway: true }));
}

function backInCaller(code: Code, { syntax, node, inside, from }: Stop): Stop[] {
  const isReturned = syntax.statementsAround(node).at(-1)?.kind === "return";
  if (!inside || !isReturned || syntax.functionAround(node)?.definition !== inside.helper.definition) return [];
  const { call } = inside;
  const isAway = call.inside !== undefined || code.functionAround(call.node) !== code.functionAround(from);
  // There the call is a query of its own, with all that the helper did to it.
  if (!isAway && code.file.locator.isQuerySet(call.node)) return [];
  return [{ syntax: call.syntax, node: call.node, inside: call.inside, from: isAway ? from : call.node, isAway }];
}

function nextStops(code: Code, stop: Stop, keeps: RegExp | undefined): Stop[] {
  const { syntax, node, isAway } = stop;
  const parent = syntax.parentOf(node);
  if (!parent) return [...readsOfStored(code, stop), ...backInCaller(code, stop)];
  if (parent.kind === "await") return [{ ...stop, node: parent }];
  if (parent.kind === "call") return parent.callee === node ? [] : readsInHelper(code, stop, parent);
  const call = syntax.parentOf(parent);
  if (!call || subjectOf(call) !== node) return [];
  if (!isAway) return readsInHelper(code, stop, call);
  return keeps?.test(calledName(call) ?? "") ? [{ ...stop, node: call }] : [];
}

/**
 * The places that get the value of an expression, itself included. `keeps` names the methods whose result counts as the
 * same value in another function. In the checked one, such a result is a query of its own.
 */
export function destinationsOf(code: Code, start: Use, keeps?: RegExp): Destination[] {
  const stops: Stop[] = [{ from: start.node, isAway: start.inside !== undefined, ...start }];
  const found: Destination[] = [];
  for (const stop of stops) {
    const next = nextStops(code, stop, keeps);
    found.push({ ...stop, isLast: next.length === 0 });
    if (stops.length < MOST_PLACES) stops.push(...next.filter(({ node }) => !stops.some((each) => each.node === node)));
  }
  return found;
}
