import type * as Re2 from "re2js";
import type { Search, Spans } from "./backtracking";
import type { CharacterSet, Range } from "./character-set";
import { widthOf, type Node, type Syntax } from "./syntax";

const ANCHORS = { start: "\\A", end: "\\z", lastLineEnd: "\\z", lineStart: "(?m:^)", lineEnd: "(?m:$)" };
const hex = (code: number): string => `\\x{${code.toString(16)}}`;

/** Writes a pattern for RE2. Its classes and its case folding are not Python's, so each set is spelled out. */
class Translation {
  /** False once a part is met that RE2 would match differently. */
  isExact = true;
  /** The groups, in the order of their closing brackets. */
  readonly closings: number[] = [];
  private readonly characters: readonly number[];

  constructor(private readonly text: string) {
    this.characters = Array.from(new Set(text), (each) => each.codePointAt(0) ?? 0);
  }

  of(node: Node): string {
    switch (node.kind) {
      case "literal":
        return hex(node.code);
      case "set":
        return this.set(node.set);
      case "sequence":
      case "choice":
        return `(?:${node.parts.map((part) => this.of(part)).join(node.kind === "choice" ? "|" : "")})`;
      case "group": {
        const body = this.of(node.body);
        this.closings.push(node.index);
        return `(${body})`;
      }
      case "repeat":
        this.isExact &&= node.max <= 1 || widthOf(node.body)[0] > 0;
        return `(?:${this.of(node.body)}){${node.min},${node.max === Infinity ? "" : node.max}}${node.isLazy ? "?" : ""}`;
      case "anchor":
        this.isExact &&= node.at !== "lastLineEnd" || !this.text.endsWith("\n");
        return ANCHORS[node.at];
      case "edge":
        this.isExact &&= this.text !== "" && !this.characters.some((code) => code > 127 && node.word.has(code));
        return node.isNegated ? "\\B" : "\\b";
      default:
        this.isExact = false;
        return "";
    }
  }

  /** Only the characters of the text matter. */
  private set(set: CharacterSet): string {
    const members = this.characters.filter((code) => set.has(code));
    return members.length > 0 ? `[${members.map(hex).join("")}]` : `[^${hex(0)}-${hex(0x10ffff)}]`;
  }
}

/** Searches in time that is linear in the text. Undefined for what RE2 lacks, such as look-around. */
export function findLinearly({ root, groups }: Syntax, search: Search): Spans | null | undefined {
  const { text, from, mode, mustAdvance } = search;
  const translation = new Translation(text);
  const source = translation.of(root);
  if (!translation.isExact) return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, which is rare
  const { RE2JS } = require("re2js") as typeof Re2;
  let matcher;
  try {
    matcher = RE2JS.compile(mode === "fullmatch" ? `${source}\\z` : source).matcher(text);
  } catch {
    // RE2 refuses large counts.
    return undefined;
  }
  if (!matcher.find(from) || (mode !== "search" && matcher.start() > from)) return null;
  if (mustAdvance && matcher.end() === from) return undefined;
  const spans = Array.from({ length: groups + 1 }, (_, index): Range => [matcher.start(index), matcher.end(index)]);
  const endOf = (index: number): number => spans[index]?.[1] ?? -1;
  const last = translation.closings.reduce((best, each) => (endOf(each) >= Math.max(0, endOf(best)) ? each : best), -1);
  return [...spans.flat(), last];
}
