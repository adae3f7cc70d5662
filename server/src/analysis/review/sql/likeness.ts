import type { Ending } from "../queries/entries";
import { clausesOf } from "./clauses";
import { GAP, type Shape, VALUE } from "./shape";

const CLAUSES = new Set([
  "select",
  "from",
  "join",
  "where",
  "group",
  "having",
  "order",
  "limit",
  "offset",
  "set",
  "values",
  "returning",
  "for",
  "into",
  "update",
]);
const NO_FEATURE = /^([(),]|by|and|as|on|inner|left|outer|…)$/;
const ALIAS = /^[t-z]\d+$/;
/** What is left of a likeness where one statement counts and the other fetches, or the like. */
const OTHER_ENDING = 0.7;
/** These belong to the fetch of a queryset, not to the queryset. */
const OF_FETCH = /^(limit|offset) /;
/** A text that was cut off has seldom got this far. */
const LATE = /^(order|limit|offset|group|having) /;
const OF_ROWS = /^(select|order) /;

/** Undefined where the text doesn't show it. */
export function endingOf({ terms, isCut }: Shape): Ending | undefined {
  const verb = terms[0]?.text;
  if (verb === "insert" || verb === "update" || verb === "delete") return verb;
  const start = terms
    .slice(0, 5)
    .map(({ text }) => text)
    .join(" ");
  if (start.startsWith("select count ( *")) return "count";
  if (/^select (distinct )?\? (as )?a\b/.test(start)) return "exists";
  if (verb !== "select" || isCut) return undefined;
  const tail = terms.slice(terms.findLastIndex(({ text }) => text === ")") + 1);
  return tail.some(({ text, owner }) => /^(limit|offset)$/.test(text) && !owner) ? "slice" : "rows";
}

/** `get()` drops the ordering of its queryset. */
function isOfGet({ terms }: Shape): boolean {
  return terms.at(-2)?.text === "limit" && terms.at(-1)?.value === "21";
}

/** An alias depends on what else the statement joins, so only its table counts. */
function tablesByAlias({ terms }: Shape): Map<string, string> {
  return new Map(
    terms.flatMap(({ text, owner }, at) =>
      !owner && ALIAS.test(text) ? [[text, terms[at - 1]?.text ?? ""] as const] : [],
    ),
  );
}

/** What a statement says in each clause. A list of columns weighs little, however long it is. */
function featuresOf(shape: Shape, usesOwners: boolean): Map<string, number> {
  const [{ terms }, aliases] = [shape, tablesByAlias(shape)];
  const clauses = new Map<string, Set<string>>();
  const clauseAt = clausesOf(terms, CLAUSES);
  for (const [at, { text, owner }] of terms.entries()) {
    const clause = clauseAt[at] ?? "";
    if (NO_FEATURE.test(text) || text === VALUE || (!owner && aliases.has(text))) continue;
    const name = owner && usesOwners ? `${aliases.get(owner) ?? owner}.${text}` : text;
    const features = clauses.get(clause) ?? new Set();
    clauses.set(clause, features);
    const isCondition = clause === "where" || clause === "having";
    if (isCondition && (text === clause || !/^\w/.test(text))) continue;
    features.add(name);
    if (isCondition && owner)
      features.add(`${name} ${terms[at + 1]?.text.replace(/^(\)|and|or|order|limit|group)$/, "") ?? ""}`);
  }
  const weightOf = (name: string, size: number): number =>
    /^(select|into|set|returning)$/.test(name)
      ? Math.min(1, (name === "select" ? 2 : 4) / size)
      : name === "where" || name === "from"
        ? 1
        : 0.4;
  return new Map(
    [...clauses].flatMap(([name, features]) =>
      Array.from(features, (feature) => [`${name} ${feature}`, weightOf(name, features.size)] as const),
    ),
  );
}

/** How much of what one statement has and the other lacks counts against their likeness. */
export interface Slack {
  /** From 0 to 1. Below 1, a long statement is not much less like the other than a short one, since any number may be added. */
  readonly missing: number;
  /** The same for columns that only the other statement selects or sets. */
  readonly extraColumns: number;
  /** And for its conditions and joins, which a branch may have added. */
  readonly extraConditions: number;
  /** The other is a queryset, which may be counted, tested or sliced. */
  readonly isLazy: boolean;
}

const STRICT: Slack = { missing: 1, extraColumns: 1, extraConditions: 1, isLazy: false };

/** Gives a measure of how like the first statement another is, from 0 to 1. */
export function likenessTo(first: Shape): (other: Shape, slack?: Slack) => number {
  const usesOwners = first.terms.some(({ owner }) => owner);
  const own = featuresOf(first, usesOwners);
  const hidesColumns = first.terms[1]?.text === GAP;
  const ending = endingOf(first);
  const hasRows = ending !== "count" && ending !== "exists";
  const dropsOrdering = isOfGet(first);
  return (shape, { missing, extraColumns, extraConditions, isLazy } = STRICT) => {
    const terms = first.isCut && !hidesColumns ? shape.terms.slice(0, first.terms.length) : shape.terms;
    const other = featuresOf({ ...shape, terms }, usesOwners);
    const isFree = (feature: string): boolean =>
      isLazy &&
      (OF_FETCH.test(feature) ||
        (!hasRows && OF_ROWS.test(feature)) ||
        (dropsOrdering && feature.startsWith("order ")));
    let [shared, lacking, extra] = [0, 0, 0];
    for (const [feature, weight] of own) {
      if (other.has(feature)) shared += 2 * weight;
      else if (!isFree(feature)) lacking += weight;
    }
    for (const [feature, weight] of other) {
      if (own.has(feature) || isFree(feature) || (hidesColumns && feature.startsWith("select "))) continue;
      if (first.isCut && LATE.test(feature)) continue;
      extra +=
        weight * (/^(select|set) /.test(feature) ? extraColumns : /^(where|join) /.test(feature) ? extraConditions : 1);
    }
    if (shared === 0) return 0;
    const apart = extra + (missing < 1 ? (missing * lacking * shared) / (shared + missing * lacking * 2) : lacking);
    const otherEnding = endingOf(shape);
    const endsAlike = isLazy || !ending || !otherEnding || ending === otherEnding;
    return (shared / (shared + apart)) * (endsAlike ? 1 : OTHER_ENDING);
  };
}
