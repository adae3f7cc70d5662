import { once } from "node:events";
import path from "node:path";
import type { Position } from "../analysis/api";

/** The exit code of a command that could not do its work. */
export const COULD_NOT_RUN = 2;

/** Waits for a slow reader, so that long output is neither held in memory nor lost. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(`${text}\n`)) await once(process.stdout, "drain");
}

/** Prints text from the project without the control characters that a terminal would obey. */
export function printText(text: string): Promise<void> {
  return print(text.replaceAll("\r\n", "\n").replaceAll(/(?![\n\t])\p{Cc}/gu, "\ufffd"));
}

/** From the working folder, for a file inside it. */
export function shortPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.startsWith("..") ? file : relative;
}

export function placeText({ file, line, column }: Position): string {
  return [shortPath(file), line, ...(column === undefined ? [] : [column])].join(":");
}
