import type { IndexedQuery } from "./queries/entries";
import { tablesOf, verbOf } from "./sql/compare";
import { likenessTo } from "./sql/likeness";
import { shapeOf } from "./sql/shape";

/** A query on one side of a diff. */
export interface Member {
  readonly file: string;
  readonly query: IndexedQuery;
  /** Its Python, without what a formatter may change. */
  readonly code: string;
  /** What is compared. Empty where it is unknown, or raises. */
  readonly sql: readonly string[];
  /** The same on other ways through its branches. */
  readonly others: readonly string[];
}

export interface Pairing {
  readonly pairs: readonly (readonly [before: Member, after: Member])[];
  readonly removed: readonly Member[];
  readonly added: readonly Member[];
}

/** How alike two queries must be to count as one that was edited: in one function, and where the function has gone. */
const ALIKE_IN_SCOPE = 0.3;
const ALIKE_ELSEWHERE = 0.7;
/** Beyond this many comparisons in one group, its queries count as added and removed. */
const MOST_COMPARISONS = 10_000;

type Key = (member: Member) => string | undefined;

export const scopeKey = ({ file, query }: Member): string => `${file}\0${query.scope}`;
const sqlKey: Key = ({ sql }) => (sql.length > 0 ? sql.join("\0") : undefined);
/** What a call or an unfinished step sends is some other query's, so it proves no move. */
const standsAlone = ({ query }: Member): boolean => query.form === "query" && query.use !== "step";

function both(...keys: readonly Key[]): Key {
  return (member) => {
    const parts = keys.map((key) => key(member));
    return parts.includes(undefined) ? undefined : parts.join("\0");
  };
}

const codeKey: Key = ({ code }) => code;
const nameKey: Key = ({ query }) => query.scope;
const fileKey: Key = ({ file }) => file;
const kindKey: Key = (member) => String(standsAlone(member));

/** The surest first. */
const KEYS: readonly Key[] = [
  both(scopeKey, codeKey, sqlKey),
  both(scopeKey, sqlKey, kindKey),
  both(scopeKey, codeKey),
  both(scopeKey, sqlKey),
  both(codeKey, sqlKey),
  both(sqlKey, kindKey),
  both(nameKey, codeKey),
  both(fileKey, codeKey),
];

function grouped(members: Iterable<Member>, keyOf: Key): Map<string, Member[]> {
  const groups = new Map<string, Member[]>();
  for (const member of members) {
    const key = keyOf(member);
    if (key === undefined) continue;
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(member);
  }
  return groups;
}

function wordLikeness(a: string, b: string): number {
  const [first, second] = [new Set(a.match(/\w+/g)), new Set(b.match(/\w+/g))];
  return (2 * [...first].filter((word) => second.has(word)).length) / Math.max(first.size + second.size, 1);
}

function likeness(before: Member, after: Member): number {
  const words = wordLikeness(before.code, after.code);
  const [[first], [second]] = [before.sql, after.sql];
  if ((before.query.use === "step") !== (after.query.use === "step")) return 0;
  if (first === undefined || second === undefined) return words >= 0.5 ? words : 0;
  const [a, b] = [shapeOf(first), shapeOf(second)];
  const isAkin = tablesOf(a)[0] === tablesOf(b)[0] && verbOf(a) === verbOf(b) && before.query.form === after.query.form;
  return isAkin ? (words + likenessTo(a)(b)) / 2 : words >= 0.75 ? words / 2 : 0;
}

/** Decides which query of one version is which of the other. Both lists are in the order of the source. */
export function pairUp(before: readonly Member[], after: readonly Member[]): Pairing {
  const [removed, added] = [new Set(before), new Set(after)];
  const pairs: [Member, Member][] = [];
  const pair = (old: Member, now: Member): void => {
    if (!removed.has(old) || !added.has(now)) return;
    removed.delete(old);
    added.delete(now);
    pairs.push([old, now]);
  };
  for (const keyOf of KEYS) {
    const waiting = grouped(removed, keyOf);
    for (const [key, members] of grouped(added, keyOf)) {
      for (const [at, old] of waiting.get(key)?.entries() ?? []) if (members[at]) pair(old, members[at]);
    }
  }
  const [oldScopes, newScopes] = [new Set(before.map(scopeKey)), new Set(after.map(scopeKey))];
  const isUprooted: Key = (member) =>
    oldScopes.has(scopeKey(member)) && newScopes.has(scopeKey(member)) ? undefined : "";
  const rounds = [
    [scopeKey, ALIKE_IN_SCOPE],
    [both(nameKey, isUprooted), ALIKE_IN_SCOPE],
    [both(fileKey, isUprooted), ALIKE_ELSEWHERE],
  ] as const;
  for (const [keyOf, least] of rounds) {
    const waiting = grouped(removed, keyOf);
    for (const [key, members] of grouped(added, keyOf)) {
      const olds = waiting.get(key) ?? [];
      if (olds.length * members.length > MOST_COMPARISONS) continue;
      const candidates = olds.flatMap((old) => members.map((now) => ({ old, now, score: likeness(old, now) })));
      for (const { old, now, score } of candidates.sort((a, b) => b.score - a.score))
        if (score >= least) pair(old, now);
    }
  }
  return { pairs, removed: [...removed], added: [...added] };
}
