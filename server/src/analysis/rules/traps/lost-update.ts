import type { Adjustment, Operation } from "../../../orm/operation";
import { Placeholder } from "../../../orm/placeholder";
import { isA } from "../../../orm/schema/field-kinds";
import { type Expression, outermostAt } from "../../../python";
import type { Span } from "../../../values/span";
import { calledName, Code } from "../code/code";
import { quoted, replace, type Suggestion } from "../code/edits";
import { MODELS, Names } from "../code/imports";
import { databaseOption, mayHoldLock } from "../code/locks";
import { filesWith } from "../code/probe";
import { mayBeOtherQuery } from "../guesses";
import { demands } from "../query/uniqueness";
import type { Proof } from "../row-diff";
import type { Problem, Rule } from "../rule";

/** `save()` and what it calls mostly number a row that is still new. */
const PREPARES_ROW = /^(save|clean|__init__|pre_save)$/;

/** Whether an `update()` writes to the row that the value was read from, whatever that row holds by now. */
function overwritesSource({ bulk, query }: Operation, { field, read }: Adjustment): boolean {
  if (bulk?.method !== "update" || !query) return true;
  const tests = demands(query.where);
  const owner = read.name.replace(/\w+$/, "");
  const isSameRow = tests.some(
    ({ left, right }) =>
      left.kind === "column" &&
      left.field.primaryKey === true &&
      right.kind === "plain" &&
      right.value instanceof Placeholder &&
      /^(.*\.)\w+$/.exec(right.value.name)?.[1] === owner,
  );
  return isSameRow && !tests.some(({ left }) => left.kind === "column" && left.field === field);
}

/** A row that is handed in may have been locked by a caller, unless the project locks none. */
function isSurelyUnlocked(code: Code, { read: { provenance }, span }: Adjustment, write: Span): boolean {
  const ownerAt = ({ start }: Span): unknown => outermostAt(code.file.locator.source, start).owner;
  const isTogether = span?.file === write.file && ownerAt(span) === ownerAt(write);
  // A helper that both fetches the row and changes it answers for that itself.
  const isFetchedHere = (fetch: Span | undefined): boolean =>
    fetch?.file === write.file && ownerAt(fetch) === ownerAt(write);
  const locksNothing = (): boolean => filesWith(code.file, "select_for_update").length === 0;
  // Without any lock, the function that has the sum is reported on its own.
  if (provenance.kind === "result") {
    const { query, span: fetch, history } = provenance.operation;
    return !query?.lock && (isTogether || (isFetchedHere(fetch ?? history?.at(-1)?.span) && !locksNothing()));
  }
  return isTogether && !PREPARES_ROW.test(code.functionAround(write)?.definition.name ?? "") && locksNothing();
}

function addInDatabase(code: Code, { field, span }: Adjustment): Suggestion | undefined {
  const statement = span?.file === code.file.source.file ? code.statementsAround(span).at(-1) : undefined;
  const isField = (node: Expression): boolean => node.kind === "attribute" && node.name.text === field.attname;
  // The attribute then holds an expression, which later code must not take for the number, or save again.
  const later = statement ? code.partsNear(statement).filter(({ start }) => start >= statement.end) : [];
  if (!statement || later.some(isField) || later.filter((node) => calledName(node) === "save").length > 1)
    return undefined;
  const names = new Names(code, statement);
  const column = `${names.of(MODELS, "F")}(${quoted(code, field.name)})`;
  const made = { title: "Let the database do the sum", imports: names.imports };
  if (statement.kind === "update" && isField(statement.target)) {
    const { target, operator, value } = statement;
    const isAtom = /^(name|constant|attribute|call|subscript)$/.test(value.kind);
    const sum = `${column} ${operator} ${isAtom ? code.text(value) : `(${code.text(value)})`}`;
    return { ...made, edits: [replace(statement, `${code.text(target)} = ${sum}`)] };
  }
  const sum = code.nodeAt(span);
  const isStored = statement.kind !== "assign" || statement.targets.every(isField);
  return sum?.kind === "binary" && isField(sum.left) && isStored
    ? { ...made, edits: [replace(sum.left, column)] }
    : undefined;
}

/** Two requests that each read the row before the other writes it. */
function interleaved(code: Code, { field, span }: Adjustment): Proof {
  const text = span ? code.file.sourceOf(span).slice(span) : "";
  const [, sign = "+", digits = "1"] = /([-+])=?\s*(?:(\d+)$)?/.exec(text) ?? [];
  const step = BigInt(digits) * (sign === "-" ? -1n : 1n);
  const start = 10n * BigInt(digits);
  const columns = ["request", "step", field.name];
  return {
    summary: `Two requests at once each change \`${field.name}\` by ${step}, from ${start}. It ends as ${start + step}, and not as ${start + 2n * step}.`,
    written: {
      columns,
      rows: [
        ["A", "reads", start],
        ["B", "reads", start],
        ["A", "writes", start + step],
        ["B", "writes", start + step],
      ],
    },
    fixed: {
      columns,
      rows: [
        ["A", "updates", start + step],
        ["B", "updates", start + 2n * step],
      ],
    },
  };
}

function problemOf(code: Code, adjustment: Adjustment, write: Span): Problem {
  const { field, span, read } = adjustment;
  const inSight = span?.file === write.file && code.functionAround(span) === code.functionAround(write);
  const fetch = read.provenance.kind === "result" ? read.provenance.operation.span : undefined;
  return {
    at: inSight ? [span] : [span, write],
    isExact: inSight,
    message: `\`${field.model.name}.${field.name}\` is read, changed in Python and written back, with no lock. Of two requests at once, the later write wipes out the earlier.`,
    related: [
      { span: fetch, message: "The row is read here." },
      { span: inSight ? write : undefined, message: "It is written here." },
    ],
    proof: interleaved(code, adjustment),
    suggestions: [inSight ? addInDatabase(code, adjustment) : undefined],
  };
}

/** Between the read and the write, another request may change the row. */
export const lostUpdate: Rule = {
  id: "lost-update",
  severity: "warning",
  summary: "A number is read, changed in Python and saved, with no lock",
  isAdvisory: true,
  isNotAboutRows: true,
  looksAt: ["served"],
  *check(checked) {
    const { file, located } = checked;
    for (const operation of located.operations) {
      for (const adjustment of operation.adjustments ?? []) {
        const code = new Code(file);
        if (!isA(adjustment.field, "IntegerField", "DecimalField", "FloatField", "DurationField")) continue;
        if (mayBeOtherQuery(checked) || !overwritesSource(operation, adjustment)) continue;
        // A stricter isolation level makes the database refuse the second write.
        if (databaseOption(code, operation.database, "OPTIONS", "isolation_level") !== undefined) continue;
        if (located.operations.some(({ query }) => query?.lock) || mayHoldLock(code, located.span)) continue;
        if (isSurelyUnlocked(code, adjustment, located.span)) yield problemOf(code, adjustment, located.span);
      }
    }
  },
};
