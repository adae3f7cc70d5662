import { Unknown } from "../../../python";
import { linksOf } from "../../locate/chains";
import { calledName, Code } from "../code/code";
import { insert } from "../code/edits";
import { expectsException } from "../code/expected";
import { mayBeOtherModel } from "../guesses";
import { ownOperation } from "../query/steps";
import type { Rule } from "../rule";

/** A queryset's methods return a new one, and send nothing until it is read. */
export const discardedQueryset: Rule = {
  id: "discarded-queryset",
  severity: "warning",
  summary: "Inside a function, a lazy queryset is built and dropped",
  isNotAboutRows: true,
  *check(checked) {
    const { file, located } = checked;
    const { node, statement } = located;
    const code = new Code(file);
    const method = calledName(node);
    if (located.kind !== "query" || !located.isLazy || statement.kind !== "expression" || statement.value !== node)
      return;
    // What a method that wasn't read returns is a guess.
    if (node.kind === "call" && code.valueOf(node.callee) instanceof Unknown) return;
    // A list has that method too.
    if (method === "reverse" && mayBeOtherModel(checked)) return;
    // A method of the user's own may be called for what else it does.
    if (
      method === undefined
        ? node.kind !== "subscript"
        : !ownOperation(checked)?.history?.some((step) => step.method === method)
    )
      return;
    if (!code.statementsAround(node).some(({ kind }) => kind === "function") || expectsException(code, node)) return;
    const variable = linksOf(node).findLast(
      (link, index, links) =>
        link.kind !== "call" &&
        code.file.locator.isQuerySet(link) &&
        links.slice(0, index + 1).every(({ kind }) => kind === "name" || kind === "attribute"),
    );
    const name = variable && code.text(variable);
    const outcome = method === "select_for_update" ? "no row is locked" : "nothing is sent";
    yield {
      at: [located.span],
      message: `This queryset is never read or kept, so ${name ? `\`${name}\` stays as it was` : outcome}.`,
      suggestions: [
        name ? { title: `Assign it to ${name}`, edits: [insert(statement.start, `${name} = `)] } : undefined,
      ],
    };
  },
};
