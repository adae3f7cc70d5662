import type { Block, Range, SourceFile, Spanned, Statement } from "./ast";
import { Body, Definition } from "./definition";
import { type Deferred, parseDirectly } from "./direct/statements";
import { indentedText, logicalLines } from "./lines";
import { moveRanges, rangesIn } from "./move";
import { eachSection, type Section, sectionsAfterEdit, sectionsOf } from "./outline";
import { parsePassage } from "./parser";
import { Passage, type Piece } from "./passage";
import { type Splice, spliceBetween } from "./splice";
import { statementsIn } from "./walk";

export const MAX_FILE_LENGTH = 5_000_000;

/** Parses some whole lines by tree-sitter, which recovers from errors. */
export function parseTolerantly(text: string, range: Range, deferred: readonly Deferred[]): Block {
  const pieces: Piece[][] = [];
  let from = range.start;
  for (const body of deferred) {
    pieces.push(logicalLines(text, from, body.start), [body]);
    from = body.end;
  }
  return parsePassage(new Passage(text, [...pieces.flat(), ...logicalLines(text, from, range.end)]));
}

function parse(text: string, range: Range, deferred: readonly Deferred[]): Block {
  return parseDirectly(text, range, deferred) ?? parseTolerantly(text, range, deferred);
}

function parserOf(text: string, start: number, end: number): () => Block {
  return () => parse(text, { start, end }, []);
}

/** Where each offset of the sections goes, when they become the next ones. */
function movement(before: readonly Range[], after: readonly Range[]): (offset: number) => number {
  // After most edits, all that follows some point has moved by the same distance.
  const distance = (after.at(-1)?.end ?? 0) - (before.at(-1)?.end ?? 0);
  const lastUneven = before.findLastIndex(
    ({ start, end }, at) => after[at]?.start !== start + distance || after[at].end !== end + distance,
  );
  const evenFrom = before[lastUneven + 1]?.start ?? Infinity;
  return (offset) => {
    if (offset >= evenFrom) return offset + distance;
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

function isWhole(block: Block): boolean {
  return ![...statementsIn(block, ({ kind }) => kind !== "function")].some(({ kind }) => kind === "broken");
}

/** A file's syntax tree. Parsing never fails: what can't be read becomes `broken` statements. */
export class ParsedFile implements SourceFile {
  readonly body: Block;
  /** Those of the outermost functions, in order. */
  bodies: readonly Body[];
  /** Kept from the first edit on, since few files get any. */
  private sections: readonly Section[] | undefined;
  private ranges: readonly Spanned[] | undefined;

  constructor(
    readonly path: string,
    public text: string,
  ) {
    const deferred: Deferred[] = [];
    if (text.length > MAX_FILE_LENGTH) this.body = [{ kind: "broken", start: 0, end: text.length, names: [] }];
    else {
      eachSection(text, (start, end, isBody) => {
        if (isBody) deferred.push({ start, end, body: new Body(parserOf(text, start, end)) });
      });
      this.body = parse(text, { start: 0, end: text.length }, deferred);
    }
    this.bodies = deferred.map(({ body }) => body);
  }

  /** Frees the bodies of the module's functions, but for those that were run. Classes remember nodes of their methods. */
  releaseFunctions(): void {
    const functions = new Set<Body>();
    for (const each of this.body)
      if (each.kind === "function" && each.definition instanceof Definition) functions.add(each.definition.content);
    let count = 0;
    if (![...functions].some(({ parsed }) => parsed)) return;
    eachSection(this.text, (start, end, isBody) => {
      const body = isBody ? this.bodies[count++] : undefined;
      if (body?.parsed && !body.wasRun && functions.has(body)) body.replace(parserOf(this.text, start, end));
    });
  }

  /** Takes in an edit that changes only comments and functions that were not run, keeping its nodes. False for any other. */
  absorb(text: string): boolean {
    if (Math.max(text.length, this.text.length) > MAX_FILE_LENGTH) return false;
    const before = (this.sections ??= sectionsOf(this.text));
    const after = sectionsAfterEdit(this.text, before, text);
    const changed = this.changedBodies(before, after, text);
    if (!changed) return false;
    const firstMoved = before.find(({ start, end }, at) => after[at]?.start !== start || after[at].end !== end);
    if (firstMoved)
      moveRanges((this.ranges ??= this.outerRanges(this.body)), firstMoved.start, movement(before, after));
    let count = 0;
    after.forEach(({ start, end, isBody }, at) => {
      const body = isBody ? this.bodies[count++] : undefined;
      if (!body) return;
      if (changed.has(body) || !body.parsed) body.replace(parserOf(text, start, end));
      else body.shift(start - (before[at]?.start ?? 0));
    });
    this.text = text;
    this.sections = after;
    return true;
  }

  /** Takes in any edit, and keeps the nodes of the statements around it. Undefined where a version has syntax errors. */
  graft(text: string): Splice | undefined {
    const fresh = new ParsedFile(this.path, text);
    if (!isWhole(this.body) || !isWhole(fresh.body)) return undefined;
    const splice = spliceBetween(this, fresh);
    const { owner, index, removed, added } = splice;
    const block = (owner ?? this).body as Statement[];
    const place = owner ? this.body.indexOf(owner) : this.body.length;
    const following = [...block.slice(index + removed.length), ...this.body.slice(place + 1)];
    const distance = text.length - this.text.length;
    const [before, after] = [this.text, text].map((each) => sectionsOf(each).filter(({ isBody }) => isBody));
    const [from, to] = [block[index - 1]?.end ?? owner?.start ?? 0, following[0]?.start ?? Infinity];
    const leading = before?.filter(({ end }) => end <= from).length ?? 0;
    const trailing = before?.filter(({ start }) => start >= to).length ?? 0;

    moveRanges(this.outerRanges(following), 0, (offset) => offset + distance);
    const end = fresh.body[place]?.end ?? 0;
    if (owner) moveRanges([owner], 0, (offset) => (offset > owner.start ? end : offset));
    block.splice(index, removed.length, ...added);
    const moved = this.bodies.slice(this.bodies.length - trailing);
    const kept = fresh.bodies.length - trailing;
    moved.forEach((body, at) => {
      const { start = 0, end: last = 0 } = after?.[kept + at] ?? {};
      if (body.parsed) body.shift(distance);
      else body.replace(parserOf(text, start, last));
    });
    this.bodies = [...this.bodies.slice(0, leading), ...fresh.bodies.slice(leading, kept), ...moved];
    this.text = text;
    this.sections = this.ranges = undefined;
    return splice;
  }

  /** Undefined where anything else has changed, or a body that was run. */
  private changedBodies(before: readonly Section[], after: readonly Section[], text: string): Set<Body> | undefined {
    if (before.length !== after.length || before.length === 0) return undefined;
    const changed = new Set<Body>();
    let count = 0;
    const isAbsorbed = before.every((old, at) => {
      const next = after[at];
      const body = old.isBody ? this.bodies[count++] : undefined;
      if (old.isBody !== next?.isBody) return false;
      if (indentedText(this.text, old) === indentedText(text, next)) return true;
      if (body) changed.add(body);
      return body?.wasRun === false;
    });
    return isAbsorbed ? changed : undefined;
  }

  /** The nodes that are not in `bodies`, which move their own. */
  private outerRanges(block: Block): Spanned[] {
    const spared = new Set(this.bodies);
    return rangesIn(block, (node) => (node instanceof Body ? (spared.has(node) ? undefined : node.parsed) : node));
  }
}
