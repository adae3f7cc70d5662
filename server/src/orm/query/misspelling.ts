import { distance } from "fastest-levenshtein";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Model } from "../schema/model";

const MOST_SUGGESTIONS = 3;

/** The names that `word` may be a slip for, the likeliest first. */
export function nearestNames(
  word: string,
  names: Iterable<string>,
  tolerance = Math.max(2, word.length / 3),
): string[] {
  return [...new Set(names)]
    .map((name) => ({ name, gap: distance(word.toLowerCase(), name.toLowerCase()) }))
    .filter(({ name, gap }) => gap <= tolerance && gap < Math.max(2, name.length))
    .sort((a, b) => a.gap - b.gap || a.name.localeCompare(b.name))
    .slice(0, MOST_SUGGESTIONS)
    .map(({ name }) => name);
}

interface UnknownName {
  readonly word: string;
  /** A sentence, without its full stop. */
  readonly problem: string;
  readonly choices: readonly string[];
  /** The model that was searched, or whose field was. */
  readonly model: Model;
  readonly span?: Span;
  readonly exception?: string;
  /** Why there may be more choices. */
  readonly unread?: string;
}

/** Raises for a name that isn't there, unless it could be in a part of the project that wasn't read. */
export function refuseName({
  word,
  problem,
  choices,
  model,
  span,
  unread,
  exception = "FieldError",
}: UnknownName): never {
  const incomplete = [model, ...model.ancestors].find(({ declaration }) => declaration.incomplete);
  const isSlip = word.length > 3 && nearestNames(word, choices, word.length > 5 ? 2 : 1).length > 0;
  const gap = incomplete?.declaration.incomplete ?? (isSlip ? undefined : (unread ?? model.schema.incomplete));
  if (gap !== undefined) throw new Undecidable(`${problem}, as far as the project could be read: ${gap}`);

  const nearest = nearestNames(word, choices);
  const quoted = (names: readonly string[]): string[] => names.map((name) => `\`${name}\``);
  const few = [...new Set(choices)].sort();
  const others =
    few.length === 0 ? "" : ` It has ${quoted(few.slice(0, 12)).join(", ")}${few.length > 12 ? " and more" : ""}.`;
  const advice = nearest.length > 0 ? ` Did you mean ${quoted(nearest).join(" or ")}?` : others;
  throw new Raised(exception, `${problem}.${advice}`, span, { word, nearest });
}
