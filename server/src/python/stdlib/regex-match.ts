import { Raised } from "../../values/errors";
import type { Spans } from "../../values/patterns/backtracking";
import type { Pattern } from "../../values/patterns/pattern";
import { malformed } from "../../values/patterns/syntax";
import { asBytes, bytesOf, latin1, lengthOf } from "../builtins/characters";
import { Receiver } from "../builtins/lifting";
import { Dict, Tuple } from "../objects/containers";
import { asString, nativeClass, Slot } from "../objects/native";
import { INT } from "../objects/types";
import { plain, type Value } from "../objects/value";

/** A text, and the part of it that a pattern is tried on. */
export interface Subject {
  readonly pattern: Pattern;
  /** The `re.Pattern`, and the string as it was given. */
  readonly compiled: Value;
  readonly given: Value;
  /** Up to `endpos`. */
  readonly text: string;
  readonly from: number;
}

export const read = ({ isBytes }: Pattern, value: Value | undefined): string =>
  isBytes ? latin1(asBytes(value)) : asString(value);

export const written = ({ isBytes }: Pattern, text: string): Value => (isBytes ? bytesOf(text) : text);

export class Match {
  constructor(
    readonly subject: Subject,
    readonly spans: Spans,
  ) {}

  get start(): number {
    return this.spans[0] ?? 0;
  }

  get end(): number {
    return this.spans[1] ?? 0;
  }

  text(index: number): string | undefined {
    const end = this.spans[index * 2 + 1] ?? -1;
    return end < 0 ? undefined : this.subject.text.slice(this.spans[index * 2], end);
  }

  group(index: number, fallback: Value = null): Value {
    const text = this.text(index);
    return text === undefined ? fallback : written(this.subject.pattern, text);
  }

  groups(fallback: Value = null): Value[] {
    return Array.from({ length: this.subject.pattern.syntax.groups }, (_, at) => this.group(at + 1, fallback));
  }

  /** As Python counts it. */
  position(key: Value | undefined, side: 0 | 1): bigint {
    const at = this.spans[indexOf(this.subject.pattern, key ?? 0n) * 2 + side] ?? -1;
    return BigInt(at < 0 ? -1 : lengthOf(this.subject.text.slice(0, at)));
  }

  get lastIndex(): number {
    return this.spans.at(-1) ?? -1;
  }

  toValue(): Value {
    return MATCHED.create(MATCH, this);
  }
}

function indexOf({ syntax }: Pattern, given: Value): number {
  const key = plain(given);
  const index = typeof key === "string" ? syntax.names.get(key) : typeof key === "bigint" ? Number(key) : undefined;
  if (index === undefined || index < 0 || index > syntax.groups)
    throw new Raised("IndexError", "There is no such group.");
  return index;
}

const ESCAPE = /\\(?:g<([^>]*)>|(0[0-7]{0,2}|[0-3][0-7]{2})|(\d\d?)|(.?))/gs;
const CONTROLS = new Map(
  Object.entries({ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", "\\": "\\" }),
);

/** A replacement, with its escapes and its groups filled in. */
export function expanded(template: string, match: Match): string {
  const { pattern } = match.subject;
  return template.replace(ESCAPE, (whole, name?: string, octal?: string, digits?: string, other?: string) => {
    const key = name ?? digits;
    if (octal !== undefined) return String.fromCharCode(parseInt(octal, 8));
    if (key === undefined)
      return (
        CONTROLS.get(other ?? "") ?? (/^[A-Za-z]?$/.test(other ?? "") ? malformed(`${whole} isn't an escape`) : whole)
      );
    if (Number(key) > pattern.syntax.groups) malformed(`there is no group ${key}`);
    return match.text(indexOf(pattern, /^\d+$/.test(key) ? BigInt(key) : key)) ?? "";
  });
}

const MATCHED = new Slot<Match>("a match");
const matched = new Receiver((self) => MATCHED.of(self));
const group = matched.pure((self, { args }) => {
  const one = (key: Value): Value => self.group(indexOf(self.subject.pattern, key));
  return args.length > 1 ? new Tuple(args.map(one)) : one(args[0] ?? 0n);
});

export const MATCH = nativeClass(
  "re.Match",
  [],
  {
    group,
    __getitem__: group,
    groups: matched.pure((self, call) => new Tuple(self.groups(call.bind("default?")[0]))),
    groupdict: matched.pure((self, call) => {
      const [fallback] = call.bind("default?");
      return new Dict(Array.from(self.subject.pattern.syntax.names, ([name, at]) => [name, self.group(at, fallback)]));
    }),
    start: matched.pure((self, { args: [key] }) => self.position(key, 0), INT),
    end: matched.pure((self, { args: [key] }) => self.position(key, 1), INT),
    span: matched.pure((self, { args: [key] }) => new Tuple([self.position(key, 0), self.position(key, 1)])),
    expand: matched.pure((self, call) => {
      const { pattern } = self.subject;
      return written(pattern, expanded(read(pattern, call.bind("template")[0]), self));
    }),
    ...matched.properties({
      re: ({ subject }) => subject.compiled,
      string: ({ subject }) => subject.given,
      pos: ({ subject }) => BigInt(lengthOf(subject.text.slice(0, subject.from))),
      endpos: ({ subject }) => BigInt(lengthOf(subject.text)),
      lastindex: ({ lastIndex }) => (lastIndex < 0 ? null : BigInt(lastIndex)),
      lastgroup: ({ lastIndex, subject }) =>
        [...subject.pattern.syntax.names].find(([, index]) => index === lastIndex)?.[0] ?? null,
    }),
  },
  { isFrozen: true },
);
