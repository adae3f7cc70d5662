import { Raised } from "../../values/errors";
import type { Search } from "../../values/patterns/backtracking";
import { Pattern } from "../../values/patterns/pattern";
import { FLAGS } from "../../values/patterns/syntax";
import { between, bytesOf, latin1 } from "../builtins/characters";
import { pure, pureCreator, Receiver, unknownResult } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import { charge, checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { Dict, List, Stream, Tuple } from "../objects/containers";
import { asBigInt, asInteger, asString, fn, method, nativeClass, NO_OP, optional, Slot } from "../objects/native";
import type { Members } from "../objects/native";
import { INT, STR } from "../objects/types";
import { isScalar, NOT_IMPLEMENTED, plain, Unknown, type Value } from "../objects/value";
import { expanded, MATCH, Match, read, written, type Subject } from "./regex-match";

const FLAG_NAMES = {
  IGNORECASE: "i",
  LOCALE: "L",
  MULTILINE: "m",
  DOTALL: "s",
  UNICODE: "u",
  VERBOSE: "x",
  ASCII: "a",
} as const;
const MAX_KEPT = 2_000;
const COMPILED = new Slot<Pattern>("a regular expression");

const spend = (steps: number): void => charge(steps >> 2);

function subjectOf(compiled: Value, given: Value = null, start?: Value, end?: Value): Subject {
  const pattern = COMPILED.of(compiled);
  const whole = read(pattern, given);
  const upTo = (position: Value): string => between(whole, 0, Math.max(0, asInteger(position)));
  return { pattern, compiled, given, text: optional(end, upTo) ?? whole, from: optional(start, upTo)?.length ?? 0 };
}

function find(subject: Subject, mode: Search["mode"], from = subject.from, mustAdvance = false): Match | undefined {
  const { pattern, text } = subject;
  const spans = from > text.length ? null : pattern.find({ text, from, mode, mustAdvance }, spend);
  return spans ? new Match(subject, spans) : undefined;
}

/** The matches that don't overlap. A limit of zero is none. */
function findAll(subject: Subject, limit: Value = 0n): Match[] {
  const most = asInteger(limit) || Infinity;
  const matches: Match[] = [];
  while (matches.length < most) {
    const last = matches.at(-1);
    const match = find(subject, "search", last?.end, last && last.start === last.end);
    if (!match) break;
    matches.push(match);
  }
  return matches;
}

/** The text between the matches, with whatever `instead` gives for each. */
function cut({ pattern, text }: Subject, matches: readonly Match[], instead: (match: Match) => Value[]): Value[] {
  const upTo = (at: number, end?: number): Value => written(pattern, text.slice(matches[at - 1]?.end, end));
  return [...matches.flatMap((match, at) => [upTo(at, match.start), ...instead(match)]), upTo(matches.length)];
}

function substituted(compiled: Value, [replacement = null, given, limit]: Arguments, { py }: Call): [Value, bigint] {
  const subject = subjectOf(compiled, given);
  const { pattern } = subject;
  const template = isScalar(plain(replacement)) ? read(pattern, replacement) : undefined;
  const matches = findAll(subject, limit);
  const pieces = cut(subject, matches, (match) => [
    template === undefined ? py.call(replacement, [match.toValue()]) : written(pattern, expanded(template, match)),
  ]);
  const count = BigInt(matches.length);
  const unknown = pieces.find((piece) => piece instanceof Unknown);
  if (unknown) return [py.str(unknown), count];
  const texts = pieces.map((piece) => (piece === null ? "" : read(pattern, piece)));
  checkSize(texts.reduce((size, text) => size + text.length, 0));
  return [written(pattern, texts.join("")), count];
}

type Arguments = readonly (Value | undefined)[];

interface Operation {
  readonly parameters: readonly string[];
  /** Whether the method, though not the function, also takes `pos` and `endpos`. */
  readonly isBounded?: boolean;
  run(compiled: Value, args: Arguments, call: Call): Value;
}

const bounded = (run: (subject: Subject) => Value): Operation => ({
  parameters: ["string"],
  isBounded: true,
  run: (compiled, [given, start, end]) => run(subjectOf(compiled, given, start, end)),
});

const finder = (mode: Search["mode"]): Operation => bounded((subject) => find(subject, mode)?.toValue() ?? null);

const OPERATIONS: Readonly<Record<string, Operation>> = {
  search: finder("search"),
  match: finder("match"),
  fullmatch: finder("fullmatch"),
  finditer: bounded((subject) => new Stream(findAll(subject).map((each) => each.toValue()))),
  findall: bounded((subject) => {
    const { groups } = subject.pattern.syntax;
    const empty = written(subject.pattern, "");
    return new List(
      findAll(subject).map((each) => (groups > 1 ? new Tuple(each.groups(empty)) : each.group(groups, empty))),
    );
  }),
  split: {
    parameters: ["string", "maxsplit?"],
    run(compiled, [given, limit]) {
      const subject = subjectOf(compiled, given);
      return new List(cut(subject, findAll(subject, limit), (match) => match.groups()));
    },
  },
  sub: { parameters: ["repl", "string", "count?"], run: (...given) => substituted(...given)[0] },
  subn: { parameters: ["repl", "string", "count?"], run: (...given) => new Tuple(substituted(...given)) },
};

function each(make: (operation: Operation) => Value): Members {
  return Object.fromEntries(Object.entries(OPERATIONS).map(([name, operation]) => [name, make(operation)]));
}

const flagsOf = ({ syntax: { flags }, isBytes }: Pattern): number =>
  isBytes || flags & FLAGS.a ? flags : flags | FLAGS.u;

const compiled = new Receiver((self) => COMPILED.of(self));
const itself = method((self) => self);

const PATTERN = nativeClass(
  "re.Pattern",
  [],
  {
    ...each((operation) => {
      const parameters = [...operation.parameters, ...(operation.isBounded ? ["pos?", "endpos?"] : [])];
      return method(
        (self, call) => unknownResult(call, undefined, self) ?? operation.run(self, call.bind(...parameters), call),
      );
    }),
    ...compiled.properties({ pattern: (self) => written(self, self.source) }, STR),
    ...compiled.properties({
      flags: (self) => BigInt(flagsOf(self)),
      groups: ({ syntax }) => BigInt(syntax.groups),
      groupindex: ({ syntax }) => new Dict(Array.from(syntax.names, ([name, index]) => [name, BigInt(index)])),
    }),
    __eq__: compiled.pure((self, { args: [given] }) => {
      const other = COMPILED.get(given);
      return other ? self.source === other.source && flagsOf(self) === flagsOf(other) : NOT_IMPLEMENTED;
    }),
    __copy__: itself,
    __deepcopy__: itself,
  },
  { isFrozen: true },
);

function escaped(given: Value | undefined): Value {
  const value = plain(given ?? null);
  const escape = (text: string): string => text.replace(/[()[\]{}?*+\-|^$\\.&~# \t-\r]/g, "\\$&");
  return value instanceof Uint8Array ? bytesOf(escape(latin1(value))) : escape(asString(value));
}

export function reModule(py: Interpreter): Members {
  const kept = new Map<string, Pattern>();
  const compile = (given: Value, bits: Value = 0n): Value => {
    const [source, flags] = [plain(given), asInteger(bits)];
    if (COMPILED.get(given)) {
      if (flags === 0) return given;
      throw new Raised("ValueError", "A pattern that is compiled already takes no flags.");
    }
    const isBytes = source instanceof Uint8Array;
    const text = isBytes ? latin1(source) : asString(source);
    const key = `${flags}${isBytes ? "b" : "s"}${text}`;
    const pattern = kept.get(key) ?? new Pattern(text, flags, isBytes);
    if (kept.size < MAX_KEPT) kept.set(key, pattern);
    return COMPILED.create(PATTERN, pattern);
  };
  const flags = Object.fromEntries(
    Object.entries(FLAG_NAMES).flatMap(([name, letter]) =>
      [name, letter.toUpperCase()].map((spelling) => [spelling, BigInt(FLAGS[letter])]),
    ),
  );
  const error = py.exceptionClass("error");
  return {
    ...flags,
    ...each((operation) =>
      pure((call) => {
        const [source, ...rest] = call.bind("pattern", ...operation.parameters, "flags?");
        return operation.run(compile(source, rest.pop()), rest, call);
      }),
    ),
    NOFLAG: 0n,
    RegexFlag: nativeClass("re.RegexFlag", [INT], {
      ...flags,
      __new__: pureCreator(INT, ({ args: [bits] }) => asBigInt(bits)),
    }),
    Pattern: PATTERN,
    Match: MATCH,
    error,
    PatternError: error,
    compile: fn((call) => unknownResult(call) ?? compile(...call.bind("pattern", "flags?"))),
    escape: pure(({ args: [text] }) => escaped(text), STR),
    purge: NO_OP,
  };
}
