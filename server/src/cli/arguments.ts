import { InvalidArgumentError } from "commander";
import { statSync } from "node:fs";
import path from "node:path";
import { isVendor, isVersionNumber, type Position, type Vendor, VENDOR_NAMES } from "../analysis/api";

const MOST_THREADS = 256;

export interface ProjectFlags {
  readonly project?: string;
  readonly vendor?: Vendor;
  readonly dbVersion?: number;
  readonly django?: string;
  readonly settings?: string;
  readonly environment?: string;
  readonly interpreter?: string;
  /** False after `--no-cache`. */
  readonly cache?: boolean;
}

export function existingFile(name: string): string {
  if (!statSync(name, { throwIfNoEntry: false })?.isFile()) throw new InvalidArgumentError(`There is no file ${name}.`);
  return path.resolve(name);
}

export function existingPath(name: string): string {
  if (!statSync(name, { throwIfNoEntry: false })) throw new InvalidArgumentError("There is no such file or folder.");
  return path.resolve(name);
}

export function directory(name: string): string {
  if (!statSync(name, { throwIfNoEntry: false })?.isDirectory())
    throw new InvalidArgumentError("There is no such folder.");
  return path.resolve(name);
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

export function threadCount(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > MOST_THREADS)
    throw new InvalidArgumentError(`Expected a number from 1 to ${MOST_THREADS}.`);
  return Number(text);
}

export function versionNumber(text: string): string {
  if (!isVersionNumber(text)) throw new InvalidArgumentError("Expected a version such as 5.2.");
  return text;
}

export function vendor(name: string): Vendor {
  if (isVendor(name)) return name;
  throw new InvalidArgumentError(`The supported databases are ${Object.keys(VENDOR_NAMES).join(", ")}.`);
}

/** Adds `FILE:LINE` or `FILE:LINE:COL` to the positions read so far. */
export function positions(text: string, earlier: Position[] = []): Position[] {
  const [, file, line, column] = /^(.+?):(\d+)(?::(\d+))?$/.exec(text) ?? [];
  if (file === undefined) throw new InvalidArgumentError("Expected FILE:LINE or FILE:LINE:COL.");
  if (Number(line) === 0 || Number(column) === 0) throw new InvalidArgumentError("Lines and columns start at 1.");
  earlier.push({ file: existingFile(file), line: Number(line), column: column ? Number(column) : undefined });
  return earlier;
}

/** Adds `NAME=VALUE` to the values read so far. */
export function namedValues(text: string, earlier = new Map<string, string>()): Map<string, string> {
  const [, name, value] = /^((?:\(.*?\)|[^=])+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError("Expected NAME=VALUE.");
  return earlier.set(name, value);
}

/** Adds a file to those named so far. */
export function existingFiles(name: string, earlier: readonly string[] = []): string[] {
  return [...earlier, existingFile(name)];
}
