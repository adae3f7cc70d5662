import type { Operation } from "../../orm/operation";
import type { Field } from "../../orm/schema/field";
import { during, Evaluation, outermostAt, statementsAt } from "../../python";
import { DateTime } from "../../values/datetime";
import { pythonRepr } from "../../values/repr";
import { CivilTime } from "../../values/time";
import { Zone } from "../../values/zone";
import { runQuery } from "../follow/to-query";
import type { ExplainOptions } from "../options";
import { LiveDatabase } from "../run/live-database";
import { withPreview } from "../run/preview";
import { scratchConnection } from "../run/stand-in";
import type { Trace } from "../run/trace";
import { editedCopy } from "../workspace/edited-copy";
import type { Workspace } from "../workspace/workspace";
import { Code } from "./code/code";
import { applyEdits, type Edit, shifted, type Suggestion } from "./code/edits";
import { localImports } from "./code/imports";
import { difference, excerpt, type Proof } from "./row-diff";
import type { Found } from "./findings";
import type { CheckedQuery } from "./rule";
import { overlappingPages } from "./trials/pages";
import { DoubleInsert, DoubleUpdate, lostWrite } from "./trials/races";
import type { Trial } from "./trials/trial";

type Runnable = Pick<CheckedQuery, "file" | "located">;

/** The query once the edits are made, if `timezone.now()` returns `now`. */
function queryAfter({ file, located }: CheckedQuery, edits: readonly Edit[], now: DateTime): Runnable | undefined {
  const start = shifted(located.span.start, edits);
  const copy = editedCopy(file, applyEdits(file.source.text, edits));
  const { locator } = copy;
  const statement = statementsAt(locator.source.body, start).at(-1);
  const edited =
    statement && during(new Evaluation(now), () => locator.all(statement)).find(({ span }) => span.start === start);
  return edited?.kind === "query" ? { file: copy, located: edited } : undefined;
}

/** The edits of a fix, with its imports inside the function. */
function editsOf({ file, located }: CheckedQuery, suggestion: Suggestion): Edit[] {
  const code = new Code(file);
  const block = outermostAt(file.locator.source, located.node.start).owner?.definition.body ?? code.body;
  return [...localImports(code, block, suggestion), ...suggestion.edits];
}

/** Runs a read and its write as two requests at once: as written, and with the fix. */
async function raced(
  workspace: Workspace,
  field: Field,
  written: Runnable,
  fixed: Runnable | undefined,
  options: ExplainOptions,
): Promise<Proof | undefined> {
  const run = async ({ file, located }: Runnable, inputs = options.inputs): Promise<DoubleUpdate | undefined> => {
    const watch = (database: LiveDatabase): DoubleUpdate => new DoubleUpdate(database, field);
    const { result } = await runQuery(workspace, file, located, { ...options, inputs }, watch);
    // Run alone, the write has a value that was never read.
    return result?.isFollowed ? result.watcher : undefined;
  };
  const [before, after] = [await run(written), fixed && (await run(fixed))?.course];
  if (before?.madeUp === undefined) return lostWrite(field, before?.course, after);
  if (!after) return undefined;
  // For an amount that isn't known, Python's sum is the one that the database got with the fix.
  const inputs = new Map([...(options.inputs ?? []), [before.madeUp, pythonRepr(after[1])]]);
  return lostWrite(field, (await run(written, inputs))?.course, after);
}

async function staged(
  workspace: Workspace,
  checked: CheckedQuery,
  trial: Trial,
  suggestion: Suggestion | undefined,
  options: ExplainOptions,
): Promise<Proof | undefined> {
  const { file, located, trace } = checked;
  const [first] = trace.sent;
  if (!first) return undefined;
  if (trial.kind === "lostUpdate") {
    const fixed = suggestion && queryAfter(checked, editsOf(checked, suggestion), first.connection.now);
    return raced(workspace, trial.field, checked, fixed, options);
  }
  const { result } = await withPreview(workspace, file, first.operation, options, (database) => {
    if (trial.kind === "twoRows") {
      const watcher = new DoubleInsert(database, trial.model);
      database.run(located.operations, watcher);
      return watcher.proof;
    }
    // This gives the sample rows the shape that the filters ask for.
    database.run(located.operations);
    database.blocking.preview.isShaping = false;
    return overlappingPages(database, scratchConnection(first.connection), trial.query);
  });
  return result;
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
  if (problem.trial) return staged(workspace, checked, problem.trial, suggestion, options);
  const isRead = trace.sent.every(({ statement }) => statement.kind === "select");
  if (rule.isNotAboutRows || !suggestion || !first || !isRead) return undefined;
  const [code, edits] = [new Code(file), editsOf(checked, suggestion)];

  const prove = async (now: DateTime): Promise<Proof | undefined> => {
    const [written = [], fixed = []] = [[], edits].map((made) => queryAfter(checked, made, now)?.located.operations);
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
