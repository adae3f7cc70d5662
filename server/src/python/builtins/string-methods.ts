import { Raised } from "../../values/errors";
import { checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import type { Class } from "../objects/class";
import { List, Tuple } from "../objects/containers";
import { asInteger, optional, type Members } from "../objects/native";
import { BOOL, INT } from "../objects/types";
import type { Value } from "../objects/value";
import { between, lengthOf } from "./characters";
import { Receiver } from "./lifting";

/** How `str` and `bytes` differ. Both are worked on as strings. */
export interface Alphabet {
  readonly type: Class;
  readonly read: (value: Value | undefined) => string;
  /** What `find` and `count` look for. */
  readonly readSought: (value: Value | undefined) => string;
  readonly write: (text: string) => Value;
  /** The insides of classes of characters. */
  readonly classes: Readonly<Record<"space" | "breaks" | "upper" | "lower" | "letter" | "digit" | "number", string>>;
}

const reversed = (self: string): string => Array.from(self).reverse().join("");

function splitAt(self: string, separator: string, limit: number): string[] {
  const parts = self.split(separator);
  return limit < 0 || parts.length <= limit + 1
    ? parts
    : [...parts.slice(0, limit), parts.slice(limit).join(separator)];
}

function nonEmpty(separator: string): string {
  if (separator === "") throw new Raised("ValueError", "The separator is empty.");
  return separator;
}

/** The first argument, the part that `start` and `end` leave, and where that begins. No part is left past the end. */
function searched(self: string, call: Call): [Value, string | undefined, number] {
  const [sought, first, last] = call.bind("sub", "start?", "end?");
  const [start = 0, end] = [optional(first, asInteger), optional(last, asInteger)];
  if (start === 0 && end === undefined) return [sought, self, 0];
  const length = lengthOf(self);
  const [from = 0, to = 0] = [start, end ?? length].map((at) => (at < 0 ? Math.max(0, at + length) : at));
  return [sought, from > Math.min(to, length) ? undefined : between(self, from, to), from];
}

function searching({ read, readSought }: Alphabet): Members {
  const text = new Receiver(read);
  const finder = (how: "indexOf" | "lastIndexOf", isRequired: boolean): Value =>
    text.pure((self, call) => {
      const [sought, part, skipped] = searched(self, call);
      const at = part?.[how](readSought(sought)) ?? -1;
      if (at < 0 && isRequired) throw new Raised("ValueError", `"${readSought(sought)}" is not in the string.`);
      return at < 0 ? -1n : BigInt(skipped + lengthOf(part?.slice(0, at) ?? ""));
    }, INT);
  const affixTest = (how: "startsWith" | "endsWith"): Value =>
    text.pure((self, call) => {
      const [sought, part] = searched(self, call);
      return (sought instanceof Tuple ? call.py.iterate(sought) : [sought]).some((each) => part?.[how](read(each)));
    }, BOOL);
  return {
    __contains__: text.pure((self, call) => self.includes(readSought(call.args[0])), BOOL),
    find: finder("indexOf", false),
    rfind: finder("lastIndexOf", false),
    index: finder("indexOf", true),
    rindex: finder("lastIndexOf", true),
    count: text.pure((self, call) => {
      const [given, part] = searched(self, call);
      const sought = readSought(given);
      if (part === undefined) return 0n;
      return BigInt(sought === "" ? lengthOf(part) + 1 : part.split(sought).length - 1);
    }, INT),
    startswith: affixTest("startsWith"),
    endswith: affixTest("endsWith"),
  };
}

function splitting({ read, write, classes }: Alphabet): Members {
  const text = new Receiver(read);
  const [word, lineBreak] = [new RegExp(`[^${classes.space}]+`, "g"), new RegExp(`(\\r\\n|[${classes.breaks}])`)];
  const split = (self: string, separator: string | undefined, limit: number): string[] =>
    separator === undefined
      ? [...self.matchAll(word)]
          .slice(0, limit < 0 ? undefined : limit + 1)
          .map((found, at) => (at === limit ? self.slice(found.index) : found[0]))
      : splitAt(self, nonEmpty(separator), limit);
  const splitter = (isFromEnd: boolean): Value =>
    text.pure((self, call) => {
      const [given, most] = call.bind("sep?", "maxsplit?");
      const [separator, limit] = [optional(given, read), optional(most, asInteger) ?? -1];
      if (!isFromEnd) return new List(split(self, separator, limit).map(write));
      return new List(
        split(reversed(self), separator && reversed(separator), limit)
          .map(reversed)
          .reverse()
          .map(write),
      );
    });
  const partitioner = (isFromEnd: boolean): Value =>
    text.pure((self, call) => {
      const separator = nonEmpty(read(call.bind("sep")[0]));
      const at = isFromEnd ? self.lastIndexOf(separator) : self.indexOf(separator);
      if (at < 0) return new Tuple((isFromEnd ? ["", "", self] : [self, "", ""]).map(write));
      return new Tuple([self.slice(0, at), separator, self.slice(at + separator.length)].map(write));
    });
  return {
    split: splitter(false),
    rsplit: splitter(true),
    partition: partitioner(false),
    rpartition: partitioner(true),
    splitlines: text.pure((self, call) => {
      const keepsEnds = call.py.isTrue(call.bind("keepends?")[0]);
      const parts = self.split(lineBreak);
      if (parts.at(-1) === "") parts.pop();
      return new List(
        parts.flatMap((line, at) => (at % 2 ? [] : [write(keepsEnds ? line + (parts[at + 1] ?? "") : line)])),
      );
    }),
  };
}

function replaced(self: string, old: string, replacement: string, count: number): string {
  const parts = old === "" ? ["", ...Array.from(self), ""] : self.split(old);
  const cut = count < 0 ? parts.length : count + 1;
  checkSize(self.length + Math.min(cut, parts.length - 1) * (replacement.length - old.length));
  return [parts.slice(0, cut).join(replacement), ...parts.slice(cut)].join(old);
}

function editing({ type, read, write, classes }: Alphabet): Members {
  const text = new Receiver(read);
  const edit = (run: (self: string, call: Call) => string): Value =>
    text.pure((self, call) => write(run(self, call)), type);
  const space = new RegExp(`[${classes.space}]`);
  const stripper = (fromStart: boolean, fromEnd: boolean): Value =>
    edit((self, call) => {
      const unwanted = optional(call.bind("chars?")[0], read);
      const characters = unwanted === undefined || lengthOf(self) === self.length ? self : Array.from(self);
      const goes = (each = ""): boolean => (unwanted === undefined ? space.test(each) : unwanted.includes(each));
      let [start, end] = [0, characters.length];
      while (fromStart && start < end && goes(characters[start])) start++;
      while (fromEnd && start < end && goes(characters[end - 1])) end--;
      return typeof characters === "string" ? self.slice(start, end) : characters.slice(start, end).join("");
    });
  const lacking = (self: string, width: Value | undefined): number => {
    checkSize(asInteger(width));
    return Math.max(0, asInteger(width) - lengthOf(self));
  };
  const padder = (before: (missing: number, width: number) => number): Value =>
    edit((self, call) => {
      const [width, given] = call.bind("width", "fillchar?");
      const [missing, fill] = [lacking(self, width), optional(given, read) ?? " "];
      if (lengthOf(fill) !== 1) throw call.mistake("fills with one character");
      const left = before(missing, asInteger(width));
      return fill.repeat(left) + self + fill.repeat(missing - left);
    });
  return {
    strip: stripper(true, true),
    lstrip: stripper(true, false),
    rstrip: stripper(false, true),
    removeprefix: edit((self, { args: [prefix] }) =>
      self.startsWith(read(prefix)) ? self.slice(read(prefix).length) : self,
    ),
    removesuffix: edit((self, { args: [suffix] }) =>
      self.endsWith(read(suffix)) ? self.slice(0, self.length - read(suffix).length) : self,
    ),
    replace: edit((self, call) => {
      const [old, replacement, count = -1n] = call.bind("old", "new", "count?");
      return replaced(self, read(old), read(replacement), asInteger(count));
    }),
    ljust: padder(() => 0),
    rjust: padder((missing) => missing),
    center: padder((missing, width) => (missing >> 1) + (missing & width & 1)),
    zfill: edit((self, { args: [width] }) => self.replace(/^[-+]?/, (sign) => sign + "0".repeat(lacking(self, width)))),
    expandtabs: edit((self, call) => {
      const size = asInteger(call.bind("tabsize?")[0] ?? 8n);
      checkSize(size * self.length);
      return self.replace(/([^\t\r\n]*)(\t?)/g, (_, run: string, tab: string) =>
        tab && size > 0 ? run + " ".repeat(size - (lengthOf(run) % size)) : run,
      );
    }),
  };
}

function casing({ type, read, write, classes }: Alphabet): Members {
  const { upper, lower, letter, digit, number, space } = classes;
  const text = new Receiver(read);
  /** Compiled on first use, since Unicode's classes are slow to set up. */
  const pattern = (source: string, flags = "su"): (() => RegExp) => {
    let made: RegExp | undefined;
    return () => (made ??= new RegExp(source, flags));
  };
  const [words, cased] = [pattern(`[${upper}${lower}]+`, "gu"), pattern(`[${upper}${lower}]`, "gu")];
  const isText = type.name === "str";
  const lowered = (self: string): string =>
    isText ? self.toLowerCase() : self.replace(words(), (run) => run.toLowerCase());
  const raised = (self: string): string =>
    isText ? self.toUpperCase() : self.replace(words(), (run) => run.toUpperCase());
  const capitalized = (self: string): string =>
    lowered(self).replace(/^./su, (first) => raised(first).replace(/(?<=^.).+/u, lowered));
  const edit = (run: (self: string) => string): Value => text.pure((self) => write(run(self)), type);
  const test = (source: string): Value => {
    const made = pattern(source);
    return text.pure((self) => made().test(self), BOOL);
  };
  return {
    lower: edit(lowered),
    upper: edit(raised),
    capitalize: edit(capitalized),
    title: edit((self) => self.replace(words(), capitalized)),
    swapcase: edit((self) => self.replace(cased(), (each) => (lowered(each) === each ? raised(each) : lowered(each)))),
    isdigit: test(`^[${digit}]+$`),
    isalpha: test(`^[${letter}]+$`),
    isalnum: test(`^[${letter}${number}]+$`),
    isspace: test(`^[${space}]+$`),
    isascii: test(String.raw`^\p{ASCII}*$`),
    isupper: test(`^(?=.*[${upper}])[^${lower}]+$`),
    islower: test(`^(?=.*[${lower}])[^${upper}]+$`),
    istitle: test(`^(?=.*[${upper}])(?!.*(?:[${upper}${lower}][${upper}]|(?<![${upper}${lower}])[${lower}]))`),
  };
}

/** The methods that `str` and `bytes` share. */
export function stringMethods(alphabet: Alphabet): Members {
  return { ...searching(alphabet), ...splitting(alphabet), ...editing(alphabet), ...casing(alphabet) };
}
