import type { Token } from "../tokens";

/** A token that is not white space. */
export interface Word extends Token {
  /** In capitals. Empty after a dot, where it is a name whatever it spells. */
  readonly spelling: string;
  /** White space came before it. */
  readonly isSpaced: boolean;
}

/**
 * Where a box that is too wide for its line is broken:
 * - `never`: only inside its parts.
 * - `each`: before each part.
 * - `lines`: as `each`, and even where it would fit, unless the box around it fits too.
 * - `fill`: before a part that doesn't fit, and after one that was itself broken.
 * - `sparing`: before a part that doesn't fit, if it does on a line of its own.
 * - `enclosed`: as `each`, but the last part lines up with the first.
 */
export type Breaking = "never" | "each" | "lines" | "fill" | "sparing" | "enclosed";

export interface Box {
  readonly parts: readonly Part[];
  readonly breaking: Breaking;
  /** Whether its later lines are indented. */
  readonly hangs: boolean;
  readonly isSpaced: boolean;
  /** On one line, without the space before it. */
  readonly width: number;
  /** The width up to the first place where it can be broken. */
  readonly lead: number;
}

export type Part = Word | Box;

const INDENT = 2;

export const isBox = (part: Part): part is Box => "parts" in part;

const widthOf = (part: Part): number => (isBox(part) ? part.width : part.text.length);
const leadOf = (part: Part): number => (isBox(part) ? part.lead : part.text.length);
const gapBefore = (part: Part): number => Number(part.isSpaced);

/** For each part, how much has to follow it on its line. `after` has to follow the last. */
function followers(parts: readonly Part[], after: number): number[] {
  let rest = after;
  const widths = parts.toReversed().map((part) => {
    const own = rest;
    rest = gapBefore(part) + leadOf(part) + (leadOf(part) < widthOf(part) ? 0 : rest);
    return own;
  });
  return widths.reverse();
}

export function box(breaking: Breaking, parts: readonly Part[], hangs = true): Part {
  const [first] = parts;
  if (first && parts.length === 1) return first;
  const width = parts.reduce((sum, part, index) => sum + widthOf(part) + (index > 0 ? gapBefore(part) : 0), 0);
  const isWhole = first && breaking === "never" && leadOf(first) === widthOf(first);
  const lead = first ? leadOf(first) + (isWhole ? (followers(parts, 0)[0] ?? 0) : 0) : 0;
  return { parts, breaking, hangs, width, lead, isSpaced: first?.isSpaced ?? false };
}

/** Puts boxes on lines. White space is given the offset of the word after it. */
export class Printer {
  readonly tokens: Token[] = [];
  private column = 0;
  /** The indentation of the current line. */
  private margin = 0;
  private lines = 0;
  private gap = "";

  constructor(private readonly width: number) {}

  newLine(margin: number): void {
    this.gap = this.tokens.length > 0 ? `\n${" ".repeat(margin)}` : "";
    this.column = this.margin = margin;
    this.lines++;
  }

  /** `after` is the width of what has to follow on the same line. */
  print(part: Part, after = 0): void {
    if (!isBox(part)) this.word(part);
    else if (part.breaking !== "lines" && this.fits(this.column, part.width + after)) this.flat(part);
    else if (part.breaking === "never") this.unbroken(part, after);
    else this.broken(part, after);
  }

  private fits(column: number, width: number): boolean {
    return column + width <= this.width;
  }

  private word({ kind, text, at }: Word): void {
    if (this.gap) this.tokens.push({ kind: "plain", text: this.gap, at });
    this.tokens.push({ kind, text, at });
    this.gap = "";
    this.column += text.length;
  }

  private spaceBefore(part: Part): void {
    this.gap = part.isSpaced ? " " : "";
    this.column += this.gap.length;
  }

  private flat({ parts }: Box): void {
    parts.forEach((part, index) => {
      if (index > 0) this.spaceBefore(part);
      if (isBox(part)) this.flat(part);
      else this.word(part);
    });
  }

  private unbroken({ parts }: Box, after: number): void {
    const rests = followers(parts, after);
    parts.forEach((part, index) => {
      if (index > 0) this.spaceBefore(part);
      this.print(part, rests[index]);
    });
  }

  private broken({ parts, breaking, hangs }: Box, after: number): void {
    const outer = this.margin;
    let wasBroken = false;
    parts.forEach((part, index) => {
      const isLast = index === parts.length - 1;
      const margin = outer + (hangs && !(isLast && breaking === "enclosed") ? INDENT : 0);
      const [start, needed] = [this.column + gapBefore(part), widthOf(part) + (isLast ? after : 0)];
      const breaks =
        breaking === "fill"
          ? wasBroken || !this.fits(start, needed)
          : breaking !== "sparing" ||
            (!this.fits(start, needed) && (this.fits(margin, needed) || !this.fits(start, leadOf(part))));
      if (index > 0 && breaks) this.newLine(margin);
      else if (index > 0) this.spaceBefore(part);
      const before = this.lines;
      this.print(part, isLast ? after : 0);
      wasBroken = this.lines > before;
    });
  }
}
