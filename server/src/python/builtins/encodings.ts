import { domainToASCII, domainToUnicode } from "node:url";
import { Raised, Undecidable } from "../../values/errors";
import type { Call } from "../objects/call";
import { asString } from "../objects/native";
import { bytesOf, latin1 } from "./characters";

const NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(utf-?8|u8)$/, "utf-8"],
  [/^utf-8-sig$/, "utf-8-sig"],
  [/^(us-)?ascii$/, "ascii"],
  [/^(latin-?1|iso-?8859-1|l1)$/, "iso8859-1"],
  [/^utf-16-?le$/, "utf-16-le"],
  [/^idna$/, "idna"],
];

/** The name that `codecs.lookup` gives. */
export function codecName(given: string): string {
  const spelled = given.toLowerCase().replace(/[_ ]/g, "-");
  const name = NAMES.find(([pattern]) => pattern.test(spelled))?.[1];
  if (name === undefined) throw new Undecidable(`the encoding ${given} is not supported`);
  return name;
}

export function backslashed(code: number): string {
  const [letter, width] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
  return `\\${letter}${code.toString(16).padStart(width, "0")}`;
}

type Handler = (code: number) => string | undefined;
type Handlers = ReadonlyMap<string, Handler>;

/** What stands for a character that an encoding lacks, by the name of the error handler. */
const WRITING: Handlers = new Map<string, Handler>([
  ["strict", (): undefined => undefined],
  ["ignore", (): string => ""],
  ["replace", (): string => "?"],
  ["xmlcharrefreplace", (code: number): string | undefined => `&#${code};`],
  ["backslashreplace", backslashed],
  ["surrogateescape", (code) => (code >= 0xdc80 && code <= 0xdcff ? String.fromCharCode(code - 0xdc00) : undefined)],
]);

/** The same for a byte that is no character. */
const READING: Handlers = new Map<string, Handler>([
  ["strict", (): undefined => undefined],
  ["ignore", (): string => ""],
  ["replace", (): string | undefined => "\ufffd"],
  ["backslashreplace", backslashed],
  ["surrogateescape", (code: number): string => String.fromCharCode(code + 0xdc00)],
]);

function handled(handlers: Handlers, errors: string, character: string, name: string): string {
  const handler = handlers.get(errors);
  if (!handler) throw new Undecidable(`the error handler ${errors} is not supported`);
  const text = handler(character.codePointAt(0) ?? 0);
  if (text !== undefined) return text;
  if (handlers === WRITING) throw new Raised("UnicodeEncodeError", `${name} has no ${character}.`);
  throw new Raised("UnicodeDecodeError", `The bytes are not valid ${name}.`);
}

function domainName(text: string): string {
  const labels = text
    .split(/[.\u3002\uff0e\uff61]/)
    .map((label) =>
      /^\p{ASCII}*$/u.test(label) ? label : domainToASCII(label.replaceAll("ß", "ss").replaceAll("ς", "σ")),
    );
  if (labels.some((label, at) => label.length > 63 || (label === "" && at < labels.length - 1)))
    throw new Raised("UnicodeError", "A part of the domain name is empty or too long.");
  return labels.join(".");
}

export function encode(text: string, encoding = "utf-8", errors = "strict"): Uint8Array {
  const name = codecName(encoding);
  const instead = (character: string): string => handled(WRITING, errors, character, name);
  if (name === "idna") return bytesOf(domainName(text));
  if (name === "utf-16-le") return bytesOf(text, "utf16le");
  if (name === "utf-8-sig") return encode(`\ufeff${text}`, "utf-8", errors);
  if (name !== "utf-8")
    return bytesOf(text.replace(name === "ascii" ? /\P{ASCII}/gu : /[\u0100-\u{10ffff}]/gu, instead));
  if (!/\p{Cs}/u.test(text)) return bytesOf(text, "utf8");
  return bytesOf(
    text.replace(/(\p{Cs})|\P{Cs}+/gu, (run, lone?: string) => (lone ? instead(run) : latin1(bytesOf(run, "utf8")))),
  );
}

/** A well-formed character of several bytes, or else one stray byte. */
const SEQUENCE =
  /([\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|(?:[\xe1-\xec\xee\xef]|\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf])[\x80-\xbf]|[\x80-\xff]/g;

export function decode(bytes: Uint8Array, encoding = "utf-8", errors = "strict"): string {
  const name = codecName(encoding);
  const instead = (byte: string): string => handled(READING, errors, byte, name);
  if (name === "iso8859-1") return latin1(bytes);
  if (name === "ascii") return latin1(bytes).replace(/[\x80-\xff]/g, instead);
  if (name === "idna") return decode(bytes, "ascii").replace(/(?<![^.])xn--[^.]*/gi, (label) => domainToUnicode(label));
  if (name === "utf-16-le") return Buffer.from(bytes).toString("utf16le");
  if (name === "utf-8-sig") return decode(bytes, "utf-8", errors).replace(/^\ufeff/, "");
  const text = Buffer.from(bytes).toString();
  if (errors === "replace" || !text.includes("\ufffd")) return text;
  return latin1(bytes).replace(SEQUENCE, (run, lead?: string) =>
    lead ? Buffer.from(run, "latin1").toString() : instead(run),
  );
}

const optionsOf = (call: Call): (string | undefined)[] =>
  call.bind("encoding?", "errors?").map((each) => (each === undefined ? each : asString(each)));

export const encoded = (text: string, call: Call): Uint8Array => encode(text, ...optionsOf(call));
export const decoded = (bytes: Uint8Array, call: Call): string => decode(bytes, ...optionsOf(call));
