import type { Range } from "../../python";

/** The names that Django and its libraries derive from a field's: by what they put before it, and after it. */
const FORMS = [
  ["plain", "", ""],
  ["key", "", "_id"],
  ["method", "get_", "_display"],
  ["method", "get_next_by_", ""],
  ["method", "get_previous_by_", ""],
  ["hook", "clean_", ""],
  ["hook", "validate_", ""],
  ["hook", "resolve_", ""],
  ["hook", "render_", ""],
  ["element", "id_", ""],
] as const;

/** A word that may stand for a field. Its range is that of the field's name in it. */
export interface Occurrence extends Range {
  readonly name: string;
  readonly form: (typeof FORMS)[number][0];
  /** With what is before and after the name, up to a `__`. */
  readonly word: string;
  /** All of the identifier that it is in. */
  readonly identifier: string;
  /** The words before it in that identifier. */
  readonly route: readonly string[];
}

const IDENTIFIER_PART = /[\p{L}\p{N}_]/u;

/** The ways in which the word at an offset can be read, the plain one first. */
export function occurrencesAt(text: string, offset: number): Occurrence[] {
  let [from, to] = [offset, offset];
  while (IDENTIFIER_PART.test(text.charAt(from - 1))) from--;
  while (IDENTIFIER_PART.test(text.charAt(to))) to++;
  const identifier = text.slice(from, to);
  const words = identifier.split("__");
  let at = 0;
  for (; at < words.length - 1 && from + (words[at]?.length ?? 0) < offset; at++) from += (words[at]?.length ?? 0) + 2;
  const word = words[at] ?? "";
  return FORMS.flatMap(([form, before, after]) => {
    const name = word.slice(before.length, word.length - after.length);
    if (name === "" || word !== before + name + after) return [];
    const start = from + before.length;
    return { start, end: start + name.length, name, form, word, identifier, route: words.slice(0, at) };
  });
}

/** Every place where a text may mean a field of this name. */
export function occurrencesOf(name: string, text: string): Occurrence[] {
  const found: Occurrence[] = [];
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + name.length)) {
    // Most are in the middle of a word, which may be very long in a file of data.
    if (/[\p{L}\p{N}]/u.test(text.charAt(at - 1) + text.charAt(at + name.length))) continue;
    found.push(...occurrencesAt(text, at).filter((each) => each.name === name && each.start === at));
  }
  return found;
}
