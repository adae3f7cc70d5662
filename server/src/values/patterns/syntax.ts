import { Raised, Undecidable } from "../errors";
import { CharacterSet, type Range } from "./character-set";

/** The bits of `re`'s flags, by their letters. */
export const FLAGS = { i: 2, L: 4, m: 8, s: 16, u: 32, x: 64, a: 256 } as const;

export type Anchor = "start" | "end" | "lastLineEnd" | "lineStart" | "lineEnd";

export type Node =
  | { readonly kind: "literal"; readonly code: number }
  | { readonly kind: "set"; readonly set: CharacterSet }
  | { readonly kind: "sequence" | "choice"; readonly parts: readonly Node[] }
  | { readonly kind: "group"; readonly index: number; readonly body: Node }
  | {
      readonly kind: "repeat";
      readonly body: Node;
      readonly min: number;
      readonly max: number;
      readonly isLazy: boolean;
    }
  | { readonly kind: "anchor"; readonly at: Anchor }
  | { readonly kind: "edge"; readonly word: CharacterSet; readonly isNegated: boolean }
  /** `back` is how many characters before the position its body starts. */
  | { readonly kind: "look"; readonly body: Node; readonly back: number; readonly isNegated: boolean }
  | { readonly kind: "atomic"; readonly body: Node }
  | { readonly kind: "backreference"; readonly index: number; readonly body: Node; readonly ignoresCase: boolean }
  | { readonly kind: "condition"; readonly index: number; readonly parts: readonly [Node, Node] };

export interface Syntax {
  readonly root: Node;
  /** With those that the pattern sets for itself. */
  readonly flags: number;
  readonly groups: number;
  readonly names: ReadonlyMap<string, number>;
}

const EMPTY: Node = { kind: "sequence", parts: [] };
const CONTROLS = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 }));
const REPEAT = /[*+?]|\{(?:(\d+)|(\d*),(\d*))\}/y;
const CODE = /x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}/y;
const IGNORED = /(?:[ \t-\r]|#[^\n]*)+/y;

export function malformed(reason: string): never {
  throw new Raised("error", `The regular expression is malformed: ${reason}.`);
}

/** The fewest and the most characters that a part matches. */
export function widthOf(node: Node): Range {
  if (node.kind === "literal" || node.kind === "set") return [1, 1];
  if (node.kind === "anchor" || node.kind === "edge" || node.kind === "look") return [0, 0];
  if ("body" in node) {
    const [least, most] = widthOf(node.body);
    return node.kind === "repeat" ? [least * node.min, most && node.max && most * node.max] : [least, most];
  }
  const widths = node.parts.map(widthOf);
  if (node.kind === "sequence") return widths.reduce((sum, each) => [sum[0] + each[0], sum[1] + each[1]], [0, 0]);
  return widths.reduce((all, each) => [Math.min(all[0], each[0]), Math.max(all[1], each[1])]);
}

const bitsOf = (letters: string): number =>
  Array.from(letters).reduce((bits, letter) => bits | FLAGS[letter as keyof typeof FLAGS], 0);

class Parser {
  private position = 0;
  /** The body of each group, once it is closed. */
  private readonly bodies: (Node | undefined)[] = [];
  private readonly names = new Map<string, number>();

  constructor(
    private readonly source: string,
    private flags: number,
    private readonly isBytes: boolean,
  ) {}

  pattern(): Syntax {
    for (let found; this.skipIgnored(), (found = this.take(/\(\?([aiLmsux]+)\)/y));)
      this.flags |= bitsOf(found[1] ?? "");
    const root = this.choice();
    if (this.position < this.source.length) malformed("a ) has no (");
    return { root, flags: this.flags, groups: this.bodies.length, names: this.names };
  }

  private get isAscii(): boolean {
    return this.isBytes || (this.flags & FLAGS.a) !== 0;
  }

  private get ignoresCase(): boolean {
    return (this.flags & FLAGS.i) !== 0;
  }

  private take(token: RegExp): RegExpExecArray | undefined {
    token.lastIndex = this.position;
    const found = token.exec(this.source) ?? undefined;
    if (found) this.position = token.lastIndex;
    return found;
  }

  private skip(text: string): boolean {
    const isThere = this.source.startsWith(text, this.position);
    if (isThere) this.position += text.length;
    return isThere;
  }

  private skipIgnored(): void {
    do if (this.flags & FLAGS.x) this.take(IGNORED);
    while (this.take(/\(\?#[^)]*\)/y));
  }

  private character(): number {
    const code = this.source.codePointAt(this.position) ?? malformed("it ends too early");
    this.position += code > 0xffff ? 2 : 1;
    return code;
  }

  private choice(): Node {
    const first = this.sequence();
    const parts = [first];
    while (this.skip("|")) parts.push(this.sequence());
    return parts.length === 1 ? first : { kind: "choice", parts };
  }

  private sequence(): Node {
    const parts: Node[] = [];
    this.skipIgnored();
    while (!"|)".includes(this.source.charAt(this.position))) {
      if (this.take(REPEAT)) malformed("a repeat follows nothing that can be repeated");
      const isGroup = this.source[this.position] === "(";
      const atom = this.atom();
      parts.push(!isGroup && (atom.kind === "anchor" || atom.kind === "edge") ? atom : this.repeated(atom));
      this.skipIgnored();
    }
    return parts.length === 1 ? (parts[0] ?? EMPTY) : { kind: "sequence", parts };
  }

  private repeated(body: Node): Node {
    this.skipIgnored();
    const found = this.take(REPEAT);
    if (!found) return body;
    const [mark, exact, least, most] = found;
    const min = mark === "+" ? 1 : Number(exact ?? least ?? 0);
    const max = mark === "?" ? 1 : Number(exact ?? (most === "" ? undefined : most) ?? Infinity);
    if (min > max) malformed(`${mark} has its bounds the wrong way round`);
    const isLazy = this.skip("?");
    const repeat: Node = { kind: "repeat", body, min, max, isLazy };
    return !isLazy && this.skip("+") ? { kind: "atomic", body: repeat } : repeat;
  }

  private atom(): Node {
    const byLine = this.flags & FLAGS.m;
    if (this.skip("(")) return this.group();
    if (this.skip("[")) return this.listed();
    if (this.skip("\\")) return this.escape();
    if (this.skip("^")) return { kind: "anchor", at: byLine ? "lineStart" : "start" };
    if (this.skip("$")) return { kind: "anchor", at: byLine ? "lineEnd" : "lastLineEnd" };
    if (this.skip(".")) return this.set(this.flags & FLAGS.s ? [] : [[10, 10]], "", true);
    return this.literal(this.character());
  }

  private literal(code: number): Node {
    return this.ignoresCase ? this.set([[code, code]]) : { kind: "literal", code };
  }

  private set(ranges: readonly Range[], classes = "", isNegated = false): Node & { kind: "set" } {
    const { ignoresCase, isAscii } = this;
    return { kind: "set", set: new CharacterSet(ranges, { classes, isNegated, ignoresCase, isAscii }) };
  }

  private escape(): Node {
    const letter = this.take(/[AZzbBdDsSwW]/y)?.[0];
    if (letter === undefined) {
      const number = this.take(/(?![0-7]{3})[1-9]\d?/y)?.[0];
      return number === undefined ? this.literal(this.escapedCode()) : this.backreference(Number(number));
    }
    if ("AZz".includes(letter)) return { kind: "anchor", at: letter === "A" ? "start" : "end" };
    if ("bB".includes(letter)) return { kind: "edge", word: this.set([], "w").set, isNegated: letter === "B" };
    return this.set([], letter);
  }

  /** The character that an escape stands for, after its backslash. */
  private escapedCode(): number {
    const hexadecimal = this.take(CODE)?.[0];
    const digits = hexadecimal?.slice(1) ?? this.take(/[0-7]{1,3}/y)?.[0];
    const value = digits === undefined ? undefined : parseInt(digits, hexadecimal ? 16 : 8);
    if (value !== undefined) return value > (hexadecimal ? 0x10ffff : 0xff) ? malformed("a code is too high") : value;
    const code = this.character();
    const letter = String.fromCodePoint(code);
    if (letter === "N") throw new Undecidable("named characters in regular expressions are not supported");
    return /[A-Za-z\d]/.test(letter) ? (CONTROLS.get(letter) ?? malformed(`\\${letter} isn't an escape`)) : code;
  }

  private listed(): Node {
    const isNegated = this.skip("^");
    const ranges: Range[] = [];
    let classes = "";
    const member = (): number | string =>
      this.skip("\\") ? (this.take(/[dDsSwW]/y)?.[0] ?? this.escapedCode()) : this.character();
    do {
      const first = member();
      const last = this.take(/-(?!\])/y) ? member() : undefined;
      if (last === undefined && typeof first === "string") classes += first;
      else if (typeof first === "string" || typeof last === "string" || first > (last ?? first))
        malformed("a range of characters is not valid");
      else ranges.push([first, last ?? first]);
    } while (!this.skip("]"));
    return this.set(ranges, classes, isNegated);
  }

  private backreference(index: number | undefined): Node {
    const body = this.bodies[(index ?? 0) - 1] ?? malformed("it refers to a group that isn't closed before");
    return { kind: "backreference", index: index ?? 0, body, ignoresCase: this.ignoresCase };
  }

  private closed(body = this.choice()): Node {
    return this.skip(")") ? body : malformed("a ( is never closed");
  }

  private capturing(name?: string): Node {
    const index = this.bodies.push(undefined);
    if (name !== undefined) {
      if (this.names.has(name) || !/^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(name))
        malformed(`"${name}" can't name this group`);
      this.names.set(name, index);
    }
    return { kind: "group", index, body: (this.bodies[index - 1] = this.closed()) };
  }

  private group(): Node {
    if (!this.skip("?")) return this.capturing();
    let found;
    if ((found = this.take(/P<([^>]*)>/y))) return this.capturing(found[1]);
    if ((found = this.take(/P=([^)]*)\)/y))) return this.backreference(this.names.get(found[1] ?? ""));
    if ((found = this.take(/(<?)([=!])/y))) return this.look(found[1] === "<", found[2] === "!");
    if ((found = this.take(/\(([^)]+)\)/y))) return this.condition(found[1] ?? "");
    if (this.skip(">")) return { kind: "atomic", body: this.closed() };
    const [, on = "", off = ""] = this.take(/([aiLmsux]*)(?:-([imsx]+))?:/y) ?? malformed("(? starts no known group");
    const outer = this.flags;
    this.flags = (outer | bitsOf(on)) & ~bitsOf(on.includes("u") ? `${off}a` : off);
    const body = this.closed();
    this.flags = outer;
    return body;
  }

  private look(isBehind: boolean, isNegated: boolean): Node {
    const body = this.closed();
    const [least, most] = isBehind ? widthOf(body) : [0, 0];
    if (least !== most) malformed("what it looks back at has no fixed length");
    return { kind: "look", body, back: least, isNegated };
  }

  private condition(name: string): Node {
    const index = /^\d+$/.test(name) ? Number(name) : (this.names.get(name) ?? malformed(`no group is named ${name}`));
    const present = this.sequence();
    return this.closed({ kind: "condition", index, parts: [present, this.skip("|") ? this.sequence() : EMPTY] });
  }
}

/** Reads a pattern of Python's `re`. One of bytes comes with a character for each byte. */
export function parsePattern(source: string, flags: number, isBytes: boolean): Syntax {
  return new Parser(source, flags, isBytes).pattern();
}
