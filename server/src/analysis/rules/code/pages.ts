import type { Expression } from "../../../python";
import { calledName, type CallNode, type Code, subjectOf } from "./code";

/** The expression that a variable was given, through any number of other variables. */
export function writtenValue(code: Code, node: Expression | undefined): Expression | undefined {
  return node?.kind === "name" ? writtenValue(code, code.assignedTo(node)) : node;
}

/** The call that made the paginator which a page comes from. */
export function paginatorOf(code: Code, page: Expression): CallNode | undefined {
  const taken = writtenValue(code, page);
  const made = /^(get_)?page$/.test(calledName(taken) ?? "") ? writtenValue(code, subjectOf(taken)) : undefined;
  return made?.kind === "call" && calledName(made)?.endsWith("Paginator") ? made : undefined;
}

/** The queryset that a page is cut from. */
export function pagedRows(code: Code, page: Expression): Expression | undefined {
  const args = paginatorOf(code, page)?.args;
  return (args?.find(({ name }) => name?.text === "object_list") ?? args?.find(({ name }) => !name))?.value;
}
