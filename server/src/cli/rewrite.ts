import { readFileSync } from "node:fs";
import { assertReplaceable, encodedLike, replaceFile, restoreFile } from "./check-write";
import { shortPath } from "./terminal";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

interface Rewrite {
  readonly file: string;
  readonly original: string;
  readonly text: string;
}

interface Prepared {
  readonly file: string;
  readonly stored: Buffer;
  readonly bytes: Buffer;
}

function failure(file: string, error: unknown, outcome = "No file was changed."): Error {
  const reason = error instanceof Error ? error.message : String(error);
  return new Error(`${shortPath(file)} can't be written: ${reason}. ${outcome}`, { cause: error });
}

function prepared({ file, original, text }: Rewrite): Prepared {
  try {
    const stored = readFileSync(file);
    const bytes = encodedLike(stored, original, text);
    if (!bytes) throw new Error("its encoding can't be kept, or it changed meanwhile");
    assertReplaceable(file, stored);
    return { file, stored, bytes };
  } catch (error) {
    throw failure(file, error);
  }
}

/** Gives the files that could not be put back. */
function undo(written: readonly Prepared[]): string[] {
  return written.flatMap(({ file, stored, bytes }) => {
    try {
      restoreFile(file, stored, bytes);
      return [];
    } catch {
      return shortPath(file);
    }
  });
}

/** Gives all the files their new texts, or throws and leaves all as they were. Each keeps its encoding, mode and links. */
export function rewriteFiles(rewrites: readonly Rewrite[]): void {
  const all = rewrites.map(prepared);
  // With a listener, a signal can't end the process between two files.
  const hold = (): void => undefined;
  for (const signal of SIGNALS) process.on(signal, hold);
  try {
    for (const [at, { file, stored, bytes }] of all.entries()) {
      try {
        // A link gives one file two names.
        if (!readFileSync(file).equals(bytes)) replaceFile(file, bytes, stored);
      } catch (error) {
        const left = undo(all.slice(0, at));
        throw failure(
          file,
          error,
          left.length > 0 ? `These are changed, and could not be put back: ${left.join(", ")}.` : undefined,
        );
      }
    }
  } finally {
    for (const signal of SIGNALS) process.off(signal, hold);
  }
}
