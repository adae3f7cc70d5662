import type { Adjustment, Operation } from "../../../orm/operation";
import { Placeholder } from "../../../orm/placeholder";
import type { Query } from "../../../orm/query/query";
import { type Field, isField } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { Model } from "../../../orm/schema/model";
import { type Expression, outermostAt, type Range, Unknown } from "../../../python";
import { ABOUT_STEPS } from "../../../values/assumption-parts";
import type { Span } from "../../../values/span";
import { calledName, Code, spanEncloses } from "../code/code";
import { quoted, replace, type Suggestion } from "../code/edits";
import { keptValueOf } from "../code/flow";
import { MODELS, Names } from "../code/imports";
import { databaseOption, mayHoldLock } from "../code/locks";
import { filesWith } from "../code/probe";
import { servesRequest } from "../code/purpose";
import { guessesOf, mayBeOtherModel } from "../guesses";
import { isPosition } from "../query/field-roles";
import { demands } from "../query/uniqueness";
import type { CheckedQuery, Problem, Rule } from "../rule";

/** `save()` and what it calls mostly number a row that is still new. */
const PREPARES_ROW = /^(save|clean|__init__|pre_save)$/;

/** The operators that give the same in SQL as in Python. A product may need rounding, which each does in its own way. */
const IN_DATABASE = /^[-+]$/;

/** The unique columns by which a query picks its row, each with the name of the value that it is compared with. */
function keysOf({ where }: Query): (readonly [Field, string])[] {
  return demands(where).flatMap(({ left, right }) => {
    const isKey = left.kind === "column" && (left.field.primaryKey === true || left.field.unique === true);
    return isKey && right.kind === "plain" && right.value instanceof Placeholder
      ? [[left.field, right.value.name] as const]
      : [];
  });
}

/** Whether an `update()` writes to the row that the value was read from, whatever that row holds by now. */
function overwritesSource({ bulk, query }: Operation, { field, read }: Adjustment): boolean {
  if (bulk?.method !== "update" || !query) return true;
  const tests = demands(query.where);
  const owner = read.name.replace(/\w+$/, "");
  const fetch = read.provenance.kind === "result" ? read.provenance.operation.query : undefined;
  const fetchedBy = fetch ? keysOf(fetch) : [];
  const isSameRow = keysOf(query).some(
    ([key, name]) =>
      /^(.*\.)\w+$/.exec(name)?.[1] === owner || fetchedBy.some(([other, same]) => other === key && same === name),
  );
  return isSameRow && !tests.some(({ left }) => left.kind === "column" && left.field === field);
}

/** Whether a file may lock a model's rows: it names the model, or locks rows of a model that it doesn't spell out. */
function mayLock(text: string, { name }: Model): boolean {
  const named = text.match(/\b[A-Z]\w*\.objects\s*\.select_for_update/g) ?? [];
  return text.includes(name) || named.length < text.split(".select_for_update").length - 1;
}

/** A row that is handed in may have been locked by a caller, unless the project locks none of its model. */
function isSurelyUnlocked(code: Code, { read: { provenance, name }, span, field }: Adjustment, write: Span): boolean {
  const ownerAt = ({ start }: Span): unknown => outermostAt(code.file.locator.source, start).owner;
  const isTogether = span?.file === write.file && ownerAt(span) === ownerAt(write);
  // A helper that both fetches the row and changes it answers for that itself.
  const isFetchedHere = (fetch: Span | undefined): boolean =>
    fetch?.file === write.file && ownerAt(fetch) === ownerAt(write);
  const locksNothing = (): boolean =>
    !filesWith(code.file, "select_for_update").some((path) =>
      mayLock(code.file.project.sources.read(path) ?? "", field.model),
    );
  // Without any lock, the function that has the sum is reported on its own.
  if (provenance.kind === "result") {
    const { query, span: fetch, history } = provenance.operation;
    return !query?.lock && (isTogether || (isFetchedHere(fetch ?? history?.at(-1)?.span) && !locksNothing()));
  }
  if (!isTogether || PREPARES_ROW.test(code.functionAround(write)?.definition.name ?? "")) return false;
  // A generic view fetches its `object` itself.
  return (name.startsWith("self.object.") && !code.file.source.text.includes("select_for_update")) || locksNothing();
}

function mayBeLost(code: Code, field: Field, database: string, write: Range, read?: Range): boolean {
  if (!isA(field, "IntegerField", "DecimalField", "FloatField", "DurationField")) return false;
  // A stricter isolation level makes the database refuse the second write.
  return databaseOption(code, database, "OPTIONS", "isolation_level") === undefined && !mayHoldLock(code, write, read);
}

/** Where the function of a write fetches the value, if it never loads the row again. */
function onlyRead(code: Code, { read: { provenance } }: Adjustment, write: Span): Range | undefined {
  const fetch = provenance.kind === "result" ? provenance.operation.span : undefined;
  const owner = code.functionAround(write);
  const isHere = owner !== undefined && spanEncloses(code.span(owner), fetch);
  return isHere && !/refresh|reload/.test(code.text(owner)) ? fetch : undefined;
}

/** A filter backend or an ordering that isn't known takes no lock, but any other step may. */
function mayHaveUnseenLock(checked: CheckedQuery): boolean {
  return guessesOf(checked).some(({ tag }) => ABOUT_STEPS.has(tag) && !/^no(FilterBackend|Ordering)$/.test(tag));
}

function addInDatabase(code: Code, { field, span }: Adjustment): Suggestion | undefined {
  const statement = span?.file === code.file.source.file ? code.statementsAround(span).at(-1) : undefined;
  const isField = (node: Expression): boolean => node.kind === "attribute" && node.name.text === field.attname;
  // The attribute then holds an expression, which later code must not take for the number, or save again.
  const later = statement ? code.partsNear(statement).filter(({ start }) => start >= statement.end) : [];
  if (!statement || later.some(isField) || later.filter((node) => /^a?save$/.test(calledName(node) ?? "")).length > 1)
    return undefined;
  const names = new Names(code, statement);
  const column = `${names.of(MODELS, "F")}(${quoted(code, field.name)})`;
  const made = { title: "Let the database do the sum", imports: names.imports };
  if (statement.kind === "update" && isField(statement.target)) {
    const { target, operator, value } = statement;
    if (!IN_DATABASE.test(operator)) return undefined;
    const isAtom = /^(name|constant|attribute|call|subscript)$/.test(value.kind);
    const sum = `${column} ${operator} ${isAtom ? code.text(value) : `(${code.text(value)})`}`;
    return { ...made, edits: [replace(statement, `${code.text(target)} = ${sum}`)] };
  }
  const sum = code.nodeAt(span);
  const isStored = statement.kind !== "assign" || statement.targets.every(isField);
  return sum?.kind === "binary" && IN_DATABASE.test(sum.operator) && isField(sum.left) && isStored
    ? { ...made, edits: [replace(sum.left, column)] }
    : undefined;
}

/**
 * Two requests that move the rows of one list at once spoil its order with or without the fix. A job's attempts are
 * counted by the one worker that has it.
 */
function seldomRaces(code: Code, field: Field, write: Span): boolean {
  return isPosition(field) || (/(^|_)(attempts|tries|retries)$/.test(field.name) && !servesRequest(code, write));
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
    atMost: seldomRaces(code, field, write) ? "hint" : undefined,
    trial: { kind: "lostUpdate", field },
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
        if (mayBeOtherModel(checked) || mayHaveUnseenLock(checked) || !overwritesSource(operation, adjustment))
          continue;
        if (located.operations.some(({ query }) => query?.lock)) continue;
        if (
          !mayBeLost(code, adjustment.field, operation.database, located.span, onlyRead(code, adjustment, located.span))
        )
          continue;
        if (isSurelyUnlocked(code, adjustment, located.span)) yield problemOf(code, adjustment, located.span);
      }
    }
  },
  /** `self.card.balance += 1`, where another method has fetched the card. */
  *checkStatement(statement, code) {
    if (statement.kind !== "update" || statement.target.kind !== "attribute") return;
    const [value, row] = [keptValueOf(code, statement.target), code.text(statement.target.owner)];
    const read = value instanceof Unknown && row !== "self" ? value.facts.tag : undefined;
    if (!(read instanceof Placeholder) || !isField(read.type) || read.provenance.kind !== "result") return;
    const [field, { query, database }] = [read.type, read.provenance.operation];
    const savesIt = (node: Expression): boolean =>
      node.start > statement.end &&
      node.kind === "call" &&
      code.text(node.callee).replace(/\.a?save$/, "()") === `${row}()` &&
      (node.args.length === 0 || code.text(node).includes(field.name));
    const write = code.partsNear(statement).find(savesIt);
    if (!write || query?.lock || !mayBeLost(code, field, database, write)) return;
    // After the usual fix, the other methods would find an expression in the attribute.
    yield { ...problemOf(code, { field, read, span: code.span(statement) }, code.span(write)), suggestions: [] };
  },
};
