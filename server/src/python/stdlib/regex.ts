import { Raised, Undecidable } from "../../values/errors";
import { pythonRegex } from "../../values/regex";
import { pure, Receiver, unknownResult } from "../builtins/lifting";
import type { Call } from "../objects/call";
import { Dict, List, Stream, Tuple } from "../objects/containers";
import { asInteger, asString, fn, nativeClass, Slot, type Members } from "../objects/native";
import { STR } from "../objects/types";
import { plain, type Value } from "../objects/value";
import { joined } from "../runtime/text";

const FLAGS = {
  IGNORECASE: ["i", 2],
  MULTILINE: ["m", 8],
  DOTALL: ["s", 16],
  UNICODE: ["u", 32],
  VERBOSE: ["x", 64],
  ASCII: ["a", 256],
} as const;
const MAX_BACKTRACKING = 1e8;

interface Pattern {
  readonly source: string;
  readonly flags: number;
}

const COMPILED = new Slot<Pattern>("a regular expression");
const MATCHED = new Slot<RegExpExecArray>("a match");

/** JavaScript can't interrupt a match, so one is only tried where even its worst case is short. */
function worstCase(source: string, length: number): number {
  const shape = source.replace(/\\.|\[\^?\]?(?:\\.|[^\]\\])*\]/gs, "a").replaceAll("(?", "(");
  const repeats = shape.match(/[*+{]/g)?.length ?? 0;
  const choices = shape.match(/(?<![*+}])\?|\|/g)?.length ?? 0;
  if (/\)\s*[*+{]/.test(shape) && repeats + choices > 1) return (repeats + choices + 1) ** length;
  let splits = 1;
  for (let count = 1; count <= repeats + 1; count++) splits *= (length + count) / count;
  return splits * 2 ** choices;
}

/** A choice between single characters, or else something to step over. */
const CHOICE = /\(\?:((?:\\[^\w\s]|[\w-])(?:\|(?:\\[^\w\s]|[\w-]))+)\)|\\.|\[\^?\]?(?:\\.|[^\]\\])*\]/gs;

/** `(?:a|b)` as `[ab]`, which matches the same and never backtracks. */
const withClasses = (source: string): string =>
  source.replace(CHOICE, (whole, choices?: string) =>
    choices === undefined
      ? whole
      : `[${choices.replace(/(\\.|.)\|?/g, (_, each: string) => (each === "-" ? "\\-" : each))}]`,
  );

function matches(
  { source: written, flags }: Pattern,
  text: string,
  anchors: "" | "start" | "both" = "",
): RegExpExecArray[] {
  const source = withClasses(written);
  if (worstCase(source, text.length) > MAX_BACKTRACKING)
    throw new Undecidable("the regular expression could take too long to match");
  const letters = Object.values(FLAGS).flatMap(([letter, bit]) => (flags & bit ? [letter] : []));
  const regex = pythonRegex(source, letters.join(""));
  const body = `${anchors ? "^" : ""}(?:${regex.source})${anchors === "both" ? "$" : ""}`;
  return [...text.matchAll(new RegExp(body, `${regex.flags}g`))];
}

function group(match: RegExpExecArray, key: Value = 0n): string | null {
  const name = plain(key);
  if (typeof name === "string" ? !(name in (match.groups ?? {})) : asInteger(name) >= match.length)
    throw new Raised("IndexError", "There is no such group.");
  return (typeof name === "string" ? match.groups?.[name] : match[asInteger(name)]) ?? null;
}

function groups(match: RegExpExecArray): (string | null)[] {
  return match.slice(1).map((each: string | undefined) => each ?? null);
}

const matched = new Receiver((self) => MATCHED.of(self));
const groupMethod = matched.pure((self, { args }) =>
  args.length > 1 ? new Tuple(args.map((key) => group(self, key))) : group(self, args[0]),
);

const MATCH = nativeClass(
  "re.Match",
  [],
  {
    group: groupMethod,
    __getitem__: groupMethod,
    groups: matched.pure(
      (self, { args: [fallback = null] }) => new Tuple(groups(self).map((each) => each ?? fallback)),
    ),
    groupdict: matched.pure(
      (self) => new Dict(Object.keys(self.groups ?? {}).map((name) => [name, group(self, name)])),
    ),
  },
  { isFrozen: true, isPartial: true },
);

function expanded(template: string, match: RegExpExecArray): string {
  return template.replace(/\\(?:g<(\w+)>|(\d\d?)|(.))/gs, (whole, name?: string, digits?: string, other?: string) => {
    const key = name ?? digits;
    if (key !== undefined) return group(match, /^\d+$/.test(key) ? BigInt(key) : key) ?? "";
    return (
      new Map([
        ["n", "\n"],
        ["t", "\t"],
        ["\\", "\\"],
      ]).get(other ?? "") ?? whole
    );
  });
}

/** The text between the first `limit` matches, with whatever `instead` gives for each. */
function cut<T>(
  pattern: Pattern,
  text: string,
  limit: Value | undefined,
  instead: (match: RegExpExecArray) => T[],
): (string | T)[] {
  let position = 0;
  const pieces = matches(pattern, text)
    .slice(0, asInteger(limit ?? 0n) || undefined)
    .flatMap((match) => {
      const before = text.slice(position, match.index);
      position = match.index + match[0].length;
      return [before, ...instead(match)];
    });
  return [...pieces, text.slice(position)];
}

interface Operation {
  readonly parameters: readonly string[];
  run(pattern: Pattern, args: readonly (Value | undefined)[], call: Call): Value;
}

function finder(anchors: "" | "start" | "both"): Operation {
  return {
    parameters: ["string"],
    run(pattern, [text]) {
      const [first] = matches(pattern, asString(text), anchors);
      return first ? MATCHED.create(MATCH, first) : null;
    },
  };
}

const OPERATIONS: Readonly<Record<string, Operation>> = {
  search: finder(""),
  match: finder("start"),
  fullmatch: finder("both"),
  finditer: {
    parameters: ["string"],
    run: (pattern, [text]) => new Stream(matches(pattern, asString(text)).map((each) => MATCHED.create(MATCH, each))),
  },
  findall: {
    parameters: ["string"],
    run: (pattern, [text]) =>
      new List(
        matches(pattern, asString(text)).map((each) =>
          each.length > 2 ? new Tuple(groups(each).map((part) => part ?? "")) : (each.at(-1) ?? ""),
        ),
      ),
  },
  split: {
    parameters: ["string", "maxsplit?"],
    run: (pattern, [text, limit]) => new List(cut(pattern, asString(text), limit, groups)),
  },
  sub: {
    parameters: ["repl", "string", "count?"],
    run(pattern, [given = null, text, limit], { py }) {
      const replacement = plain(given);
      return joined(
        cut(pattern, asString(text), limit, (match) => [
          typeof replacement === "string"
            ? expanded(replacement, match)
            : py.str(py.call(replacement, [MATCHED.create(MATCH, match)])),
        ]),
      );
    },
  },
};

function patternOf(given: Value, flags: Value | undefined): Pattern {
  return COMPILED.get(given) ?? { source: asString(given), flags: asInteger(flags ?? 0n) };
}

function each(make: (operation: Operation) => Value): Members {
  return Object.fromEntries(Object.entries(OPERATIONS).map(([name, operation]) => [name, make(operation)]));
}

export function reModule(): Members {
  const compiled = new Receiver((self) => COMPILED.of(self));
  const pattern = nativeClass(
    "re.Pattern",
    [],
    {
      ...each((operation) =>
        compiled.pure((self, call) => operation.run(self, call.bind(...operation.parameters), call)),
      ),
      ...compiled.properties({ pattern: (self) => self.source }, STR),
    },
    { isFrozen: true, isPartial: true },
  );
  const flags = Object.entries(FLAGS).flatMap(([name, [letter, bit]]) => [
    [name, BigInt(bit)] as const,
    [letter.toUpperCase(), BigInt(bit)] as const,
  ]);
  return {
    ...Object.fromEntries(flags),
    ...each((operation) =>
      pure((call) => {
        const [source, ...rest] = call.bind("pattern", ...operation.parameters, "flags?");
        return operation.run(patternOf(source, rest.pop()), rest, call);
      }),
    ),
    Pattern: pattern,
    Match: MATCH,
    compile: fn(
      (call) => unknownResult(call) ?? COMPILED.create(pattern, patternOf(...call.bind("pattern", "flags?"))),
    ),
    escape: pure(({ args: [text] }) => asString(text).replace(/[()[\]{}?*+\-|^$\\.&~#\s]/g, "\\$&"), STR),
  };
}
