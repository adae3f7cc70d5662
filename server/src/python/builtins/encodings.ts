import { Raised, Undecidable } from "../../values/errors";
import type { Call } from "../objects/call";
import { asString } from "../objects/native";

/** What stands for a character that ASCII lacks, by the name of the error handler. */
const HANDLERS = new Map<string, (code: number) => string>([
  ["ignore", () => ""],
  ["replace", () => "?"],
  ["xmlcharrefreplace", (code) => `&#${code};`],
  [
    "backslashreplace",
    (code) => {
      const [letter, width] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
      return `\\${letter}${code.toString(16).padStart(width, "0")}`;
    },
  ],
]);

function optionsOf(call: Call): { isAscii: boolean; errors: string } {
  const [encoding = "utf-8", errors = "strict"] = call.bind("encoding?", "errors?");
  const name = asString(encoding);
  if (!/^(utf[-_]?8|ascii)$/i.test(name)) throw new Undecidable(`the encoding ${name} is not supported`);
  return { isAscii: /^ascii$/i.test(name), errors: asString(errors) };
}

export function encoded(text: string, call: Call): Uint8Array {
  const { isAscii, errors } = optionsOf(call);
  const replacement = (character: string): string => {
    const handler = HANDLERS.get(errors);
    if (handler) return handler(character.codePointAt(0) ?? 0);
    if (errors === "strict") throw new Raised("UnicodeEncodeError", `ASCII has no ${character}.`);
    throw new Undecidable(`the error handler ${errors} is not supported`);
  };
  return new TextEncoder().encode(isAscii ? text.replace(/\P{ASCII}/gu, replacement) : text);
}

export function decoded(bytes: Uint8Array, call: Call): string {
  if (optionsOf(call).isAscii && bytes.some((byte) => byte > 127)) throw new Undecidable("the bytes are not ASCII");
  return new TextDecoder().decode(bytes);
}
