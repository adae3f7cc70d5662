import { queryOf } from "../../../django";
import { expressionsIn } from "../../../orm/query/parts";
import { BoundMethod, Class, type Expression, operandsOf, type StatementOf } from "../../../python";
import { statementsIn, UserFunction, type Value } from "../../../python";
import { CivilDate } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import { Duration } from "../../../values/duration";
import { calledName, type Code, partsIn } from "../code/code";
import { insertBefore, replace, type Suggestion } from "../code/edits";
import { FUNCTIONS, Names } from "../code/imports";
import type { Problem, Rule } from "../rule";

/** Every part of the date and the time differs after 400 days, an hour, a minute and a second. */
const LATER = new Duration(BigInt(400 * 86_400 + 3661) * 1_000_000n);

/** A variable of such a name is meant to keep the time of the import. */
const MEANT = /start|boot|launch|load|init|version|build|deploy|copyright/i;

/** These take a function, and call it each time. */
const TAKES_CALLABLE = /^(default|initial)$/;

const isTemporal = (value: unknown): value is DateTime | CivilDate =>
  value instanceof DateTime || value instanceof CivilDate;

/** The part of a value that may come from the clock. Empty where there is none. */
function timesIn(value: Value | undefined): string {
  if (isTemporal(value) || typeof value === "bigint") return String(value);
  const query = queryOf(value ?? null);
  const operands = (query ? expressionsIn(query) : []).flatMap((node) => {
    const given = node.kind === "lookup" ? node.right : node;
    return given.kind === "plain" || given.kind === "value" ? [given.value] : [];
  });
  return operands
    .flatMap((each): readonly unknown[] => (Array.isArray(each) ? each : [each]))
    .filter(isTemporal)
    .join();
}

/** Spares most files the second run. */
function mayFollowClock(code: Code, node: Expression): boolean {
  const value = node.kind === "call" || node.kind === "name" ? code.valueOf(node) : undefined;
  if (timesIn(value) === "") return false;
  const callee = node.kind === "call" ? code.valueOf(node.callee) : undefined;
  const isOwnFunction = (callee instanceof BoundMethod ? callee.callable : callee) instanceof UserFunction;
  return typeof value === "bigint" ? isOwnFunction : !(callee instanceof Class);
}

/** The innermost parts of an expression whose values are others if the module is imported at another time. */
function clockReads(code: Code, node: Expression): Expression[] {
  if (node.kind === "lambda") return [];
  const inner = operandsOf(node).flatMap((each) => clockReads(code, each));
  if (inner.length > 0 || !mayFollowClock(code, node)) return inner;
  const { locator, project } = code.file;
  const later = timesIn(locator.valueAtTime(node, project.django.clock.now.plus(LATER)));
  return later !== "" && later !== timesIn(code.valueOf(node)) ? [node] : [];
}

function readEachTime(code: Code, read: Expression): Suggestion | undefined {
  const call = code.parentOf(read);
  const keyword = call?.kind === "call" ? call.args.find(({ value }) => value === read)?.name?.text : undefined;
  if (read.kind !== "call" || read.args.length > 0 || keyword === undefined) return undefined;
  if (TAKES_CALLABLE.test(keyword))
    return { title: "Pass the function", edits: [replace(read, code.text(read.callee))] };
  if (calledName(read) !== "now" || !/^(filter|exclude|Q)$/.test(calledName(call) ?? "")) return undefined;
  const names = new Names(code, read);
  const edits = [replace(read, `${names.of(FUNCTIONS, "Now")}()`)];
  return { title: "Use the database's clock", edits, imports: names.imports };
}

function defaultToNone(
  code: Code,
  owner: StatementOf<"function">,
  name: string,
  fallback: Expression,
): Suggestion | undefined {
  const check = insertBefore(code, owner.definition.body, [
    `if ${name} is None:`,
    `\t${name} = ${code.text(fallback)}`,
  ]);
  return check && { title: "Read the clock in the function", edits: [replace(fallback, "None"), check] };
}

/** `now().year`, its text, or a helper's year of business. */
function isOnlyYear(code: Code, read: Expression): boolean {
  const [parent, { year }] = [code.parentOf(read), code.file.project.django.clock.now.date];
  const isYear = (node: Expression | undefined): boolean => {
    const value = node && code.valueOf(node);
    return typeof value === "bigint" && Math.abs(Number(value) - year) <= 1;
  };
  const call = parent && code.parentOf(parent);
  const isYearText = call !== undefined && /\.strftime\([^%]*%Y[^%]*\)$/.test(code.text(call));
  return isYear(read) || isYear(parent) || isYearText;
}

function problemAt(code: Code, read: Expression, keeper: string, suggestion?: Suggestion): Problem {
  return {
    at: [code.span(read)],
    // Few processes live from one year into the next.
    atMost: isOnlyYear(code, read) ? "hint" : undefined,
    message: `This reads the clock once, when the module is imported. ${keeper} keeps that time until the process restarts.`,
    suggestions: [suggestion],
  };
}

function isReadInFunction(code: Code, name: string): boolean {
  const functions = [...statementsIn(code.body, ({ kind }) => kind !== "function")].filter(
    (each) => each.kind === "function",
  );
  return functions.some(
    ({ definition }) =>
      !definition.parameters.some((each) => each.name === name) &&
      partsIn(definition.body).some(
        (node) => node.kind === "name" && node.name === name && !assignedInside(code, node),
      ),
  );
}

function assignedInside(code: Code, variable: Expression & { kind: "name" }): boolean {
  const [statement, value] = [code.statementsAround(variable).at(-1), code.assignedTo(variable)];
  const isTarget = statement?.kind === "assign" && statement.targets.includes(variable);
  return isTarget || (value !== undefined && code.functionAround(value) !== undefined);
}

/** What runs on import runs once. */
export const frozenClock: Rule = {
  id: "frozen-clock",
  severity: "warning",
  summary: "The clock is read on import, and the value is kept",
  isAdvisory: true,
  isNotAboutRows: true,
  looksAt: ["served"],
  checkStatement(statement, code) {
    if (statement.kind !== "assign" && statement.kind !== "function") return [];
    const around = code.statementsAround(statement).filter((each) => each !== statement);
    if (around.some(({ kind }) => kind === "function")) return [];
    if (statement.kind === "function") {
      return statement.definition.parameters.flatMap(({ name, fallback }) => {
        const [read] = fallback ? clockReads(code, fallback) : [];
        if (!fallback || !read) return [];
        return problemAt(code, read, `The default of \`${name}\``, defaultToNone(code, statement, name, fallback));
      });
    }
    const [target] = statement.targets;
    if (target?.kind !== "name" || !statement.value) return [];
    const isInClass = around.some(({ kind }) => kind === "class");
    const reads = isInClass || !MEANT.test(target.name) ? clockReads(code, statement.value) : [];
    const isKept =
      reads.length > 0 && (isInClass || target.name === "urlpatterns" || isReadInFunction(code, target.name));
    return isKept ? reads.map((read) => problemAt(code, read, `\`${target.name}\``, readEachTime(code, read))) : [];
  },
};
