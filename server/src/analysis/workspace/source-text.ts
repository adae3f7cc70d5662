import path from "node:path";
import type { Span } from "../../values/span";
import type { Region } from "../answers";

/** One version of a file, and the way between its offsets and its lines and columns. */
export class SourceText {
  private readonly lineStarts: readonly number[];

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    this.lineStarts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
  }

  /** With its line break. Undefined past the last line. */
  line(number: number): Span | undefined {
    const start = this.lineStarts[number - 1];
    return start === undefined ? undefined : { file: this.file, start, end: this.lineStarts[number] ?? this.text.length };
  }

  slice({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  region({ start, end }: Span): Region {
    const [[line, column], [endLine, endColumn]] = [this.place(start), this.place(end)];
    return { file: path.normalize(this.file), line, column, endLine, endColumn };
  }

  private place(offset: number): [line: number, column: number] {
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return [low + 1, offset - (this.lineStarts[low] ?? 0) + 1];
  }
}
