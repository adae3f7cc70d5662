import type { Range } from "./ast";
import type { Body } from "./definition";
import { indentAt, type LogicalLine } from "./lines";
import { tidied } from "./tidy";

/** A statement's line, or the body of a function, which is left for later. */
export type Piece = LogicalLine | (Range & { readonly body: Body });

/** Some lines of a file as the parser is given them, and the way from its offsets back to the file's. */
export class Passage {
  readonly code: string;
  /** Where each piece is in `code`. */
  readonly lines: Range[] = [];
  private readonly places: Range[] = [];
  private readonly deferred = new Map<number, Body>();
  private cursor = 0;

  constructor(
    readonly source: string,
    pieces: readonly Piece[],
  ) {
    const margin = indentAt(source, pieces[0]?.start ?? 0);
    let code = "";
    for (const piece of pieces) {
      code += " ".repeat(Math.max(0, indentAt(source, piece.start) - margin));
      const line = "body" in piece ? "0" : tidied(source, piece);
      this.lines.push({ start: code.length, end: code.length + line.length });
      this.places.push({ start: piece.end - line.length, end: piece.end });
      if ("body" in piece) this.deferred.set(piece.end, piece.body);
      code += `${line}\n`;
    }
    this.code = code;
  }

  /** The body of the function that ends at this offset of the file, if it was left for later. */
  deferredAt(end: number): Body | undefined {
    return this.deferred.get(end);
  }

  startInFile(offset: number): number {
    return this.inFile(offset, offset);
  }

  endInFile(offset: number): number {
    return this.inFile(offset, offset - 1);
  }

  /** Nodes are read in order, so the line that holds `within` is found near the last one. */
  private inFile(offset: number, within: number): number {
    const { lines, places } = this;
    while ((lines[this.cursor + 1]?.start ?? Infinity) <= within) this.cursor++;
    while (this.cursor > 0 && (lines[this.cursor]?.start ?? 0) > within) this.cursor--;
    const [line, place] = [lines[this.cursor], places[this.cursor]];
    return line && place ? Math.min(place.end, place.start + Math.max(0, offset - line.start)) : 0;
  }
}
