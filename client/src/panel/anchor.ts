import { existsSync } from "node:fs";
import * as vscode from "vscode";
import type { Region } from "../../../server/src/protocol";
import { type Place, rangeOf } from "../documents";

/** Offsets: a query's start, the place that was asked about, and its end. */
type Marks = readonly [start: number, inside: number, end: number];

/** An anchor as plain data, which outlasts its document and the window. */
export interface SavedAnchor {
  readonly uri: string;
  /** The text between the marks, when it last gave an answer. */
  readonly excerpt: string;
  readonly marks: Marks;
}

/** Where a query is in its document, through the edits around it and in it. */
export class Anchor {
  /** Absent until the file has been opened again. */
  private document: vscode.TextDocument | undefined;
  private marks: Marks;

  constructor(private readonly original: SavedAnchor) {
    this.marks = original.marks;
  }

  static at({ document, position }: Place, region: Region): Anchor {
    const range = document.validateRange(rangeOf(region));
    const [start = 0, end = 0, asked = 0] = [range.start, range.end, position].map((each) => document.offsetAt(each));
    const inside = start <= asked && asked < end ? asked : Math.max(start, end - 1);
    const anchor = new Anchor({
      uri: document.uri.toString(),
      excerpt: document.getText(range),
      marks: [start, inside, end],
    });
    anchor.document = document;
    return anchor;
  }

  get place(): Place | undefined {
    const { document } = this;
    return document && !document.isClosed ? { document, position: document.positionAt(this.marks[1]) } : undefined;
  }

  get saved(): SavedAnchor {
    const [start, inside, end] = this.original.marks;
    const shift = this.marks[0] - start;
    return { ...this.original, marks: [start + shift, inside + shift, end + shift] };
  }

  isIn(document: vscode.TextDocument): boolean {
    return document.uri.toString() === this.original.uri;
  }

  /** Its place, for which a closed file is read again. Undefined where the file or the query in it is gone. */
  async find(): Promise<Place | undefined> {
    const uri = vscode.Uri.parse(this.original.uri);
    // A document outlives its file.
    if (uri.scheme === "file" && !existsSync(uri.fsPath) && !this.document?.isDirty) return undefined;
    if (this.place) return this.place;
    // To open a scratchpad that was never saved would make a new one.
    const document =
      uri.scheme === "untitled"
        ? vscode.workspace.textDocuments.find((each) => this.isIn(each))
        : await vscode.workspace.openTextDocument(uri).then(undefined, () => undefined);
    if (document && this.snap(document.getText(), 0, Infinity)) this.document = document;
    return this.place;
  }

  overlaps(document: vscode.TextDocument, region: Region): boolean {
    const [{ start, end }, [from, , to]] = [rangeOf(region), this.marks];
    return this.isIn(document) && document.offsetAt(start) <= to && from <= document.offsetAt(end);
  }

  follow({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (document !== this.document) return;
    let [from, to] = [Infinity, 0];
    for (const { rangeOffset, rangeLength, text } of contentChanges) {
      const moved = (mark: number): number =>
        mark >= rangeOffset + rangeLength
          ? mark + text.length - rangeLength
          : Math.min(mark, rangeOffset + text.length);
      this.marks = [moved(this.marks[0]), moved(this.marks[1]), moved(this.marks[2])];
      [from, to] = [Math.min(from, rangeOffset), Math.max(moved(to), rangeOffset + text.length)];
    }
    // Marks that a deletion pushed together don't part when it is undone.
    const text = document.getText();
    if (text.slice(this.marks[0], this.marks[2]) !== this.original.excerpt) this.snap(text, from, to);
  }

  /** Moves to the copy of the excerpt that touches a stretch, and is nearest to where it was. Says whether there is one. */
  private snap(text: string, from: number, to: number): boolean {
    const { excerpt, marks } = this.original;
    const distance = (at: number): number => Math.abs(at - marks[0]);
    let nearest: number | undefined;
    let at = excerpt ? text.indexOf(excerpt, from - excerpt.length) : -1;
    for (; at >= 0 && at <= to; at = text.indexOf(excerpt, at + 1)) {
      if (nearest === undefined || distance(at) < distance(nearest)) nearest = at;
    }
    if (nearest === undefined) return false;
    this.marks = [nearest, nearest + marks[1] - marks[0], nearest + excerpt.length];
    return true;
  }
}
