import type * as vscode from "vscode";
import type { Region } from "../../../server/src/protocol";
import { type Place, rangeOf } from "../documents";

/** Where a query is in its document, through the edits around it and in it. */
export class Anchor {
  readonly document: vscode.TextDocument;
  /** Offsets: the query's start, the place that was asked about, and its end. */
  private marks: readonly number[];

  constructor({ document, position }: Place, region: Region) {
    const { start, end } = rangeOf(region);
    const inside =
      position.isBefore(start) || !position.isBefore(end) ? end.translate(0, -Math.min(end.character, 1)) : position;
    this.document = document;
    this.marks = [start, inside, end].map((each) => document.offsetAt(each));
  }

  get place(): Place {
    return { document: this.document, position: this.document.positionAt(this.marks[1] ?? 0) };
  }

  overlaps(document: vscode.TextDocument, region: Region): boolean {
    const [{ start, end }, [from = 0, , to = 0]] = [rangeOf(region), this.marks];
    return document === this.document && document.offsetAt(start) <= to && from <= document.offsetAt(end);
  }

  follow({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (document !== this.document) return;
    for (const { rangeOffset, rangeLength, text } of contentChanges) {
      this.marks = this.marks.map((mark) =>
        mark >= rangeOffset + rangeLength
          ? mark + text.length - rangeLength
          : Math.min(mark, rangeOffset + text.length),
      );
    }
  }
}
