import { type Block, type Expression, targetsOf } from "../../../python";
import { linksOf } from "../../locate/chains";
import { calledName, Code, mentions, subjectOf, type Syntax } from "./code";
import { laterReads } from "./flow";
import { classAround, isViewClass } from "./view-classes";

/** Whether a loop does nothing that a copy would do again: it searches, fills sets and dicts, or gives a row constants and saves it. */
function onlyCollects(block: Block): boolean {
  const rootOf = (node: Expression | undefined): string => {
    const [root] = node ? linksOf(node) : [];
    return root?.kind === "name" ? root.name : "";
  };
  const changed = block.flatMap(targetsOf).flatMap((each) => (each.kind === "attribute" ? rootOf(each) : []));
  return block.every((each) => {
    if (each.kind === "if") return onlyCollects([...each.body, ...each.otherwise]);
    if (each.kind === "assign") {
      const { value, targets } = each;
      if (!value || value.kind === "constant") return true;
      return targets.every((target) => target.kind !== "attribute" && !mentions(value, rootOf(target)));
    }
    if (each.kind !== "expression") return each.kind === "jump" || each.kind === "return";
    const name = calledName(each.value) ?? "";
    return name === "save" ? changed.includes(rootOf(each.value)) : /^(add|debug|info|warning|error)$/.test(name);
  });
}

/** Whether a list, or each use of its variable, goes into something that keeps no copies. */
export function losesCopies(code: Syntax, node: Expression): boolean {
  const parent = code.parentOf(node);
  if (parent?.kind === "binary" && parent.operator === "+") return losesCopies(code, parent);
  if (parent?.kind === "call" && parent.args.some(({ name, value }) => value === node && name?.text.endsWith("__in")))
    return true;
  if (parent) return /^(set|frozenset|dict|fromkeys)$/.test(calledName(parent) ?? "");
  const statement = code.statementsAround(node).at(-1);
  if (statement?.kind === "for") return onlyCollects(statement.body);
  const reads = node.kind === "name" ? [] : (laterReads(code, node) ?? []);
  return reads.length > 0 && reads.every((read) => losesCopies(code, read) || isOnlyTested(code, read));
}

/** Whether a `for` statement does something for each row here, and so does it twice for a copy. */
export function isActedOnAt(code: Syntax, node: Expression): boolean {
  const statement = code.parentOf(node) ? undefined : code.statementsAround(node).at(-1);
  return statement?.kind === "for" && !onlyCollects(statement.body);
}

/** What keeps, counts or writes each item that it is given. */
const TAKES_EACH = /^(sum|join|list|tuple|sorted|Counter|extend|writerows)$/;

/** Whether a loop or a list gets each row of a queryset here, so that a copy shows. */
export function isListedAt(code: Syntax, node: Expression): boolean {
  const parent = code.parentOf(node);
  if (!parent) return isActedOnAt(code, node);
  if (calledName(parent) === "map")
    return isListedAt(code, parent) || TAKES_EACH.test(calledName(code.parentOf(parent)) ?? "");
  if (parent.kind === "call") return /^(extend|writerows)$/.test(calledName(parent) ?? "");
  if (parent.kind === "starred") {
    const whole = code.parentOf(parent);
    return whole?.kind === "collection" && whole.type !== "set" && !losesCopies(code, whole);
  }
  if (parent.kind !== "comprehension" || !parent.clauses.some((each) => each.kind === "for" && each.source === node))
    return false;
  const taker = calledName(code.parentOf(parent)) ?? "";
  return parent.type === "list" ? !losesCopies(code, parent) : parent.type === "generator" && TAKES_EACH.test(taker);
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
  const method = code.functionAround(node);
  if (statement?.kind === "return")
    return method?.definition.name === "items"
      ? /Sitemap|Feed/.test(bases)
      : isOfView && method?.definition.name === "get_queryset";
  if (!isOfView || !statement || !target) return false;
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
