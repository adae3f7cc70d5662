import {
  exitOf,
  expressionsOf,
  partsOf,
  soundsLikeWrite,
  statementsIn,
  type Expression,
  type Range,
  sharesScope,
  type Statement,
  type StatementOf,
} from "../../../python";
import { dryRun } from "../../run/dry-run";
import { isWrite } from "../../run/trace";
import { calledName, type Code, encloses, partsIn, subjectOf } from "./code";
import { calleeOf } from "./helpers";

/** A `for` statement, or a `for` clause of a comprehension. */
interface Loop {
  readonly variables: readonly string[];
  readonly source: Expression;
}

const KEEPS_ITEMS = /^(list|tuple|set|sorted|reversed|enumerate|iter)$/;

function loopOf({ target, source }: { target: Expression; source: Expression }): Loop {
  return { variables: partsOf(target).flatMap((node) => (node.kind === "name" ? node.name : [])), source };
}

/** The loops that repeat a place, innermost first. A block that leaves the loop runs once at most. */
export function loopsAround(code: Code, place: Range): Loop[] {
  let loops: Loop[] = [];
  for (const statement of code.statementsAround(place)) {
    const blocks =
      statement.kind === "if"
        ? [statement.body, statement.otherwise]
        : statement.kind === "for"
          ? [statement.body]
          : [];
    const block = blocks.find((each) => each.some((inner) => encloses(inner, place)));
    if (statement.kind === "for" && block) loops.unshift(loopOf(statement));
    const last = block?.at(-1);
    const breaks = last?.kind === "jump" && last.to === "break";
    if (statement.kind === "function" || (block && /raise|return/.test(exitOf(block) ?? ""))) loops = [];
    else if (breaks) loops.shift();
  }
  for (const node of code.nodesAround(code.span(place))) {
    if (node.kind === "lambda") loops = [];
    for (const clause of node.kind === "comprehension" ? node.clauses : []) {
      if (encloses(clause.kind === "for" ? clause.source : clause.test, place)) break;
      if (clause.kind === "for") loops.unshift(loopOf(clause));
    }
  }
  return loops;
}

/** Whether the loops around a place seem to write, other than by saving the row that a loop is at. */
export function writesInLoops(code: Code, place: Range): boolean {
  const around = code.statementsAround(place);
  const outermost = around.find(({ kind }) => kind === "for") ?? around.at(-1);
  const variables = loopsAround(code, place).flatMap((loop) => loop.variables);
  const nodes = [...statementsIn(outermost ? [outermost] : [])].flatMap(expressionsOf).flatMap(partsOf);
  return nodes.some((node) => {
    const [name, subject] = [calledName(node), subjectOf(node)];
    const savesRow = name === "save" && subject?.kind === "name" && variables.includes(subject.name);
    return name !== undefined && soundsLikeWrite(name) && !savesRow;
  });
}

function innermostLoop(code: Code, place: Range): StatementOf<"for"> | undefined {
  const loops = code.statementsAround(place).filter((each) => each.kind === "for");
  return loops.findLast(({ source }) => source.end <= place.start);
}

/** Whether a statement is a loop that looks for one row, and stops at it. */
export function isLeftEarly(loop: Statement | undefined): boolean {
  const own =
    loop?.kind === "for"
      ? statementsIn(loop.body, (each) => sharesScope(each) && !/^(for|while)$/.test(each.kind))
      : [];
  return [...own].some((each) => each.kind === "return" || (each.kind === "jump" && each.to === "break"));
}

export const mayStopEarly = (code: Code, place: Range): boolean => isLeftEarly(innermostLoop(code, place));

/** Calls that send a mail, a task or a request, or that store a row whose model isn't known. */
const SENDS = /^(a?(save|create|delete)|\w+_or_create|delay|apply_async|send|(send|notify|email|mail)_\w+|notify)$/;

/** Whether the loop around a place writes or sends something for each row, so that no fix makes it cheap. */
export function sendsForEachRow(code: Code, place: Range): boolean {
  const { locator, connect } = code.file;
  const calls = partsIn(innermostLoop(code, place)?.body ?? []).filter(({ kind }) => kind === "call");
  const isSending = (node: Expression): boolean => SENDS.test(calledName(node) ?? "");
  // A helper's write may lie on a path that wasn't taken.
  const sends = (node: Expression): boolean =>
    isSending(node) || partsIn(calleeOf(code, { syntax: code, node })?.helper.definition.body ?? []).some(isSending);
  return calls.some(
    (node) =>
      sends(node) || dryRun(locator.operationsOf(node), connect).sent.some(({ statement }) => isWrite(statement)),
  );
}

/** The queryset whose rows an expression gives, seen through `list()`, `enumerate()` and the like. */
export function querySetBehind(code: Code, node: Expression | undefined): Expression | undefined {
  if (!node || code.file.locator.isQuerySet(node)) return node;
  if (node.kind === "name") return querySetBehind(code, code.assignedTo(node));
  if (node.kind !== "call") return undefined;
  if (/^a?iterator$/.test(calledName(node) ?? "")) return querySetBehind(code, subjectOf(node));
  return node.callee.kind === "name" && KEEPS_ITEMS.test(node.callee.name)
    ? querySetBehind(code, node.args[0]?.value)
    : undefined;
}

/** Whether Python reads a lazy queryset's rows where it stands. */
export function isReadAt(code: Code, node: Expression): boolean {
  const statement = code.statementsAround(node).at(-1);
  const parent = code.nodesAround(code.span(node)).at(-2);
  if (parent?.kind === "comprehension")
    return parent.clauses.some((each) => each.kind === "for" && each.source === node);
  return !parent && (statement?.kind === "for" || statement?.kind === "if");
}
