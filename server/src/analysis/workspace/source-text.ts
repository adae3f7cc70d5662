import path from "node:path";
import type { Span } from "../../values/span";
import type { Region } from "../answers";

/** How the user sees a text that has a prelude of ours: under another name, and without its first `hidden` characters. */
export interface Shown {
  readonly name: string;
  readonly hidden: number;
}

/** One version of a file, and the way between its offsets and its lines and columns. */
export class SourceText {
  private readonly lineStarts: readonly number[];

  constructor(
    readonly file: string,
    readonly text: string,
    private readonly shown: Shown = { name: file, hidden: 0 },
  ) {
    const starts = shown.hidden === 0 ? [0] : [];
    const breaks = /\r\n?|\n/g;
    while (breaks.test(text)) if (breaks.lastIndex >= shown.hidden) starts.push(breaks.lastIndex);
    this.lineStarts = starts;
  }

  /** With its line break. Undefined past the last line. */
  line(number: number): Span | undefined {
    const start = this.lineStarts[number - 1];
    if (start === undefined) return undefined;
    return { file: this.file, start, end: this.lineStarts[number] ?? this.text.length };
  }

  /** Undefined past the end of the line. */
  offset(line: number, column: number): number | undefined {
    const span = this.line(line);
    return span && span.start + column - 1 <= span.end ? span.start + column - 1 : undefined;
  }

  slice({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  region({ start, end }: Span): Region {
    const [[line, column], [endLine, endColumn]] = [this.place(start), this.place(end)];
    return { file: path.normalize(this.shown.name), line, column, endLine, endColumn };
  }

  private place(offset: number): [line: number, column: number] {
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return [low + 1, Math.max(offset - (this.lineStarts[low] ?? 0), 0) + 1];
  }
}
