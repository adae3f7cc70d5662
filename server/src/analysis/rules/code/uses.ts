import type { Block, Expression } from "../../../python";
import { calledName, Code, subjectOf, type Syntax } from "./code";
import { laterReads } from "./flow";
import { classAround, isViewClass } from "./view-classes";

/** Whether all that a loop does is to fill sets and dicts. */
function onlyCollects(block: Block): boolean {
  return block.every((each) => {
    if (each.kind === "if") return onlyCollects([...each.body, ...each.otherwise]);
    if (each.kind === "assign") return each.targets.every(({ kind }) => kind === "subscript" || kind === "name");
    return each.kind === "jump" || (each.kind === "expression" && calledName(each.value) === "add");
  });
}

/** Whether a list goes straight into something that keeps no copies. */
export const losesCopies = (code: Syntax, node: Expression): boolean =>
  /^(set|frozenset|dict|fromkeys)$/.test(calledName(code.parentOf(node)) ?? "");

/** Whether a loop or a list gets each row of a queryset here, so that a copy shows. */
export function isListedAt(code: Syntax, node: Expression): boolean {
  const parent = code.parentOf(node);
  const statement = code.statementsAround(node).at(-1);
  if (!parent) return statement?.kind === "for" && !onlyCollects(statement.body);
  if (parent.kind !== "comprehension" || !parent.clauses.some((each) => each.kind === "for" && each.source === node))
    return false;
  const taker = calledName(code.parentOf(parent)) ?? "";
  return parent.type === "list"
    ? !losesCopies(code, parent)
    : parent.type === "generator" && /^(sum|join|list|tuple)$/.test(taker);
}

/** Whether a dict is handed to a template, here or through its variable. */
function isContext(code: Syntax, dict: Expression): boolean {
  const isRendered = (use: Expression): boolean =>
    /^(render|render_to_(string|response)|TemplateResponse)$/.test(calledName(code.parentOf(use)) ?? "");
  const isInContextData = code.functionAround(dict)?.definition.name === "get_context_data";
  if (dict.kind !== "name") return isInContextData || (laterReads(code, dict) ?? [dict]).some(isRendered);
  return (
    isInContextData ||
    code.partsNear(dict).some((use) => use.kind === "name" && use.name === dict.name && isRendered(use))
  );
}

/** Whether a queryset becomes the rows of a view, a prefetch, a paginator or a form's field, a serializer's data or a template's variable here. */
export function isShownAt(code: Syntax, node: Expression): boolean {
  const [parent, statement] = [code.parentOf(node), code.statementsAround(node).at(-1)];
  if (parent?.kind === "call") {
    const updated = calledName(parent) === "update" ? subjectOf(parent) : undefined;
    if (updated) return updated.kind === "name" && isContext(code, updated);
    if (/^(get_context_data|paginate_queryset)$/.test(calledName(parent) ?? "")) return true;
    const isOfMany = parent.args.some(({ name, value }) => name?.text === "many" && code.text(value) === "True");
    return isOfMany || /^(Prefetch|\w*Paginator|\w*(Choice|Related)Field)$/.test(calledName(parent) ?? "");
  }
  if (parent) return parent.kind === "dict" && isContext(code, parent);
  const [target] = statement?.kind === "assign" ? statement.targets : [];
  if (target?.kind === "subscript") return isContext(code, target.owner);
  if (target && /\bfields\[.*\]\.queryset$/.test(code.text(target))) return true;
  const owner = code.statementsAround(node).find((each) => each.kind === "class");
  const bases = owner?.args.map((base) => code.text(base)).join() ?? "";
  const cls = code instanceof Code ? classAround(code, node) : undefined;
  const isOfView =
    /View|Admin/.test(bases) ||
    (cls !== undefined && isViewClass(cls)) ||
    (owner?.name.text.endsWith("Mixin") === true && !/Manager/.test(owner.name.text + bases));
  if (statement?.kind === "return") return isOfView && code.functionAround(node)?.definition.name === "get_queryset";
  if (!isOfView || !statement || !target) return false;
  const method = code.functionAround(node);
  if (!method) return code.text(target) === "queryset";
  // What the method goes on to do with the attribute is a query of its own.
  const rest = code.text({ start: statement.end, end: method.end });
  return code.text(target) === "self.queryset" && !/self\.queryset\s*[.,=)]/.test(rest);
}

/** Whether all that matters of a number here is whether it is 0. */
export function isOnlyTested(code: Syntax, node: Expression): boolean {
  const parent = code.parentOf(node);
  if (!parent) return /^(if|while|assert)$/.test(code.statementsAround(node).at(-1)?.kind ?? "");
  if (parent.kind === "comparison")
    return /^(==|!=|>|<=)\s*0$|^(<|>=)\s*1$/.test(code.text({ start: node.end, end: parent.end }).trim());
  if (parent.kind === "logical") return isOnlyTested(code, parent);
  if (parent.kind === "conditional") return parent.test === node;
  return (parent.kind === "unary" && parent.operator === "not") || calledName(parent) === "bool";
}
