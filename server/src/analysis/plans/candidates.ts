// The indexes that might serve a statement: equality first, then a range or the ordering. Only a trial tells if one does.
import type { Connection } from "../../orm/connection";
import { dialectOf } from "../../orm/dialects/dialects";
import { type Expr, isExpr, type Lookup } from "../../orm/expressions/nodes";
import { descendants } from "../../orm/expressions/traverse";
import { columnType } from "../../orm/fields/column-type";
import { owns, writtenJoins, writtenRefs } from "../../orm/query/from";
import type { TableRef } from "../../orm/query/table-ref";
import { isA } from "../../orm/schema/field-kinds";
import { joinedPairs } from "../../orm/schema/relations";
import { attempt } from "../../orm/sql/verdict";
import { writeSelect } from "../../orm/statements/select-sql";
import { isText, spreadOf } from "../../scratch/fill/spread";
import { ifPossible } from "../../scratch/tables/rows";
import { Candidate, type Flag, type Shape } from "./candidate";
import { conjunctsOf, type Part, partsOf, type Subject, unwrapped } from "./subject";
import { caselessTerm, columnTerm, type Term, termKey, termOf, upperTerm } from "./terms";

const MOST_TERMS = 4;
const MOST_BRANCHES = 4;
/** For one table of a statement. Each is built. */
const MOST_TRIALS = 7;

/** Indexes that are of use only together, as those for the branches of an OR are. Most often it is one. */
export type Option = readonly Candidate[];

/** What a condition asks of an index. */
type Use =
  | { readonly kind: "equal" | "among" | "range"; readonly term: Term }
  | { readonly kind: "flag"; readonly term: Term; readonly flag: Flag }
  /** It needs an index of its own kind. */
  | { readonly kind: "special"; readonly term: Term; readonly method?: Shape["method"] };

function textUse(name: string, term: Term, connection: Connection): Use | undefined {
  const { ddl, iexactIsLike } = dialectOf(connection);
  if (!term.isColumn || !isText(term.field)) return undefined;
  if (iexactIsLike)
    return /^(iexact|i?startswith)$/.test(name) ? { kind: "special", term: caselessTerm(term) } : undefined;
  const folded = /^i(?!regex)/.test(name) ? upperTerm(term) : term;
  if (!folded) return undefined;
  if (name === "iexact") return { kind: "equal", term: folded };
  if (!name.endsWith("startswith"))
    return { kind: "special", term: { ...folded, opclass: "gin_trgm_ops" }, method: "gin" };
  const type = folded.isColumn && columnType(term.field, connection)?.startsWith("varchar") ? "varchar" : "text";
  return { kind: "special", term: { ...folded, opclass: ddl?.patternOpclasses?.[type] } };
}

function lookupUse(lookup: Lookup, connection: Connection, isNegated: boolean): Use | undefined {
  const { name } = lookup.definition.base ?? lookup.definition;
  const [left, { right }] = [unwrapped(lookup.left), lookup];
  // Django compares a year through its first and last moment.
  const isYear = left.kind === "call" && /^Extract(Iso)?Year$/.test(left.definition.name) && name !== "in";
  const term = termOf(
    (isYear ? left.args[0] : undefined) ?? lookup.definition.writtenSides?.(lookup, connection)?.[0] ?? left,
  );
  if (!term) return undefined;
  if (isExpr(right) && descendants(right).some((node) => node.kind === "column" && node.ref === term.ref))
    return undefined;
  const { field } = term;
  if (right.kind === "plain" && typeof right.value === "boolean" && term.isColumn) {
    const value = right.value !== isNegated;
    if (name === "isnull") return { kind: "flag", term, flag: [`${field.name}__isnull`, value] };
    if (name === "exact" && isA(field, "BooleanField") && !(isNegated && field.null))
      return { kind: "flag", term, flag: [field.name, value] };
  }
  if (isNegated) return undefined;
  const hasKinds = dialectOf(connection).ddl?.hasIndexOptions === true;
  const isVector = isA(field, "SearchVectorField") || termKey(term).startsWith("SearchVector(");
  const isHolder = isA(field, "JSONField", "ArrayField", "HStoreField");
  if (isVector || (isHolder && /^(contains|overlap|has_)/.test(name)))
    return hasKinds ? { kind: "special", term, method: "gin" } : undefined;
  if (isA(field, "RangeField") && /^(contain|overlap|fully|adjacent)/.test(name) && term.isColumn)
    return { kind: "special", term, method: "gist" };
  if (isYear || /^(gte?|lte?|range)$/.test(name)) return { kind: "range", term };
  if (name === "exact" || name === "in") return { kind: name === "in" ? "among" : "equal", term };
  return /^(iexact|i?(contains|startswith|endswith|regex)|trigram.*)$/.test(name)
    ? textUse(name, term, connection)
    : undefined;
}

function useOf(node: Expr, connection: Connection): Use | undefined {
  if (node.kind === "lookup") return lookupUse(node, connection, false);
  const [only, ...others] = node.kind === "where" && node.negated ? node.children.flatMap(conjunctsOf) : [];
  return only?.kind === "lookup" && others.length === 0 ? lookupUse(only, connection, true) : undefined;
}

/** The keys of the ordering as far as an index can give them, or the column whose least or greatest value is wanted. */
function orderTerms({ query, around }: Part, connection: Connection): Term[] {
  const written = ifPossible(() => attempt(() => writeSelect(query, connection, {}, around)));
  if (typeof written !== "object") return [];
  const [total] = written.items.map(({ expression }) => unwrapped(expression));
  const [extreme] = total?.kind === "call" && /^(Min|Max)$/.test(total.definition.name) ? total.args : [];
  const keys = extreme ? [{ inner: extreme }] : written.ordering.map(({ order }) => order);
  const terms: Term[] = [];
  for (const key of keys) {
    const term = termOf(key.inner);
    if (!term || (terms[0] && terms[0].ref !== term.ref)) break;
    terms.push("kind" in key ? { ...term, descending: key.descending || undefined, nulls: key.nulls } : term);
  }
  // An index is read backwards as well.
  const isUniform = terms.every(({ descending, nulls }) => descending && !nulls);
  return isUniform ? terms.map((term) => ({ ...term, descending: undefined })) : terms;
}

const distinctTerms = (terms: readonly Term[]): Term[] =>
  terms.filter((term, index) => terms.findIndex((other) => termKey(other) === termKey(term)) === index);

/** The simplest come first. */
function shapesFor(uses: readonly Use[], order: readonly Term[], joinKeys: readonly Term[]): Shape[] {
  const termsOf = (...kinds: Use["kind"][]): Term[] =>
    uses
      .filter(({ kind }) => kinds.includes(kind))
      .map(({ term }) => term)
      .toSorted((a, b) => Number(spreadOf(a.field) === "few") - Number(spreadOf(b.field) === "few"));
  const [equal, fixed, ranges] = [termsOf("equal", "among"), termsOf("equal"), distinctTerms(termsOf("range"))];
  const flags = uses.flatMap((use) => (use.kind === "flag" ? [use.flag] : []));
  const lists = [
    equal.slice(0, 1),
    equal,
    ...ranges.slice(0, 2).map((range) => [...equal, range]),
    ...(order.length > 0 ? [[...fixed, ...order]] : []),
    ...joinKeys.map((key) => [key, ...fixed]),
  ].filter((terms) => terms.length > 0);
  const flagged = termsOf("flag").slice(0, 1);
  const partial =
    lists.length > 0
      ? lists.slice(-2)
      : flagged.map(({ ref, field }) => [columnTerm(ref, field.model.keyFields[0] ?? field)]);
  return [
    ...lists.map((terms) => ({ terms })),
    ...uses.flatMap((use) => (use.kind === "special" ? { terms: [use.term], method: use.method } : [])),
    ...(flags.length > 0 ? partial.map((terms) => ({ terms, flags })) : []),
    ...(order.length > 0 && equal.length > 0 ? [{ terms: order }] : []),
  ].map((shape) => ({ ...shape, terms: distinctTerms(shape.terms).slice(0, MOST_TERMS) }));
}

/** For a condition that is an OR over one table: an index for each of its branches. */
function branchShapes(node: Expr, ref: TableRef, connection: Connection): Shape[] {
  const branches = (each: Expr): Expr[] =>
    each.kind === "where" && !each.negated && each.connector === "OR" ? each.children.flatMap(branches) : [each];
  const shapes = branches(node).map((branch) => {
    const uses = conjunctsOf(branch).flatMap((each) => useOf(each, connection) ?? []);
    return shapesFor(
      uses.filter(({ term }) => term.ref === ref),
      [],
      [],
    )[0];
  });
  return shapes.length > 1 && shapes.every((shape) => shape !== undefined) ? shapes : [];
}

function optionsFor(part: Part, connection: Connection): Option[][] {
  const { from, where } = part.query;
  const conjuncts = [where, ...from.conditions.values()].flatMap(conjunctsOf);
  const uses = conjuncts.flatMap((node) => useOf(node, connection) ?? []).filter(({ term }) => owns(from, term.ref));
  const order = orderTerms(part, connection);
  const joinKeys = writtenJoins(from).flatMap((ref) =>
    (ref.join.hop ? joinedPairs(ref.join.hop) : []).flatMap(([near, far]) => [
      columnTerm(ref.join.parent, near),
      columnTerm(ref, far),
    ]),
  );
  return [...new Set([from.root, ...writtenRefs(from)])].map((ref) => {
    const own = <Each extends Term>(terms: readonly Each[]): Each[] => terms.filter((term) => term.ref === ref);
    const made = (shapes: readonly Shape[]): Candidate[] => {
      const all = shapes.flatMap((shape) =>
        shape.terms[0] ? new Candidate(shape.terms[0].field.model, shape, connection) : [],
      );
      return [...new Map(all.map((each) => [each.name, each])).values()].filter((each) => each.sql && !each.isCovered);
    };
    // Django indexes a foreign key unless it is told not to, and a primary key is unique.
    const keys = own(joinKeys).filter(({ field }) => !field.primaryKey && !(field.indexed ?? field.relation));
    const singles = made(
      shapesFor(
        uses.filter(({ term }) => term.ref === ref),
        own(order),
        keys,
      ),
    );
    const sets = conjuncts.map((node) => made(branchShapes(node, ref, connection)));
    const options = [
      ...singles.map((each) => [each]),
      ...sets.filter(({ length }) => length > 0 && length <= MOST_BRANCHES),
    ];
    return options.slice(0, MOST_TRIALS);
  });
}

/** For each use of a table in a statement, what is worth a trial. */
export function optionsOf({ statement, connection }: Subject): Option[][] {
  if (statement.kind === "insert") return [];
  return partsOf(statement)
    .flatMap((part) => optionsFor(part, connection))
    .filter(({ length }) => length > 0);
}
