import { TextSearch } from "./inference/text-search";
import { BODY, ENCODING, LISTING, OUTLINE, TARGET, TEXT } from "./inquiries";
import type { Ledger, Question } from "./ledger";
import { ListingAnswers } from "./listing-answers";
import type { SourceFile } from "./syntax/ast";
import { ParsedFile } from "./syntax/file";
import { type Section, sectionsOf } from "./syntax/outline";
import type { Splice } from "./syntax/splice";

/** The evaluator's only view of the disk. Paths are absolute, with forward slashes. */
export interface FileReader {
  /** Undefined where there is no such file. */
  read(path: string): string | undefined;
  /** The names in a folder; undefined where there is no such folder. */
  list(folder: string): readonly string[] | undefined;
  /** Undefined where there is no such file or folder. */
  inspect?(path: string): FileFacts | undefined;
  /** Where reads are recorded, if they are. */
  readonly ledger?: Ledger | undefined;
  readonly listingAnswers?: ListingAnswers;
}

export interface FileFacts {
  /** The path with its links followed. */
  readonly target: string;
  readonly encoding: "UTF-8" | "UTF-8 with a byte-order mark" | "UTF-16" | "a legacy code page";
}

/** How a file differs from what was known of it. */
export interface Change {
  /** After an edit "inside functions", the classes and functions that were made from it are still good. */
  readonly kind: "same" | "inside functions" | "edited" | "added or removed";
  /** Undefined where it was missing, or had not been read. */
  readonly before: string | undefined;
  readonly wasRead: boolean;
  /** Present where the syntax tree was kept, but for these statements. */
  readonly splice?: Splice | undefined;
}

/** Remembers what was read and parsed, until told that it changed. */
export class Sources implements FileReader {
  /** Grows with every change. */
  revision = 0;
  /** Grows when a file is added or removed. */
  layout = 0;
  /** It records no further than the first change. */
  ledger: Ledger | undefined = undefined;
  readonly search: TextSearch = new TextSearch(this);
  readonly listingAnswers: ListingAnswers = new ListingAnswers(this);
  /** The revision that each edit of a file made. */
  private readonly edits = new Map<string, number>();
  private readonly texts = new Map<string, string | undefined>();
  private readonly listings = new Map<string, readonly string[] | undefined>();
  private readonly supplied = new Map<string, string>();
  private readonly parsed = new Map<string, ParsedFile>();
  private readonly sections = new Map<string, readonly Section[]>();

  constructor(private readonly reader: FileReader) {}

  read(path: string): string | undefined {
    if (this.ledger && !this.supplied.has(path)) this.ledger.note(TEXT, path);
    return this.textOf(path);
  }

  /** Adds a file that is on no disk. */
  supply(path: string, text: string): void {
    this.supplied.set(path, text);
    this.texts.set(path, text);
  }

  list(folder: string): readonly string[] | undefined {
    this.ledger?.note(LISTING, folder);
    if (!this.listings.has(folder)) this.listings.set(folder, this.reader.list(folder));
    const names = this.listings.get(folder);
    this.listingAnswers.noteListing(folder, names);
    return names;
  }

  inspect(path: string): FileFacts | undefined {
    const { ledger } = this;
    const facts = this.reader.inspect?.(path);
    ledger?.note(TARGET, path);
    if (!ledger || !facts) return facts;
    return {
      target: facts.target,
      get encoding() {
        ledger.note(ENCODING, path);
        return facts.encoding;
      },
    };
  }

  /** The caller rests on the outline, and on each body that it goes on to read. For more, it must `read` the file. */
  parse(path: string): SourceFile | undefined {
    const isRecorded = this.ledger !== undefined && !this.supplied.has(path);
    if (isRecorded) this.ledger?.note(OUTLINE, path);
    const text = this.textOf(path);
    if (text === undefined || this.parsed.has(path)) return this.parsed.get(path);
    const file = new ParsedFile(path, text);
    if (isRecorded) file.bodies.forEach((body, number) => (body.onRead = this.noterOf(path, number)));
    this.parsed.set(path, file);
    return file;
  }

  sectionsOf(path: string): readonly Section[] {
    let sections = this.sections.get(path);
    if (!sections) this.sections.set(path, (sections = sectionsOf(this.textOf(path) ?? "")));
    return sections;
  }

  /** Frees the syntax trees that nothing was made from. */
  release(isInUse: (path: string) => boolean): void {
    for (const known of [this.parsed, this.sections])
      for (const path of known.keys()) if (!isInUse(path)) known.delete(path);
  }

  releaseFunctionsOf(path: string): void {
    this.parsed.get(path)?.releaseFunctions();
  }

  /** Reads a file again. With `grafts`, its syntax tree is kept through an edit outside functions too. */
  refresh(path: string, grafts = false): Change {
    const slash = path.lastIndexOf("/");
    const wasListed = this.listings.get(path.slice(0, slash))?.includes(path.slice(slash + 1));
    const wasRead = this.texts.has(path);
    const [before, text] = [this.texts.get(path), this.readAfresh(path)];
    const existed = wasRead ? before !== undefined : wasListed;
    const change = (kind: Change["kind"], splice?: Splice): Change => ({ kind, before, wasRead, splice });
    this.texts.set(path, text);
    if (text !== before) {
      this.sections.delete(path);
      this.edits.set(path, ++this.revision);
      const parsed = this.parsed.get(path);
      if (text !== undefined && parsed?.absorb(text)) return change("inside functions");
      const splice = grafts && text !== undefined ? parsed?.graft(text) : undefined;
      if (splice) return change("edited", splice);
      this.parsed.delete(path);
    }
    if (existed === (text !== undefined)) return change(before === undefined || before === text ? "same" : "edited");
    this.listings.clear();
    this.layout++;
    this.revision++;
    return change(existed === undefined ? "same" : "added or removed");
  }

  editedSince(revision: number): string[] {
    return [...this.edits].filter(([, at]) => at > revision).map(([path]) => path);
  }

  private noterOf(path: string, number: number): () => void {
    let question: Question | undefined;
    return () => this.ledger?.include((question ??= this.ledger.question(BODY, path, String(number))));
  }

  private textOf(path: string): string | undefined {
    let text = this.texts.get(path);
    if (text === undefined && !this.texts.has(path)) this.texts.set(path, (text = this.readAfresh(path)));
    return text;
  }

  private readAfresh(path: string): string | undefined {
    return this.supplied.get(path) ?? this.reader.read(path);
  }
}
