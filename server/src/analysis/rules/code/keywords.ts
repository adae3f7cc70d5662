import type { Lookup } from "../../../orm/expressions/nodes";
import type { Expression } from "../../../python";
import type { CallNode, Code } from "./code";
import { type Edit, insert, replace } from "./edits";

/** The path without the lookup's own name: `published` for `published__lte`. */
export function subjectPath(lookup: Lookup): string {
  const [path, ending] = [lookup.keyword?.path ?? "", `__${lookup.definition.name}`];
  return path.endsWith(ending) ? path.slice(0, -ending.length) : path;
}

/** A lookup as the file writes it. */
interface WrittenLookup {
  readonly call: CallNode;
  readonly value: Expression;
  /** Replaces the keyword. */
  rename(path: string): Edit;
  /** Adds another keyword argument right after it. */
  followWith(text: string): Edit;
}

/** Undefined where it isn't a keyword argument of this file, as when it comes from `**filters`. */
export function writtenLookup(code: Code, lookup: Lookup): WrittenLookup | undefined {
  const { keyword } = lookup;
  const found = code.argumentAt(keyword?.span);
  if (!found || code.text(found.argument.name) !== keyword?.path) return undefined;
  const { call, argument } = found;
  return {
    call,
    value: argument.value,
    rename: (path) => replace(argument.name, path),
    followWith: (text) => insert(argument.end, `, ${text}`),
  };
}

/** Turns `published__lte` into `published__date__lte`. */
export function byLocalDate(lookup: Lookup): string {
  const path = subjectPath(lookup);
  return `${path}__date${lookup.keyword?.path.slice(path.length) ?? ""}`;
}
