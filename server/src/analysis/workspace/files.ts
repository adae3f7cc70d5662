import { isUtf8 } from "node:buffer";
import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import path from "node:path";
import { withPlainDrive } from "../../django";
import type { FileFacts, FileReader } from "../../python";
import type { SeenFiles } from "./seen-files";

const DECLARED_ENCODING = /^(?:.*\n)?[ \t]*#.*?coding[:=][ \t]*([-\w.]+)/;

/** The form in which the evaluator names files: absolute, with forward slashes. */
export function sourcePath(file: string): string {
  return withPlainDrive(path.resolve(file).replaceAll(path.sep, "/"));
}

const CODE_PAGES = new Map(
  Object.entries({ cp932: "shift-jis", cp936: "gbk", cp949: "euc-kr", cp950: "big5", latin9: "l9" }),
);

/** Python's name of an encoding, as `TextDecoder` spells it. */
function labelOf(encoding: string): string {
  const label = encoding.toLowerCase().replaceAll("_", "-").replace("latin-", "latin");
  return CODE_PAGES.get(label) ?? label;
}

/** Drops a byte-order mark, as editors do, so that offsets agree with theirs. */
function decode(bytes: Buffer): string {
  const declared = DECLARED_ENCODING.exec(bytes.toString("latin1", 0, 400))?.[1];
  try {
    return new TextDecoder(declared && labelOf(declared)).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

export function encodingOf(bytes: Buffer): FileFacts["encoding"] {
  const start = bytes.toString("hex", 0, 3);
  if (/^(fffe|feff)/.test(start)) return "UTF-16";
  if (!isUtf8(bytes)) return "a legacy code page";
  return start === "efbbbf" ? "UTF-8 with a byte-order mark" : "UTF-8";
}

/** PowerShell's `>` writes UTF-16, which pip reads. Python itself doesn't. */
function decodeData(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === "UTF-16") return new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-16be").decode(bytes);
  return encoding === "a legacy code page" && !DECLARED_ENCODING.test(bytes.toString("latin1", 0, 400))
    ? new TextDecoder("windows-1252").decode(bytes)
    : decode(bytes);
}

/** Undefined for a pipe or a device, whose reading might never end. Password managers serve `.env` as a pipe. */
function bytesOf(file: string): Buffer | undefined {
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? readFileSync(file) : undefined;
}

/** The text of a file that has these bytes. */
export function decoded(file: string, bytes: Buffer): string {
  return file.endsWith(".py") ? decode(bytes) : decodeData(bytes);
}

function textOf(file: string): string | undefined {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return undefined;
  if (!file.endsWith(".py")) return decodeData(readFileSync(file));
  // Nearly all code is plain UTF-8, which Node reads in one step.
  const text = readFileSync(file, "utf8");
  const declared = DECLARED_ENCODING.exec(text.slice(0, 400))?.[1] ?? "utf-8";
  return declared === "utf-8" && !text.startsWith("\ufeff") ? text : decode(readFileSync(file));
}

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export type Kind = "files" | "folders";

/** Some file systems keep times to two seconds, so a second write within them may leave no trace. In milliseconds. */
const COARSEST_TIME = 2_500;

/** The disk, with the editor's unsaved texts in front of it. */
export class Files implements FileReader {
  seen: SeenFiles | undefined;

  constructor(private readonly unsaved = new Map<string, string>()) {}

  /** The unsaved texts as they are now. Later edits don't reach the copy. */
  get edits(): Map<string, string> {
    return new Map(this.unsaved);
  }

  /** Undefined gives the file back to the disk. */
  edit(file: string, text: string | undefined): void {
    if (text === undefined) this.unsaved.delete(file);
    else this.unsaved.set(file, text);
  }

  read(file: string): string | undefined {
    this.seen?.file(file);
    return this.unsaved.get(file) ?? unlessUnreadable(() => textOf(file));
  }

  /** Whether a text is the one on disk. */
  isSaved(file: string, text: string): boolean {
    return unlessUnreadable(() => textOf(file)) === text;
  }

  /** Differs after any change. It is "-" where there is no such file or folder, and empty where it can't be relied on. */
  stamp(kind: Kind, name: string): string {
    if (kind === "files") this.seen?.file(name);
    else this.seen?.folder(name);
    if (this.unsaved.has(name)) return "";
    const stats = unlessUnreadable(() => statSync(name || "/", { throwIfNoEntry: false }));
    if (!stats || !(kind === "files" ? stats.isFile() : stats.isDirectory())) return "-";
    const { mtimeMs, ctimeMs, size, ino } = stats;
    return Date.now() - Math.max(mtimeMs, ctimeMs) < COARSEST_TIME ? "" : `${mtimeMs} ${ctimeMs} ${size} ${ino}`;
  }

  inspect(file: string): FileFacts | undefined {
    return unlessUnreadable(() => ({
      target: sourcePath(realpathSync(file)),
      // Lazy, since a file that turns out to lie elsewhere is not to be opened.
      get encoding() {
        return encodingOf(unlessUnreadable(() => bytesOf(file)) ?? Buffer.alloc(0));
      },
    }));
  }

  list(folder: string): readonly string[] | undefined {
    this.seen?.folder(folder);
    const saved = unlessUnreadable(() => readdirSync(folder || "/"));
    const open = [...this.unsaved.keys()].filter((file) => path.posix.dirname(file) === folder);
    return open.length === 0 ? saved : [...new Set([...(saved ?? []), ...open.map((file) => path.basename(file))])];
  }
}
