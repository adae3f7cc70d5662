import { GAP, type Shape, type Term, VALUE } from "./shape";

export interface Agreement {
  /** With `start`, the statement is the beginning of the other. */
  readonly extent: "whole" | "start";
  /** How many values are known on both sides and are equal, and how many differ. */
  readonly equal: number;
  readonly different: number;
}

/** A monitor may drop these, or the tables in front of columns. */
const OPTIONAL = new Set(["inner", "outer", "as"]);
const VERBS = new Set(["select", "insert", "update", "delete"]);
/** PostgreSQL's statement logs print booleans so. */
const SPELLINGS = new Map([
  ["t", "1"],
  ["f", "0"],
]);

const isSame = (logged: Term, own: Term | undefined): boolean =>
  logged.text === own?.text && (logged.owner === undefined || logged.owner === own.owner);

function isSameValue(a: string, b: string): boolean {
  return a === b || SPELLINGS.get(a) === b || (a.trim() !== "" && b.trim() !== "" && Number(a) === Number(b));
}

/** Django writes `IS NULL` where the value that a column is compared with turns out to be None. */
function isNullFor(logged: readonly Term[], at: number, own: readonly Term[], ownAt: number): boolean {
  const [operator, operand] = [own[ownAt], own[ownAt + 1]];
  const isUnknown = operator?.text === "=" && operand?.text === VALUE && operand.value === undefined;
  return isUnknown && logged[at]?.text === "is" && logged[at + 1]?.text === "null";
}

/** A text that was cut may end in the middle of a term, of a list of values, or of a later row of values. */
function withoutRaggedEnd(terms: readonly Term[]): readonly Term[] {
  const last = terms.findLastIndex(({ text }, at) => at < terms.length - 2 && !/^[?,()[]$/.test(text));
  if (/^(in|values|array)$/.test(terms[last]?.text ?? ""))
    return terms.slice(0, last + (terms[last]?.text === "array" ? 0 : 1));
  return terms.slice(0, terms.at(-1)?.text === "." ? -2 : -1);
}

/** Lines up the terms of a logged statement with those of a query. A gap takes as few terms as will do. */
function align(logged: readonly Term[], own: readonly Term[], isPrefix: boolean): Agreement | undefined {
  let state = { at: 0, ownAt: 0, equal: 0, different: 0 };
  let afterGap: typeof state | undefined;
  for (;;) {
    const [term, other] = [logged[state.at], own[state.ownAt]];
    if (!term && (isPrefix || !other))
      return { extent: isPrefix ? "start" : "whole", equal: state.equal, different: state.different };
    if (term?.text === GAP) {
      state.at++;
      afterGap = { ...state };
    } else if (term && isSame(term, other)) {
      if (term.value !== undefined && other?.value !== undefined)
        state[isSameValue(term.value, other.value) ? "equal" : "different"]++;
      state.at++;
      state.ownAt++;
    } else if (isNullFor(logged, state.at, own, state.ownAt)) {
      state = { ...state, at: state.at + 2, ownAt: state.ownAt + 2, different: state.different + 1 };
    } else if (other && OPTIONAL.has(other.text)) state.ownAt++;
    else if (afterGap && afterGap.ownAt < own.length) {
      afterGap.ownAt++;
      state = { ...afterGap };
    } else return undefined;
  }
}

/** Undefined where the query's statement is not the logged one. A text may be cut off without showing it. */
export function agreement(logged: Shape, own: Shape): Agreement | undefined {
  const { terms, isCut, isEnded } = logged;
  const whole = isCut ? undefined : align(terms, own.terms, false);
  if (whole) return whole;
  const [last, rest] = [terms.at(-1), terms.slice(0, -1)];
  if (isCut) return align(terms, own.terms, true) ?? align(withoutRaggedEnd(terms), own.terms, true);
  // It may also end in a part of a term, such as `LIM` or `WHERE "shop_book"`.
  const next = own.terms[rest.length];
  const isPartial = last && next && [next.text, next.owner].some((text) => text?.startsWith(last.text));
  return isEnded
    ? undefined
    : (align(terms, own.terms, true) ?? (isPartial ? align(rest, own.terms, true) : undefined));
}

export function verbOf({ terms }: Shape): string | undefined {
  return terms.find(({ text, owner }) => !owner && VERBS.has(text))?.text;
}

/** The tables that a statement names, the one that it is about first. Where it was cut before any, those of its columns. */
export function tablesOf({ terms }: Shape): string[] {
  const isTable = ({ text }: Term, at: number): boolean =>
    /^[\p{L}_]/u.test(text) &&
    /^(from|join|into|update)$/.test(terms[at - 1]?.text ?? "") &&
    !terms[at - 1]?.owner &&
    terms[at - 2]?.text !== "for";
  const depths: number[] = [];
  for (const { text } of terms) depths.push((depths.at(-1) ?? 0) + Number(text === "(") - Number(text === ")"));
  const named = terms.flatMap((term, at) => (isTable(term, at) ? [{ name: term.text, depth: depths[at] ?? 0 }] : []));
  const tables = named.sort((a, b) => a.depth - b.depth).map(({ name }) => name);
  return [...new Set(tables.length > 0 ? tables : terms.flatMap(({ owner }) => owner ?? []))];
}
