import { isExpression, ormRole } from "../../django";
import {
  BoundMethod,
  Class,
  type Expression,
  Instance,
  operandsOf,
  type SurveyOptions,
  Unknown,
  UserFunction,
  type Value,
} from "../../python";
import type { Raised } from "../../values/errors";
import type { Located } from "../locate";
import { calledName, type Code, spanEncloses, subjectOf } from "./code/code";
import { calleeOf } from "./code/helpers";
import { filesWith } from "./code/probe";

/** Only the ORM raises these. */
const ORM_ERRORS = new Set(["FieldError", "FieldDoesNotExist", "NotSupportedError"]);

const ALSO_OF_CONTAINERS = new Set([
  "get",
  "update",
  "values",
  "count",
  "reverse",
  "union",
  "intersection",
  "difference",
]);

/** The innermost expression that raises. */
function failingPart(code: Code, node: Expression, options: SurveyOptions): Expression {
  const inner = operandsOf(node).find((operand) => code.file.locator.raises(operand, options));
  return inner ? failingPart(code, inner, options) : node;
}

function isQueryPart(code: Code, value: Value = null): boolean {
  if (value instanceof BoundMethod) return isQueryPart(code, value.self);
  if (value instanceof Class)
    return value.mro.some(({ facts }) =>
      /^(django\.db|django\.contrib\.postgres|psycopg2?)\./.test(facts.module ?? ""),
    );
  return isExpression(value) || ormRole(code.file.project.django, value) !== undefined;
}

/** For a call in a helper, where only the name is known: the values were those of one caller. */
function callsOrmMethod(code: Code, { span }: Raised): boolean {
  const { py } = code.file.project.django;
  const name = calledName(code.nodesAround(span).findLast((node) => node.kind === "call" && subjectOf(node)));
  const classes = ["QuerySet", "Model"].map((each) => py.importName(`django.db.models.${each}`));
  if (name === undefined || ALSO_OF_CONTAINERS.has(name)) return false;
  return classes.some((cls) => cls instanceof Class && cls.ownerOf(name));
}

/**
 * Whether it is the ORM that raises in an expression. Any other exception, such as an attribute of None, may come from
 * what the evaluator doesn't know about the rest of the program.
 */
export function isRefusedByOrm(code: Code, { node: whole, options }: Located, error: Raised): boolean {
  if (error.misspelling ?? ORM_ERRORS.has(error.type)) return true;
  const { locator, project } = code.file;
  const node = failingPart(code, whole, options);
  if (error.span && !spanEncloses(code.span(node), error.span))
    return /^(Value|Type)Error$/.test(error.type) && callsOrmMethod(code, error);
  if (node.kind === "attribute") {
    const owner = code.valueOf(node.owner) ?? null;
    const role = ormRole(project.django, owner);
    // Unread code may add attributes to a model or an instance.
    return isExpression(owner) || role === "manager" || (role === "instance" && error.type !== "AttributeError");
  }
  if (node.kind !== "call") return operandsOf(node).some((part) => isQueryPart(code, code.valueOf(part)));
  const subject = subjectOf(node);
  const isOnInstance = subject && ormRole(project.django, code.valueOf(subject) ?? null) === "instance";
  if (isOnInstance && error.type === "AttributeError") return false;
  const callee = code.valueOf(node.callee);
  // A decorator that we can't follow may give a class its `__init__()`.
  if (callee instanceof Class && !isQueryPart(code, callee) && !(callee.lookup("__init__") instanceof UserFunction))
    return false;
  const isHandedRows = node.args.some(({ value }) => locator.isQuerySet(value));
  return isHandedRows || [node.callee, subject].some((part) => part && isQueryPart(code, code.valueOf(part)));
}

/** Whether plain Python fails in another file's `as_sql` or the like, which more likely shows a gap in the evaluator. */
export function failsInDistantHook(code: Code, { type, span, misspelling }: Raised): boolean {
  const isPlainPython = /^(Type|Attribute|Name|Key|Index)Error$/.test(type) && !misspelling;
  return isPlainPython && span !== undefined && span.file !== code.file.source.file;
}

/** Whether the error is about a None that was looked up, as in a registry that other modules fill when they are imported. */
export function dependsOnUnfilledValue(code: Code, { span, message }: Raised): boolean {
  const culprit = /\bNone(Type)?\b/.test(message) ? code.nodeAt(span) : undefined;
  const isLookedUp = (node: Expression | undefined): boolean =>
    node?.kind === "name" ? isLookedUp(code.assignedTo(node)) : node !== undefined && node.kind !== "constant";
  const parts = culprit ? [culprit, ...operandsOf(culprit)] : [];
  return parts.some((node) => code.valueOf(node) === null && isLookedUp(node));
}

/** Whether the error is about Django's own `User`, which settings that weren't read may replace. */
export function dependsOnUserModel({ file }: Code, { message }: Raised): boolean {
  const { settings } = file.project.django;
  if (!/\bUser(Manager)?\b/.test(message) || settings.text("AUTH_USER_MODEL") !== "auth.User") return false;
  return settings.assumptions.length > 0;
}

/** Whether a missing name may be a relation from a model that exists only once something imports its module. */
export function dependsOnUnloadedModel({ file }: Code, { misspelling }: Raised): boolean {
  const word = misspelling?.word ?? "";
  if (!/^\w+$/.test(word)) return false;
  const { sources, django } = file.project;
  const declares = new RegExp(
    String.raw`related(_query)?_name\s*=\s*["']${word}["']|^class ${word}\(models\.Model`,
    "im",
  );
  const isLoaded = (path: string): boolean =>
    django.schema.models.some(({ declaration }) => declaration.span?.file === path);
  // The result rests on each text that is read, so as few are as can be.
  const candidates = ["(models.Model", "related_name", "related_query_name"].flatMap((text) => filesWith(file, text));
  return candidates.some((path) => !isLoaded(path) && declares.test(sources.read(path) ?? ""));
}

/** Whether the error comes from calling a function of the project with the wrong arguments, whatever Django it has. */
export function isOwnCallWrong(code: Code, { span, type, message }: Raised): boolean {
  const node = type === "TypeError" ? code.nodesAround(span).findLast(({ kind }) => kind === "call") : undefined;
  const helper = node && calleeOf(code, { syntax: code, node })?.helper;
  return helper !== undefined && message.startsWith(`${helper.definition.name}()`);
}

/** Whether an error rests on a parameter's annotation, which may lie, or on what a class gives whose base wasn't read. */
export function dependsOnUnverifiedType(code: Code, { span }: Raised): boolean {
  const culprit = code.nodeAt(span);
  if (!culprit) return false;
  const isOfUnreadClass = (node: Expression): boolean => {
    const value = code.valueOf(node);
    return value instanceof Instance && value.cls.unreadBase !== undefined && !isQueryPart(code, value);
  };
  const args = culprit.kind === "call" ? culprit.args.map(({ value }) => value) : [];
  if ([culprit, ...args].some(isOfUnreadClass)) return true;
  return culprit.kind === "name" && code.valueOf(culprit) instanceof Unknown && !code.assignedTo(culprit);
}
