import type { Span } from "../values/span";
import { sectionAfter } from "./inquiries";
import type { Sources } from "./sources";

/** A span that holds through edits of other functions. Its offsets count from a line outside functions, or from a function's body. */
export interface Anchor extends Span {
  readonly section: number;
}

const startOf = (sources: Sources, file: string, section: number): number =>
  sources.sectionsOf(file)[section]?.start ?? 0;

export function anchorOf(sources: Sources, { file, start, end }: Span): Anchor {
  const section = sectionAfter(sources, file, start);
  const base = startOf(sources, file, section);
  return { file, section, start: start - base, end: end - base };
}

export function spanAt(sources: Sources, { file, section, start, end }: Anchor): Span {
  const base = startOf(sources, file, section);
  return { file, start: start + base, end: end + base };
}
