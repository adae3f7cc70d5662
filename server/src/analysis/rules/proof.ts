import type { Operation } from "../../orm/operation";
import { statementsAt } from "../../python";
import type { Datum } from "../../values/datum";
import { datumKey } from "../../values/equality";
import type { ExplainOptions } from "../options";
import { valueText } from "../report/cells";
import { counted } from "../report/words";
import { LiveRun } from "../run/live-run";
import { withPreview } from "../run/preview";
import type { Trace } from "../run/trace";
import { variantOf } from "../workspace/variant";
import type { Workspace } from "../workspace/workspace";
import { Code } from "./code/code";
import { applyEdits, type Edit, insert, type Remedy } from "./code/edits";
import { importLines } from "./code/imports";
import type { Found } from "./findings";
import type { CheckedQuery } from "./rule";

const MOST_ROWS = 3;

type Row = readonly Datum[];

export interface ProofRows {
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
}

/** Rows on which a query as written and as fixed differ. */
export interface Proof {
  readonly summary: string;
  readonly written: ProofRows;
  readonly fixed: ProofRows;
}

/** A function's globals are those of the saved module, so new imports go into the function itself. */
function localImports(code: Code, { located }: CheckedQuery, { imports = [], edits }: Remedy): Edit[] {
  if (imports.length === 0) return [];
  const outer = code.statementsAround(located.node).find(({ kind }) => kind === "function");
  const block = outer?.kind === "function" ? outer.definition.body : code.body;
  const firstEdit = Math.min(...edits.map(({ start }) => start));
  const { start } = block.find(({ end }) => end > firstEdit) ?? located.statement;
  const indent = /[^\n]*$/.exec(code.text({ start: Math.max(0, start - 400), end: start }))?.[0] ?? "";
  const separator = indent.trim() ? "; " : `\n${indent}`;
  return [insert(start, importLines(imports).join(separator) + separator)];
}

function fixedOperations(checked: CheckedQuery, remedy: Remedy): readonly Operation[] | undefined {
  const { file, located } = checked;
  const edits = [...localImports(new Code(file), checked, remedy), ...remedy.edits];
  const before = edits.filter(({ end }) => end <= located.span.start);
  const start = before.reduce((at, edit) => at + edit.text.length - (edit.end - edit.start), located.span.start);
  const { locator } = variantOf(file, applyEdits(file.source.text, edits));
  const statement = statementsAt(locator.source.body, start).at(-1);
  const fixed = statement && locator.all(statement).find(({ span }) => span.start === start);
  return fixed?.kind === "query" ? fixed.operations : undefined;
}

function resultOf({ sent, error }: Trace, wanted: number): ProofRows | undefined {
  const executed = error ? undefined : sent[wanted]?.executed;
  return executed && executed.columns.length > 0 ? executed : undefined;
}

/** The rows of one result that the other lacks, copies counted. */
function without(rows: readonly Row[], others: readonly Row[]): Row[] {
  const left = new Map<string, number>();
  for (const key of others.map(datumKey)) left.set(key, (left.get(key) ?? 0) + 1);
  return rows.filter((row) => {
    const count = left.get(datumKey(row)) ?? 0;
    left.set(datumKey(row), count - 1);
    return count <= 0;
  });
}

/** Keeps the first columns, which name a row, and those in which two rows of one key differ. */
function changedValues(columns: readonly string[], extra: readonly Row[], missing: readonly Row[]): Proof | undefined {
  const keyOf = (row: Row): string =>
    extra.length === 1 && missing.length === 1 && row.length === 1 ? "" : datumKey(row[0] ?? null);
  const byKey = new Map(missing.map((row) => [keyOf(row), row]));
  const pairs = extra.flatMap((row) => {
    const other = byKey.get(keyOf(row)) ?? (extra.length === 1 ? missing[0] : undefined);
    return other ? [[row, other] as const] : [];
  });
  const [written, fixed] = pairs[0] ?? [];
  if (!written || !fixed) return undefined;
  const differs = (index: number): boolean => datumKey(written[index] ?? null) !== datumKey(fixed[index] ?? null);
  const changed = [...columns.keys()].filter(differs);
  const [index = 0] = changed;
  const shown = [...new Set([0, 1, ...changed])].filter((each) => each < columns.length);
  const table = (side: 0 | 1): ProofRows => ({
    columns: shown.map((each) => columns[each] ?? ""),
    rows: pairs.slice(0, MOST_ROWS).map((pair) => shown.map((each) => pair[side][each] ?? null)),
  });
  const place = index > 0 ? `Where ${columns[0] ?? ""} is ${valueText(written[0] ?? null)}, ` : "";
  const [is, shouldBe] = [written, fixed].map((row) => valueText(row[index] ?? null));
  return {
    summary: `${place}${columns[index] ?? ""} is ${is ?? ""} as written and ${shouldBe ?? ""} once fixed.`,
    written: table(0),
    fixed: table(1),
  };
}

function compare(written: ProofRows, fixed: ProofRows): Proof | undefined {
  const [extra, missing] = [without(written.rows, fixed.rows), without(fixed.rows, written.rows)];
  if (extra.length + missing.length === 0) return undefined;
  const values = written.rows.length === fixed.rows.length ? changedValues(written.columns, extra, missing) : undefined;
  if (values) return values;
  const differences = [
    ...(missing.length > 0 ? [`misses ${counted(missing.length, "row")}`] : []),
    ...(extra.length > 0 ? [`has ${counted(extra.length, "row")} too many`] : []),
  ];
  const summary =
    missing.length > 0 && extra.length > 0
      ? `As written it gives ${counted(written.rows.length, "row")}, and once fixed ${fixed.rows.length}. These are the ones that differ.`
      : `As written it ${differences.join()}.`;
  return {
    summary,
    written: { columns: written.columns, rows: extra.slice(0, MOST_ROWS) },
    fixed: { columns: fixed.columns, rows: missing.slice(0, MOST_ROWS) },
  };
}

/** Runs a query as written and with its first fix, on the same rows. Undefined where they agree, or nothing is run. */
export async function proofOf(
  workspace: Workspace,
  { checked, rule, remedies }: Found,
  options: ExplainOptions,
): Promise<Proof | undefined> {
  const { file, located, trace } = checked;
  const [[remedy], [first]] = [remedies, located.operations];
  if (rule.isNotAboutRows || !remedy || !first || trace.sent.some(({ statement }) => statement.kind !== "select"))
    return undefined;
  const operations = fixedOperations(checked, remedy);
  if (!operations) return undefined;
  const { result } = await withPreview(workspace, file, first, options, async (preview) => {
    const run = (each: readonly Operation[]): Promise<Trace> =>
      new LiveRun(preview, file.connect, options.inputs).run(each);
    // Each query adds sample rows of its own, and both must see them all.
    await run(operations);
    await run(located.operations);
    preview.isShaping = false;
    const [written, fixed] = [await run(located.operations), await run(operations)];
    return written.sent.map((_, index) => {
      const [before, after] = [resultOf(written, index), resultOf(fixed, index)];
      return before && after && compare(before, after);
    });
  });
  return result?.find((proof) => proof);
}
