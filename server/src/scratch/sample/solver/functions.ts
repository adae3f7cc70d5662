import type { Connection } from "../../../orm/connection";
import type { Call } from "../../../orm/expressions/nodes";
import { builtInCoerce, isScalar } from "../../../orm/fields/coerce";
import { type Datum, Interval, isList, isMapping } from "../../../values/datum";
import { pythonStr } from "../../../values/repr";
import { ifPossible } from "../../tables/rows";
import { JSON_NULL } from "../values/natural";
import { asNumber, beside, compare, isSame } from "../values/order";
import { extraction, truncation } from "./calendar";
import { SEARCH } from "./comparisons";
import { asText, valueAt, withEntry, withValueAt } from "./documents";
import type { Behaviour } from "./term";

const LONGEST = 2000;

const firstOnly: Behaviour["invert"] = (target, _, place) => (place === 0 ? [target] : []);

/** The guess for a function that isn't known. The database has the last word. */
const UNCHANGED: Behaviour = { compute: ([value]) => value, invert: firstOnly };

const declared = (compute: (...args: Datum[]) => Datum): Behaviour => ({
  compute: (args) => ifPossible(() => compute(...args)) ?? args[0],
  invert: firstOnly,
});

const onText = (change: (text: string) => Datum): Behaviour => ({
  compute: ([value = ""]) => change(pythonStr(value)),
});

function onNumber(change: (number: number) => number): Behaviour {
  return {
    compute: ([value]) => (asNumber(value) === undefined ? undefined : change(asNumber(value) ?? 0)),
    invert: firstOnly,
  };
}

function extreme(sign: 1 | -1): Behaviour {
  return { compute: (values) => values.reduce((best, each) => ((compare(each, best) ?? 0) * sign > 0 ? each : best)) };
}

const joining = (gap: string): Behaviour => ({
  compute: (values) => values.map((value) => pythonStr(value ?? "")).join(gap),
  takesNull: true,
});

const size = (target: Datum): number => Math.min(LONGEST, Math.max(0, asNumber(target) ?? 0));
const listed = (value: Datum | undefined): readonly Datum[] => (isList(value) ? value : []);

/** Longer arrays repeat their first item. */
function resized(items: readonly Datum[], length: number): Datum[] {
  return Array.from({ length }, (_, index) => items[index] ?? items[0] ?? "1");
}

function likeness(text: 0 | 1, whenAlike: number): Behaviour {
  return {
    compute: (args) => (SEARCH.holds(args[text] ?? "", args[1 - text] ?? "") ? whenAlike : 1 - whenAlike),
    invert: (_, args, place) => (place === text ? [args[1 - text] ?? ""] : []),
  };
}

function rangeEnd(end: "lower" | "upper"): Behaviour {
  return {
    compute: ([range]) => (range instanceof Interval ? range[end] : undefined),
    invert(target, [range]) {
      const others = [
        range instanceof Interval ? range[end === "lower" ? "upper" : "lower"] : null,
        ...beside(target, end === "lower" ? 1 : -1),
      ];
      if (!isScalar(target)) return [];
      return others
        .filter(isScalar)
        .map((other) => (end === "lower" ? Interval.of(target, other) : Interval.of(other, target)));
    },
  };
}

function rangeFlag(test: (range: Interval) => boolean): Behaviour {
  return {
    compute: ([range]) => (range instanceof Interval ? test(range) : undefined),
    invert: (_, [range]) =>
      range instanceof Interval
        ? [Interval.of(range.lower, null), Interval.of(null, range.upper), new Interval(null, null, "empty")]
        : [],
  };
}

const BY_NAME = new Map<string, Behaviour>([
  [
    "Length",
    {
      ...onText((text) => BigInt(text.length)),
      invert: (target, [text]) => [
        pythonStr(text ?? "")
          .padEnd(size(target), "s")
          .slice(0, size(target)),
      ],
    },
  ],
  ["Left", { compute: ([text = "", count = null]) => pythonStr(text).slice(0, size(count)), invert: firstOnly }],
  ["Abs", onNumber(Math.abs)],
  ["Ceil", onNumber(Math.ceil)],
  ["Floor", onNumber(Math.floor)],
  ["Greatest", extreme(1)],
  ["Least", extreme(-1)],
  [
    "Coalesce",
    {
      compute: (values) => values.find((value) => value !== null) ?? null,
      takesNull: true,
      invert: (target) => [target, null],
    },
  ],
  [
    "NullIf",
    {
      compute: ([a = null, b = null]) => (isSame(a, b) ? null : a),
      takesNull: true,
      invert: (target, [, b = null]) => [target ?? b],
    },
  ],
  ["ConcatPair", joining("")],
  ["SearchVector", joining(" ")],
  ["CombinedSearchVector", joining(" ")],
  ["SearchQuery", { compute: (values) => values.at(-1), takesNull: true }],
  ["SearchRank", likeness(0, 1)],
  ["TrigramSimilarity", likeness(0, 1)],
  ["TrigramDistance", likeness(0, 0)],
  ["TrigramWordSimilarity", likeness(1, 1)],
  ["TrigramStrictWordSimilarity", likeness(1, 1)],
  [
    "ArrayLenTransform",
    {
      compute: ([items]) => BigInt(listed(items).length),
      invert: (target, [items]) => [resized(listed(items), size(target))],
    },
  ],
  [
    "KeysTransform",
    {
      compute: ([store]) => (isMapping(store) ? [...store.keys()] : []),
      invert: (target) => [new Map(listed(target).map((key) => [pythonStr(key), "yes"]))],
    },
  ],
  [
    "ValuesTransform",
    {
      compute: ([store]) => (isMapping(store) ? [...store.values()] : []),
      invert: (target, [store = null]) => [
        listed(target).reduce<Datum>((grown, value, index) => withEntry(grown, `key${index}`, value), store),
      ],
    },
  ],
  ["RangeStartsWith", rangeEnd("lower")],
  ["RangeEndsWith", rangeEnd("upper")],
  ["IsEmpty", rangeFlag(({ bounds }) => bounds === "empty")],
  ["LowerInfinite", rangeFlag(({ lower, bounds }) => lower === null && bounds !== "empty")],
  ["UpperInfinite", rangeFlag(({ upper, bounds }) => upper === null && bounds !== "empty")],
]);

function jsonKey(key: string, read: (value: Datum) => Datum): Behaviour {
  return {
    compute: ([document = null]) => read(valueAt(document, key)),
    invert: (target, [document = null]) => [withValueAt(document, key, target), ...(target === null ? [null] : [])],
    takesNull: true,
  };
}

const BY_CALL = new Map<string, (call: Call, connection: Connection) => Behaviour>([
  ["Extract", extraction],
  ["TruncBase", truncation],
  ["Now", (_, { now }) => ({ compute: () => now })],
  ["TransactionNow", (_, { now }) => ({ compute: () => now })],
  [
    "Cast",
    ({ output }, connection) => ({
      compute: ([value = null]) => (output ? builtInCoerce(output, value, connection) : value),
    }),
  ],
  ["KeyTransform", ({ word = "" }) => jsonKey(word, (value) => value)],
  ["KeyTextTransform", ({ word = "" }) => jsonKey(word, asText)],
  [
    "HStoreKeyTransform",
    ({ word = "" }) => ({
      compute: ([store]) => (isMapping(store) ? (store.get(word) ?? null) : null),
      invert: (target, [store = null]) => [withEntry(store, word, target === JSON_NULL ? null : target)],
    }),
  ],
  [
    "IndexTransform",
    ({ word }) => ({
      compute: ([items]) => listed(items)[Number(word) - 1] ?? null,
      invert(target, [items]) {
        const place = size(Number(word) - 1);
        return [resized(listed(items), Math.max(listed(items).length, place + 1)).with(place, target)];
      },
    }),
  ],
]);

export function behaviourOf(call: Call, connection: Connection): Behaviour {
  const { name, bases = [], template = "", compute } = call.definition;
  if (template.startsWith("ARRAY[")) return { compute: (items) => items, takesNull: true };
  const make = [name, ...bases].map((each) => BY_CALL.get(each)).find(Boolean);
  return BY_NAME.get(name) ?? make?.(call, connection) ?? (compute ? declared(compute) : UNCHANGED);
}
