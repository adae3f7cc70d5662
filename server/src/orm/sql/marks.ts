import type { Mark, Sql } from "./fragment";

/** A marked stretch of a statement's text, with the marked stretches inside it. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly mark: Mark;
  readonly inside: readonly Stretch[];
}

/** Where the pasted pieces ended up. Those that were changed on the way are lost, and so is a bare placeholder. */
function pastedStretches({ text, pasted = [] }: Sql, start: number): Stretch[] {
  let [free, found] = [text, [] as Stretch[]];
  // The longest first, since a short one may stand inside a longer one too.
  for (const piece of pasted.toSorted((a, b) => b.text.length - a.text.length)) {
    const at = piece.text.length > "%s".length ? free.indexOf(piece.text) : -1;
    if (at < 0) continue;
    found = found.concat(stretchesOf(piece, start + at));
    free = free.slice(0, at) + "\0".repeat(piece.text.length) + free.slice(at + piece.text.length);
  }
  return found.sort((a, b) => a.from - b.from);
}

/** The outermost marks of a piece that begins at `start`, in the order of the text. */
export function stretchesOf(piece: Sql, start = 0): Stretch[] {
  const { text, parts, separator = "", mark } = piece;
  let next = start;
  const inside =
    parts?.flatMap((part) => {
      const at = next;
      next += (typeof part === "string" ? part : part.text).length + separator.length;
      return typeof part === "string" ? [] : stretchesOf(part, at);
    }) ?? pastedStretches(piece, start);
  return mark ? [{ from: start, to: start + text.length, mark, inside }] : inside;
}
