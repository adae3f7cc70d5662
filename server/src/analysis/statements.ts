import { BUILT_IN_FOLDER } from "../django";
import type { Assumptions } from "../python";
import type { ExplainedStatement, TimeZoneNote, Run, Compiled } from "./answers";
import { explainedRows } from "./details/rows";
import { branchesAmong } from "./locate/located";
import { ranked } from "./relevance/ranking";
import { assumptionText, assumptionTexts } from "./report/assumptions";
import { isWrite, WRITTEN_TABLE, type Sent, type Trace } from "./run/trace";
import { timeZoneNotes } from "./time-zones/notes";
import type { OpenFile } from "./workspace/open-project";

const NOT_IN_SCHEMA = /^no such (column|table):| has no column named |^(column|relation) .* does not exist/;

export function explainedStatement(
  { statement, connection, parameters, executed }: Sent,
  limit: number,
): ExplainedStatement {
  const { sql, kind, columns, named } = statement;
  const compiled = { sql, parameters, named, columns: columns?.map(({ name }) => name) };
  if (!executed) return compiled;
  if (kind === "insert") return { ...compiled, inserted: executed.changed };
  if (kind === "update" || kind === "delete" || executed.columns.length === 0) {
    return { ...compiled, changed: executed.changed };
  }
  return { ...compiled, ...explainedRows(executed, columns, connection, limit), rowCount: executed.rowCount };
}

export function zoneNotes({ sent }: Pick<Trace, "sent">): TimeZoneNote[] {
  const notes = sent.flatMap(({ statement, connection }) => timeZoneNotes(statement, connection));
  return [...new Map(notes.map((note) => [note.message, note])).values()];
}

/** Whether a run's error may be the fault of values or rows that we made up. `earlier` are the statements before its own. */
export function mayComeFromSamples(live: Trace, run: Run, earlier: readonly Sent[]): boolean {
  const { error, inputs, sent } = live;
  if (!error) return false;
  // No value makes a table or a column go missing.
  if (NOT_IN_SCHEMA.test(error.message)) return false;
  if ([...inputs.values()].some(({ sample, isRandom }) => sample && !isRandom)) return true;
  const tableOf = ({ statement, operation }: Sent): string | undefined =>
    WRITTEN_TABLE.exec(statement.sql)?.[1] ?? operation.query?.model.table;
  const last = sent.at(-1);
  // What the code has written itself is none of our doing.
  const followsOwnWrite =
    last && earlier.some((each) => each !== last && isWrite(each.statement) && tableOf(each) === tableOf(last));
  return run.kind === "sample" && !followsOwnWrite && (live.errorDependsOnRows || error.type === "DataError");
}

/** An answer's assumptions: in words, as data, and those that are conditions. */
export function statedAssumptions(
  given: Assumptions,
  file: OpenFile,
): Pick<Compiled, "assumptions" | "assumed" | "branches"> {
  const byText = new Map(given.toReversed().map((each) => [assumptionText(each), each]));
  const assumptions = assumptionTexts(ranked(given, file.source.file));
  const assumed = assumptions
    .flatMap((text) => byText.get(text) ?? [])
    .map(({ tag, span }) => ({
      kind: tag,
      region: span && !span.file.startsWith(BUILT_IN_FOLDER) ? file.sourceOf(span).region(span) : undefined,
    }));
  return { assumptions, assumed, branches: branchesAmong(given) };
}
