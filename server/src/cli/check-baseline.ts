import { existsSync, readFileSync } from "node:fs";
import type { Analysis } from "../analysis";
import { counted, type Coverage, type Finding } from "../analysis/api";
import { createFile, replaceFile } from "./check-write";

/** Writes a baseline whole or not at all, and gives what there is to say about that. */
export function writeBaseline(
  { selection }: Analysis,
  name: string,
  files: readonly string[],
  found: readonly Finding[],
  coverage: Coverage,
): string {
  const text = selection.baselineText(name, found, coverage);
  try {
    const stored = existsSync(name) ? readFileSync(name) : undefined;
    const bytes = Buffer.from(stored?.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text);
    if (!stored) createFile(name, bytes);
    else if (!stored.equals(bytes)) replaceFile(name, bytes, stored);
  } catch (error) {
    const reason = error instanceof Error ? error.message.replace(/^E[A-Z]+: |, \w+( '.*)?$/g, "") : String(error);
    throw new Error(`The baseline ${name} was not written: ${reason}.`, { cause: error });
  }
  const written = `Wrote ${counted(found.length, "problem")} of ${counted(files.length, "file")} to ${name}.`;
  if (files.some((file) => selection.isConfigured(name, file))) return written;
  return `${written}\nFor the editor and every check to use it, name it as \`baseline\` in [tool.querysight] of pyproject.toml.`;
}
