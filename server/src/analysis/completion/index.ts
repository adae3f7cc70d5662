import type { Position, Region } from "../answers";
import type { CompletionList } from "../api";
import type { OpenFile } from "../workspace/open-project";
import { type Choice, choicesAfter } from "./choices";
import { codeAround } from "./half-typed";
import { scratchpadNames } from "./names";
import { siteAt } from "./site";

export type { Choice };

export interface Completions {
  /** The part of the path that the cursor is in, which a choice replaces. */
  readonly region: Region;
  readonly written: string;
  /** The likeliest sort first. */
  readonly choices: readonly Choice[];
}

/** Undefined outside a field path. */
export function completions(file: OpenFile, offset: number): Completions | undefined {
  const code = codeAround(file, offset);
  const site = code && siteAt(code, offset);
  if (!code || !site) return undefined;
  const parts = site.path.slice(0, offset - site.start).split("__");
  const start = offset - (parts.pop()?.length ?? 0);
  // From the file itself: a finished version has more after the cursor.
  const written =
    /^[\p{L}\p{N}_]*/u.exec(file.source.text.slice(start, site.start + site.path.length))?.[0].split("__")[0] ?? "";
  const region = file.source.region(code.span({ start, end: Math.max(offset, start + written.length) }));
  return { region, written, choices: choicesAfter(code, site, parts) };
}

/** Where the project defines the field, annotation, lookup or transform at the cursor. */
export function definitionAt(file: OpenFile, offset: number): Region | undefined {
  const found = completions(file, offset);
  const span = found?.choices.find(({ name }) => name === found.written)?.span;
  return span && file.sourceOf(span).region(span);
}

/** The parts of a field path, and in a scratchpad any name. */
export function completionsAt(file: OpenFile, { line, column = 1 }: Position): CompletionList | undefined {
  const offset = file.source.offset(line, column);
  const found = offset === undefined ? undefined : (completions(file, offset) ?? scratchpadNames(file, offset));
  return (
    found && { region: found.region, items: found.choices.map(({ name, kind, detail }) => ({ name, kind, detail })) }
  );
}
