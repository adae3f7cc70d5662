import { modelOf } from "../../../django";
import { type Expression, type Statement, statementsIn } from "../../../python";
import type { Span } from "../../../values/span";
import { linksOf } from "../../locate/chains";
import { Code, mentions } from "../code/code";
import { useHistoricalModel } from "../code/historical";
import { isOwnCode, syntaxAt } from "../code/probe";
import { boundNames } from "../code/scope";
import { guessesOf } from "../guesses";
import type { Rule } from "../rule";

/** The import that a chain starts from, through the variables and the loops of its function. */
function importBehind(code: Code, chain: Expression): Statement | undefined {
  const [root] = linksOf(chain);
  if (root?.kind !== "name") return undefined;
  const value = code.assignedTo(root);
  if (value) return importBehind(code, value);
  const owner = code.functionAround(root)?.definition;
  if (owner?.parameters.some(({ name }) => name === root.name)) return undefined;
  const binders = [...statementsIn(owner?.body ?? []), ...code.body].filter((each) =>
    boundNames(each).includes(root.name),
  );
  const [binder] = binders;
  return binder?.kind === "import" || binder?.kind === "importFrom" ? binder : undefined;
}

/** Whether a helper's query is in a `try` that catches the database's refusal. */
function isTriedAt(code: Code, span: Span | undefined): boolean {
  const syntax = span?.file === code.file.source.file ? undefined : syntaxAt(code, span);
  if (!syntax || !span) return false;
  const handlers = syntax.statementsAround(span).flatMap((each) => (each.kind === "try" ? each.handlers : []));
  return handlers.some(
    ({ type }) => !type || /Exception|(Database|Operational|Programming)Error/.test(syntax.text(type)),
  );
}

/** A migration runs against the tables of its own time, and the model class describes today's. */
export const migrationImportsModel: Rule = {
  id: "migration-imports-model",
  severity: "warning",
  summary: "A data migration uses today's model",
  isAdvisory: true,
  isNotAboutRows: true,
  looksAt: ["migration"],
  *check(checked) {
    const { file, located } = checked;
    const isHistorical = guessesOf(checked).some(({ tag }) => tag === "todaysFields") || mentions(located.node, "apps");
    // The tables of Django's own apps hardly ever change.
    const code = new Code(file);
    const { django } = file.project;
    // An INSERT has no query to tell its model.
    const named = linksOf(located.node).map((link) => modelOf(django, code.valueOf(link) ?? null));
    const model = [
      ...located.operations.map(({ query }) => query?.model),
      ...(located.operations.length > 0 ? named : []),
    ].find((each) => isOwnCode(each?.declaration.span?.file ?? "/site-packages"));
    const statement = model && !isHistorical && code.functionAround(located.node) && importBehind(code, located.node);
    if (!statement) return;
    yield {
      at: [code.span(statement)],
      isExact: true,
      atMost: located.operations.some(({ span, history }) => isTriedAt(code, span ?? history?.at(-1)?.span))
        ? "hint"
        : undefined,
      message: `Through this import the migration uses today's ${model.name}. Once that gains a field, the migration fails on a new database. Use \`apps.get_model("${model.appLabel}", "${model.name}")\`.`,
      related: [{ span: located.span, message: "The model is queried here." }],
      suggestions: [useHistoricalModel(code, statement, model)],
    };
  },
};
