import { isScalar } from "../../../orm/fields/coerce";
import { type Datum, Interval, isList, isMapping } from "../../../values/datum";
import { datumKey } from "../../../values/equality";
import { pythonStr } from "../../../values/repr";
import { cycled } from "../seeded";
import { apart, around, beside, compare, isSame } from "../values/order";
import { exampleOf, type PatternMatcher } from "../values/patterns";
import { hasKey, holdsAll, merged, withEntry } from "./documents";

/** What a lookup means for two values, neither of which is NULL. */
export interface Comparison {
  /** Undefined where it can't be told. */
  readonly holds: (left: Datum, right: Datum) => boolean | undefined;
  /** Values for the left side at the edge of the lookup, on both sides of it. A `spread` makes for other ones. */
  readonly edges: (left: Datum, right: Datum, spread: number) => readonly Datum[];
}

const MOST_MEMBERS_TRIED = 12;

const itemsOf = (value: Datum): readonly Datum[] => (isList(value) ? value : [value]);

function ordered(test: (order: number) => boolean): Comparison {
  return {
    holds(left, right) {
      const order = compare(left, right);
      return order === undefined ? undefined : test(order);
    },
    edges: (_, right, spread) => [...apart(right, spread), ...around(right)],
  };
}

function otherCase(text: string): string {
  return text === text.toUpperCase() ? text.toLowerCase() : text.toUpperCase();
}

export const EXACT: Comparison = {
  holds: isSame,
  edges: (_, right) => (typeof right === "string" ? [right, otherCase(right)] : around(right)),
};

const memberKeys = new WeakMap<readonly Datum[], ReadonlySet<string>>();

const IN: Comparison = {
  holds(left, right) {
    const members = itemsOf(right);
    if (members.length <= MOST_MEMBERS_TRIED) return members.some((member) => isSame(left, member));
    const keys = memberKeys.get(members) ?? new Set(members.map(datumKey));
    memberKeys.set(members, keys);
    return keys.has(datumKey(left));
  },
  edges(_, right, spread) {
    const members = itemsOf(right);
    return members.slice(0, MOST_MEMBERS_TRIED).map((_, index) => cycled(members, index + spread));
  },
};

const isBelow = (a: Datum, b: Datum): boolean => a !== null && b !== null && (compare(a, b) ?? 0) < 0;

const RANGE: Comparison = {
  holds(left, right) {
    const [least = null, most = null] = itemsOf(right);
    return !isBelow(left, least) && !isBelow(most, left);
  },
  edges: (_, right, spread) => [...apart(itemsOf(right)[0] ?? null, spread), ...itemsOf(right).flatMap(around)],
};

type Position = "includes" | "startsWith" | "endsWith" | "equals";

function textual(position: Position, ignoresCase: boolean): Comparison {
  const fold = (value: Datum): string => (ignoresCase ? pythonStr(value).toLowerCase() : pythonStr(value));
  return {
    holds: (left, right) => (position === "equals" ? fold(left) === fold(right) : fold(left)[position](fold(right))),
    edges(left, right) {
      if (isList(left) && !isList(right)) return [[...left, right]];
      const [text, part] = [pythonStr(left), pythonStr(right)];
      const gap = /^[A-Z][a-z]/.test(text) ? " " : "";
      const within = (each: string): string[] =>
        position === "equals" ? [each] : [position === "startsWith" ? each + gap + text : text + gap + each, each];
      return [...within(part), part + gap + text, part + text.slice(part.length), ...within(otherCase(part))];
    },
  };
}

function matching(patterns: PatternMatcher, flags: string): Comparison {
  return {
    holds: (left, right) => patterns.matches(pythonStr(right), pythonStr(left), flags),
    edges: (_, right, spread) => [0, 1, 2, 3].flatMap((index) => exampleOf(pythonStr(right), index + spread) ?? []),
  };
}

const wordsOf = (query: Datum): string[] =>
  pythonStr(query)
    .toLowerCase()
    .match(/(?<![-!\p{L}])\p{L}+/gu) ?? [];

export const SEARCH: Comparison = {
  holds: (left, right) => wordsOf(right).every((word) => pythonStr(left).toLowerCase().includes(word)),
  edges: (left, right) => [`${pythonStr(left)} ${wordsOf(right).join(" ")}`, wordsOf(right).join(" ")],
};

function keyed(quantifier: "every" | "some"): Comparison {
  return {
    holds: (left, right) => itemsOf(right)[quantifier]((key) => hasKey(left, key)),
    edges: (left, right) =>
      ["yes", undefined].map((value) =>
        itemsOf(right).reduce<Datum>((document, key) => withEntry(document, pythonStr(key), value), left),
      ),
  };
}

function ends(value: Datum): [Datum, Datum] {
  return value instanceof Interval ? [value.lower, value.upper] : [value, value];
}

function spanning(lower: Datum, upper: Datum): Datum[] {
  return isScalar(lower) && isScalar(upper) ? [Interval.of(lower, upper)] : [];
}

/** Ranges before, around, inside and after the right side. Whether an end is included is left to the database. */
function ranged(test: (left: [Datum, Datum], right: [Datum, Datum]) => boolean): Comparison {
  const step = (value: Datum, sign: 1 | -1): Datum => (value === null ? null : (beside(value, sign)[0] ?? value));
  return {
    holds: (left, right) => test(ends(left), ends(right)),
    edges(left, right) {
      const [lower, upper] = ends(right);
      if (!(left instanceof Interval)) return [lower, upper].flatMap(around);
      const [before, after] = [step(lower, -1), step(upper, 1)];
      const pairs = [
        [apart(lower, 2)[1] ?? before, apart(upper, 2)[0] ?? after],
        [lower, upper],
        [left.lower, after],
        [before, after],
        [step(before, -1), before],
        [upper, after],
        [after, step(after, 1)],
      ];
      return pairs.flatMap(([from = null, to = null]) => (isSame(from, to) ? [] : spanning(from, to)));
    },
  };
}

const covers = ([from, to]: [Datum, Datum], [lower, upper]: [Datum, Datum]): boolean =>
  (from === null || (lower !== null && !isBelow(lower, from))) &&
  (to === null || (upper !== null && !isBelow(to, upper)));
const isBefore = ([, to]: [Datum, Datum], [lower]: [Datum, Datum]): boolean =>
  to !== null && lower !== null && !isBelow(lower, to);

const ON_RANGES = new Map([
  ["contains", ranged((left, right) => covers(left, right) && !isBefore(left, right))],
  ["contained_by", ranged((left, right) => covers(right, left))],
  ["overlap", ranged((left, right) => !isBefore(left, right) && !isBefore(right, left))],
  ["fully_lt", ranged(isBefore)],
  ["fully_gt", ranged((left, right) => isBefore(right, left))],
  ["not_lt", ranged(([from], [lower]) => !isBelow(from, lower))],
  ["not_gt", ranged(([, to], [, upper]) => !isBelow(upper, to))],
  ["adjacent_to", ranged(([from, to], [lower, upper]) => isSame(to, lower) || isSame(from, upper))],
]);

const grown: Comparison["edges"] = (left, right) => [merged(left, right), right];

const ON_COLLECTIONS = new Map<string, Comparison>([
  ["contains", { holds: holdsAll, edges: grown }],
  ["contained_by", { holds: (left, right) => holdsAll(right, left), edges: grown }],
  ["overlap", { holds: (left, right) => itemsOf(right).some((item) => holdsAll(left, [item])), edges: grown }],
]);

const ON_ANYTHING = new Map<string, Comparison>([
  ["exact", EXACT],
  ["iexact", textual("equals", true)],
  ["gt", ordered((order) => order > 0)],
  ["gte", ordered((order) => order >= 0)],
  ["lt", ordered((order) => order < 0)],
  ["lte", ordered((order) => order <= 0)],
  ["in", IN],
  ["range", RANGE],
  ["contains", textual("includes", false)],
  ["icontains", textual("includes", true)],
  ["startswith", textual("startsWith", false)],
  ["istartswith", textual("startsWith", true)],
  ["endswith", textual("endsWith", false)],
  ["iendswith", textual("endsWith", true)],
  ["has_key", keyed("every")],
  ["has_keys", keyed("every")],
  ["has_any_keys", keyed("some")],
  ["search", SEARCH],
  ...["similar", "word_similar", "strict_word_similar"].map((name) => [`trigram_${name}`, EXACT] as const),
]);

/** The meanings that a lookup of the user's own is likeliest to have. */
export const GUESSES: readonly Comparison[] = [
  EXACT,
  { ...EXACT, holds: (left, right) => !isSame(left, right) },
  textual("includes", true),
  { holds: () => undefined, edges: () => [] },
];

/** Some names mean one thing for text, another for ranges and a third for collections, so the values decide. */
export function comparisonNamed(name: string, patterns: PatternMatcher): Comparison | undefined {
  if (name === "regex" || name === "iregex") return matching(patterns, name === "iregex" ? "i" : "");
  const usual = ON_ANYTHING.get(name) ?? ON_COLLECTIONS.get(name) ?? ON_RANGES.get(name);
  if (!usual || !ON_RANGES.has(name)) return usual;
  const choose = (...sides: readonly Datum[]): Comparison => {
    if (sides.some((side) => side instanceof Interval)) return ON_RANGES.get(name) ?? usual;
    return sides.some((side) => isList(side) || isMapping(side)) ? (ON_COLLECTIONS.get(name) ?? usual) : usual;
  };
  return {
    holds: (left, right) => choose(left, right).holds(left, right),
    edges: (left, right, spread) => choose(left, right).edges(left, right, spread),
  };
}
