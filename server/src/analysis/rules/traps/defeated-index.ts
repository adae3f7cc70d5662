import type { Expr, Lookup } from "../../../orm/expressions/nodes";
import { descendants } from "../../../orm/expressions/traverse";
import type { Field } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { Model } from "../../../orm/schema/model";
import type { IndexedTerms } from "../../../orm/schema/declaration";
import { partsOf, Unknown, type Value } from "../../../python";
import { CivilDate } from "../../../values/date";
import { Code } from "../code/code";
import { replace, type Suggestion } from "../code/edits";
import { Names } from "../code/imports";
import { writtenLookup } from "../code/keywords";
import { certainDialect, mayBeOtherQuery, mayBeRelatedManager } from "../guesses";
import { bare } from "../query/parts";
import { choicesIn } from "../query/repeats";
import { answeredOperation } from "../query/steps";
import { demands } from "../query/uniqueness";
import type { Rule } from "../rule";

/** The lookups that an index can answer. */
const SEEKS = /^(exact|in|gte?|lte?|range|startswith)$/;

/** The functions that stand in the way of an index where a range or another index would do. */
const WRAPS = /^(Lower|Upper|Trunc\w*|Cast)$/;

function indexesOf({ declaration: { indexes = [], constraints = [] } }: Model): readonly IndexedTerms[] {
  return [...indexes, ...constraints.filter((each) => each.kind === "unique")];
}

function leadsIndex(field: Field): boolean {
  const { model } = field;
  const lists = [...indexesOf(model).map(({ fields }) => fields), ...(model.declaration.uniqueTogether ?? [])];
  const isOwn = field.primaryKey === true || field.unique === true || (field.indexed ?? field.relation !== undefined);
  return isOwn || lists.some(([first = ""]) => model.field(first.replace(/^-/, "")) === field);
}

/** The functions around a column in the model's indexes on expressions. */
function functionsIndexed({ model, name }: Field): string[] {
  const holdsColumn = (node: Expr): boolean =>
    descendants(node).some((each) => each.kind === "name" && each.name.split("__")[0] === name);
  return indexesOf(model)
    .flatMap(({ expressions }) => expressions.filter(holdsColumn).map(bare))
    .map((node) => (node.kind === "call" ? node.definition.name : ""));
}

/** The column of a lookup that can't use its index, and the function that it is wrapped in. */
function wrapped({ definition, left }: Lookup): { readonly field: Field; readonly wrapper: string } | undefined {
  const node = bare(left);
  if (definition.name === "iexact")
    return node.kind === "column" ? { field: node.field, wrapper: "iexact" } : undefined;
  const [inner] =
    node.kind === "call" && WRAPS.test(node.definition.name) && SEEKS.test(definition.name) ? node.args : [];
  return node.kind === "call" && inner?.kind === "column"
    ? { field: inner.field, wrapper: node.definition.name }
    : undefined;
}

function canSeek({ definition, left }: Lookup): boolean {
  const node = bare(left);
  const subject = node.kind === "call" && /^Extract(Iso)?Year$/.test(node.definition.name) ? node.args[0] : node;
  return SEEKS.test(definition.name) && subject?.kind === "column" && leadsIndex(subject.field);
}

function isOnIndexed(lookup: Lookup): boolean {
  const field = wrapped(lookup)?.field;
  return canSeek(lookup) || (field !== undefined && leadsIndex(field));
}

/** The tests that keep an OR from its indexes, where each of its alternatives has one. */
function spoilersIn(where: Expr): Lookup[] {
  return choicesIn(where)
    .map((ways) => ways.map(demands))
    .filter((ways) => ways.every((tests) => tests.some(isOnIndexed)))
    .flatMap((ways) => ways.filter((tests) => !tests.some(canSeek)).flat());
}

/** For each lookup on a date: the lookups on the datetime, each with the days after that date at whose start it lies. */
const BOUNDS = new Map<string, Readonly<Record<string, number>>>([
  ["exact", { gte: 0, lt: 1 }],
  ["gte", { gte: 0 }],
  ["gt", { gte: 1 }],
  ["lt", { lt: 0 }],
  ["lte", { lt: 1 }],
]);

/** `__date` also takes text and datetimes, which `combine()` would refuse or read in another zone. */
function isSurelyDate(value: Value | undefined): boolean {
  if (!(value instanceof Unknown)) return value instanceof CivilDate;
  return value.cls?.dottedName === "datetime.date" && !value.facts.isOptional;
}

/** Turns `departs__date=day` into a comparison of `departs` with the start of that day and of the next. */
function compareWithBounds(code: Code, lookup: Lookup, field: Field): Suggestion | undefined {
  const [written, bounds] = [writtenLookup(code, lookup), BOUNDS.get(lookup.definition.name)];
  const path = /^(.*)__date(__\w+)?$/.exec(lookup.keyword?.path ?? "")?.[1];
  if (!written || !bounds || !path || !isA(field, "DateTimeField") || !isSurelyDate(code.valueOf(written.value)))
    return undefined;
  const { value } = written;
  // A day that is written twice must be the same both times.
  if (Object.keys(bounds).length > 1 && partsOf(value).some(({ kind }) => kind === "call")) return undefined;
  const names = new Names(code, value);
  const { useTz } = code.file.connect({ database: "default" }, () => undefined);
  const start = (days: number): string => {
    const isAtom = /^(name|attribute|call|subscript)$/.test(value.kind);
    const day =
      days === 0
        ? code.text(value)
        : `${isAtom ? code.text(value) : `(${code.text(value)})`} + ${names.of("datetime", "timedelta")}(days=1)`;
    const midnight = `${names.of("datetime", "datetime")}.combine(${day}, ${names.of("datetime", "time")}.min)`;
    return useTz ? `${names.of("django.utils", "timezone")}.make_aware(${midnight})` : midnight;
  };
  const [first, ...others] = Object.entries(bounds).map(([name, days]) => [`${path}__${name}`, start(days)] as const);
  if (!first) return undefined;
  const rest = others.map(([name, bound]) => `, ${name}=${bound}`).join("");
  const edits = [written.rename(first[0]), replace(value, first[1] + rest)];
  return { title: "Compare with the bounds of the day", edits, imports: names.imports };
}

/** An index holds a column's values as they are, and not what a function makes of them. */
export const defeatedIndex: Rule = {
  id: "defeated-index",
  severity: "information",
  summary: "A lookup wraps an indexed column in a function that no index holds",
  isAdvisory: true,
  isProvisional: true,
  isNotAboutRows: true,
  looksAt: ["served"],
  *check(checked) {
    const { query, database } = answeredOperation(checked) ?? {};
    const tests = query ? demands(query.where) : [];
    for (const lookup of query ? [...tests, ...spoilersIn(query.where)] : []) {
      const { field, wrapper } = wrapped(lookup) ?? {};
      // A field class or a collation of the project's own may ignore case by itself.
      if (!field || !wrapper || (field.subclasses ?? field.collation) || !leadsIndex(field)) continue;
      const dialect = certainDialect(checked.file, database);
      // Another condition leaves few rows to test.
      if (!dialect || tests.some(canSeek) || mayBeOtherQuery(checked) || mayBeRelatedManager(checked)) return;
      const isCaseless = wrapper === "iexact";
      const held = functionsIndexed(field);
      const isHeld = isCaseless && !dialect.iexactIsLike ? held.some((name) => name !== "Lower") : held.length > 0;
      if (isHeld || (isCaseless && dialect.hasCaselessIndexes)) continue;
      const needed = isCaseless ? (dialect.iexactIsLike ? "Collate" : "Upper") : wrapper;
      const index = `${needed}("${field.name}"${needed === "Collate" ? ', "NOCASE"' : ""})`;
      const remedy = wrapper.startsWith("Trunc")
        ? "Compare the column with a range instead."
        : `An index on \`${index}\` would.`;
      yield {
        at: [lookup.span, checked.located.span],
        // A table that is searched by time grows with it. One that is searched by a name mostly stays small.
        atMost: isA(field, "DateField") ? undefined : "hint",
        message: `The index on \`${field.model.name}.${field.name}\` can't serve \`${lookup.keyword?.path ?? wrapper}\`, so every row is tested. ${remedy}`,
        related: [{ span: field.span, message: "The column is declared here." }],
        suggestions: [wrapper === "TruncDate" ? compareWithBounds(new Code(checked.file), lookup, field) : undefined],
      };
    }
  },
};
