import { TextSearch } from "./inference/text-search";
import type { SourceFile } from "./syntax/ast";
import { ParsedFile } from "./syntax/file";

/** The evaluator's only view of the disk. Paths are absolute, with forward slashes. */
export interface FileReader {
  /** Undefined where there is no such file. */
  read(path: string): string | undefined;
  /** The names in a folder; undefined where there is no such folder. */
  list(folder: string): readonly string[] | undefined;
  /** Undefined where there is no such file or folder. */
  inspect?(path: string): FileFacts | undefined;
}

export interface FileFacts {
  /** The path with its links followed. */
  readonly target: string;
  readonly encoding: "UTF-8" | "UTF-8 with a byte-order mark" | "UTF-16" | "a legacy code page";
}

/** Remembers what was read and parsed, until told that it changed. */
export class Sources implements FileReader {
  /** Grows with every change. */
  revision = 0;
  /** Grows when a file is added or removed. */
  layout = 0;
  readonly search: TextSearch = new TextSearch(this);
  /** The revision that each edit of a file made. */
  private readonly edits = new Map<string, number>();
  private readonly texts = new Map<string, string | undefined>();
  private readonly listings = new Map<string, readonly string[] | undefined>();
  private readonly supplied = new Map<string, string>();
  private readonly parsed = new Map<string, ParsedFile>();

  constructor(private readonly reader: FileReader) {}

  read(path: string): string | undefined {
    let text = this.texts.get(path);
    if (text === undefined && !this.texts.has(path)) this.texts.set(path, (text = this.readAfresh(path)));
    return text;
  }

  /** Adds a file that is on no disk. */
  supply(path: string, text: string): void {
    this.supplied.set(path, text);
    this.texts.set(path, text);
  }

  list(folder: string): readonly string[] | undefined {
    if (!this.listings.has(folder)) this.listings.set(folder, this.reader.list(folder));
    return this.listings.get(folder);
  }

  inspect(path: string): FileFacts | undefined {
    return this.reader.inspect?.(path);
  }

  parse(path: string): SourceFile | undefined {
    const text = this.read(path);
    if (text !== undefined && !this.parsed.has(path)) this.parsed.set(path, new ParsedFile(path, text));
    return this.parsed.get(path);
  }

  /**
   * Reads a file again, and says how it differs from what was known of it. After an edit "inside functions", the
   * classes and functions that were made from it are still good, and have their new bodies.
   */
  refresh(path: string): "same" | "inside functions" | "edited" | "added or removed" {
    const slash = path.lastIndexOf("/");
    const wasListed = this.listings.get(path.slice(0, slash))?.includes(path.slice(slash + 1));
    const existed = this.texts.has(path) ? this.texts.get(path) !== undefined : wasListed;
    const [before, text] = [this.texts.get(path), this.readAfresh(path)];
    this.texts.set(path, text);
    if (text !== before) {
      this.edits.set(path, ++this.revision);
      if (text !== undefined && this.parsed.get(path)?.absorb(text)) return "inside functions";
      this.parsed.delete(path);
    }
    if (existed === (text !== undefined)) return before === undefined || before === text ? "same" : "edited";
    this.listings.clear();
    this.layout++;
    this.revision++;
    return existed === undefined ? "same" : "added or removed";
  }

  editedSince(revision: number): string[] {
    return [...this.edits].filter(([, at]) => at > revision).map(([path]) => path);
  }

  private readAfresh(path: string): string | undefined {
    return this.supplied.get(path) ?? this.reader.read(path);
  }
}
