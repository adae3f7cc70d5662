import type { Block, Range, SourceFile } from "./ast";
import { Body } from "./definition";
import { indentAt, type LogicalLine, logicalLines } from "./lines";
import { moveNodes } from "./move";
import { parsePassage } from "./parser";
import { Passage, type Piece } from "./passage";
import { tidied } from "./tidy";

export const MAX_FILE_LENGTH = 5_000_000;
const FUNCTION = /(?:async\s+)?def\s/y;

/** A line outside functions, or with `lines` the body of an outermost function. */
type Section = LogicalLine & { readonly lines?: readonly LogicalLine[] };

function sectionsOf(text: string): Section[] {
  const lines = logicalLines(text);
  const sections: Section[] = [];
  for (let at = 0, line = lines[0]; line; line = lines[at]) {
    sections.push(line);
    const first = ++at;
    FUNCTION.lastIndex = line.start;
    if (!FUNCTION.test(text) || !tidied(text, line).trimEnd().endsWith(":")) continue;
    const indent = indentAt(text, line.start);
    while (at < lines.length && indentAt(text, lines[at]?.start ?? 0) > indent) at++;
    const [start, end] = [lines[first]?.start ?? 0, lines[at - 1]?.end ?? 0];
    if (at > first) sections.push({ start, end, gaps: [], lines: lines.slice(first, at) });
  }
  return sections;
}

function written(text: string, { start, end }: Range): string {
  return text.slice(start - indentAt(text, start), end);
}

function parserOf(text: string, lines: readonly LogicalLine[]): () => Block {
  return () => parsePassage(new Passage(text, lines));
}

/** Where each offset of the sections goes, when they become the next ones. */
function movement(before: readonly Range[], after: readonly Range[]): (offset: number) => number {
  return (offset) => {
    let [low, high] = [0, before.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((before[middle]?.start ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const [old, next] = [before[low], after[low]];
    if (!old || !next) return offset;
    return offset >= old.end ? next.end : offset - old.start + next.start;
  };
}

/** A file's syntax tree. Parsing never fails: what can't be read becomes `broken` statements. */
export class ParsedFile implements SourceFile {
  readonly body: Block;
  private sections: readonly Section[];
  /** By the position of their sections. */
  private readonly bodies = new Map<number, Body>();

  constructor(
    readonly path: string,
    public text: string,
  ) {
    const isTooLong = text.length > MAX_FILE_LENGTH;
    this.sections = isTooLong ? [] : sectionsOf(text);
    const pieces = this.sections.map((section, at): Piece => {
      if (!section.lines) return section;
      const body = new Body(parserOf(text, section.lines));
      this.bodies.set(at, body);
      return { start: section.start, end: section.end, body };
    });
    this.body = isTooLong
      ? [{ kind: "broken", start: 0, end: text.length, names: [] }]
      : parsePassage(new Passage(text, pieces));
  }

  /** Takes in an edit that changes only comments and functions that were not run, keeping its nodes. False for any other. */
  absorb(text: string): boolean {
    const [before, after] = [this.sections, text.length > MAX_FILE_LENGTH ? [] : sectionsOf(text)];
    if (before.length !== after.length || before.length === 0) return false;
    const changed = new Set<Body>();
    for (const [at, section] of after.entries()) {
      const [old = section, body] = [before[at], this.bodies.get(at)];
      if (!body !== !section.lines) return false;
      if (written(this.text, old) === written(text, section)) continue;
      if (!body || body.wasRun) return false;
      changed.add(body);
    }
    moveNodes(this.body, movement(before, after), new Set(this.bodies.values()));
    for (const [at, body] of this.bodies) {
      if (changed.has(body) || !body.parsed) body.replace(parserOf(text, after[at]?.lines ?? []));
      else body.shift((after[at]?.start ?? 0) - (before[at]?.start ?? 0), moveNodes);
    }
    this.text = text;
    this.sections = after;
    return true;
  }
}
