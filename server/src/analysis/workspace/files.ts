import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { withPlainDrive } from "../../django";
import type { FileReader } from "../../python";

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

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The disk, with the editor's unsaved texts in front of it. */
export class Files implements FileReader {
  private readonly unsaved = new Map<string, string>();

  /** Undefined gives the file back to the disk. */
  edit(file: string, text: string | undefined): void {
    if (text === undefined) this.unsaved.delete(file);
    else this.unsaved.set(file, text);
  }

  read(file: string): string | undefined {
    return this.unsaved.get(file) ?? unlessUnreadable(() => decode(readFileSync(file)));
  }

  list(folder: string): readonly string[] | undefined {
    const saved = unlessUnreadable(() => readdirSync(folder || "/"));
    const open = [...this.unsaved.keys()].filter((file) => path.posix.dirname(file) === folder);
    return open.length === 0 ? saved : [...new Set([...(saved ?? []), ...open.map((file) => path.basename(file))])];
  }
}
