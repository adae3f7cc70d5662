import type { Session } from "../../django";
import { namesBoundBy, outermostAt, partsOf, sharesScope, statementsIn, type Statement } from "../../python";
import type { Located } from "../locate";
import type { OpenFile } from "../workspace/open-project";
import { isScratchpadModule } from "../workspace/scratchpad";

const isTopLevel = ({ locator, source }: OpenFile, { node }: Located): boolean =>
  !outermostAt(locator.source, node.start).owner && !isScratchpadModule(source.file);

/**
 * At the top level of a module, each query stands alone: what is above it runs without rows, or not at all. Gives the
 * test for what is left out; undefined for a query in a function or a scratchpad.
 */
export function aloneAtTopLevel(
  file: OpenFile,
  located: Located,
  session: Session,
): ((statement: Statement) => boolean) | undefined {
  if (!isTopLevel(file, located)) return undefined;
  const { locator, project } = file;
  const variables = new Set(
    [...statementsIn(locator.source.body, sharesScope)].flatMap((each) =>
      /^(import|function|class)/.test(each.kind) ? [] : namesBoundBy(each),
    ),
  );
  return (statement) => {
    const isOwn = statement === located.statement;
    project.django.py.evaluation.tracer = isOwn ? session : undefined;
    if (isOwn || statement.kind !== "expression" || !locator.isQuery(statement.value)) return false;
    return !partsOf(statement.value).some((part) => part.kind === "name" && variables.has(part.name));
  };
}

/** Says so where a line above seems to write. */
export function aloneNotes(file: OpenFile, located: Located): string[] {
  const above = isTopLevel(file, located) ? file.source.text.slice(0, located.statement.start) : "";
  return /^\S.*\.(save|create|update|delete|bulk_\w+|\w+_or_create)\(/m.test(above)
    ? ["At the top of a module each query stands alone, so the writes above it aren't seen. In a function they are."]
    : [];
}
