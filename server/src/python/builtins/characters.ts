import { unexpected } from "../objects/native";
import { plain, type Value } from "../objects/value";

// Python counts code points, and JavaScript UTF-16 units. They differ only where a string has surrogates.

const SURROGATE = /[\ud800-\udfff]/;

export const isNarrow = (text: string): boolean => !SURROGATE.test(text);

export const lengthOf = (text: string): number => (isNarrow(text) ? text.length : Array.from(text).length);

/** `text[start:end]`. */
export function between(text: string, start: number | undefined, end?: number): string {
  return isNarrow(text) ? text.slice(start, end) : Array.from(text).slice(start, end).join("");
}

/** Bytes as a string with a character for each, so that what works on text works on them. */
export function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

export const bytesOf = (text: string, encoding: BufferEncoding = "latin1"): Uint8Array =>
  new Uint8Array(Buffer.from(text, encoding));

export function asBytes(value: Value | undefined): Uint8Array {
  const bytes = plain(value ?? null);
  if (!(bytes instanceof Uint8Array)) throw unexpected(value, "bytes");
  return bytes;
}
