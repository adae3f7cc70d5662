import type { Operation } from "../../orm/operation";
import { during, Evaluation, outermostAt, statementsAt } from "../../python";
import { DateTime } from "../../values/datetime";
import { CivilTime } from "../../values/time";
import { Zone } from "../../values/zone";
import type { ExplainOptions } from "../options";
import { LiveDatabase } from "../run/live-database";
import { withPreview } from "../run/preview";
import type { Trace } from "../run/trace";
import { editedCopy } from "../workspace/edited-copy";
import type { Workspace } from "../workspace/workspace";
import { Code } from "./code/code";
import { applyEdits, type Edit } from "./code/edits";
import { localImports } from "./code/imports";
import { difference, excerpt, type Proof } from "./row-diff";
import type { Found } from "./findings";
import type { CheckedQuery } from "./rule";

/** What the query sends once the edits are made, if `timezone.now()` returns `now`. */
function operationsAfter({ file, located }: CheckedQuery, edits: readonly Edit[], now: DateTime): readonly Operation[] {
  const before = edits.filter(({ end }) => end <= located.span.start);
  const start = before.reduce((at, edit) => at + edit.text.length - (edit.end - edit.start), located.span.start);
  const { locator } = editedCopy(file, applyEdits(file.source.text, edits));
  const statement = statementsAt(locator.source.body, start).at(-1);
  const edited =
    statement && during(new Evaluation(now), () => locator.all(statement)).find(({ span }) => span.start === start);
  return edited?.kind === "query" ? edited.operations : [];
}

/** A moment of today at which the date in UTC is not the local one. */
function nearMidnight(now: DateTime, zone: Zone): DateTime {
  const local = now.astimezone(zone);
  const time = (local.offset ?? 0) > 0 ? new CivilTime(0, 15, 0, 0, zone) : new CivilTime(23, 45, 0, 0, zone);
  return new DateTime(local.date, time);
}

function compare(written: Trace, fixed: Trace, source: string): Proof | undefined {
  const words = new Set(source.split(/\W+|__/));
  const matters = (column: string): boolean => words.has(column.replace(/_id$/, ""));
  for (const [index, { executed: before }] of written.sent.entries()) {
    const after = fixed.sent[index]?.executed;
    if (!after) break;
    if (!before && written.error) {
      const summary = `As written it fails with ${written.error.type}. Once fixed it gives these rows.`;
      return { summary, written: excerpt(after, [], matters), fixed: excerpt(after, after.rows, matters) };
    }
    const proof = before && difference(before, after, matters);
    if (proof) return proof;
  }
  return undefined;
}

/** Runs a query as written and with its first fix, on the same rows. Undefined where they agree, or nothing is run. */
export async function proofOf(workspace: Workspace, found: Found, options: ExplainOptions): Promise<Proof | undefined> {
  const { checked, rule, problem, suggestions } = found;
  if (problem.proof || !checked) return problem.proof;
  const { file, located, trace } = checked;
  const [[suggestion], [first]] = [suggestions, trace.sent];
  const isRead = trace.sent.every(({ statement }) => statement.kind === "select");
  if (rule.isNotAboutRows || !suggestion || !first || !isRead) return undefined;
  const code = new Code(file);
  const block = outermostAt(file.locator.source, located.node.start).owner?.definition.body ?? code.body;
  const edits = [...localImports(code, block, suggestion), ...suggestion.edits];

  const prove = async (now: DateTime): Promise<Proof | undefined> => {
    const [written, fixed] = [operationsAfter(checked, [], now), operationsAfter(checked, edits, now)];
    const { result } = await withPreview(workspace, file, first.operation, options, ({ blocking }) => {
      const { preview } = blocking;
      const run = (operations: readonly Operation[]): Trace =>
        new LiveDatabase(blocking, file.connect, options.inputs).run(operations);
      // Both must see the same rows: first those that suit the fixed query, then with those for the other too.
      for (const shaping of [fixed, written]) {
        preview.isShaping = true;
        run(shaping);
        preview.isShaping = false;
        const proof = compare(run(written), run(fixed), code.text(located.span));
        if (proof) return proof;
      }
      return undefined;
    });
    return result;
  };

  const { now, activeZone } = first.connection;
  const proof = await prove(now);
  if (proof || !rule.showsNearMidnight) return proof;
  const moment = nearMidnight(now, activeZone);
  const late = await prove(moment.astimezone(Zone.UTC));
  const clock = [moment.hour, moment.minute].map((part) => String(part).padStart(2, "0")).join(":");
  return (
    late && {
      ...late,
      summary: `Run at ${clock} in ${activeZone.toString()}: ${late.summary.replace(/^[A-Z]/, (letter) => letter.toLowerCase())}`,
    }
  );
}
