import { type Assumptions, assumed } from "../objects/assumptions";
import { Container } from "../objects/containers";
import { Holder, Module } from "../objects/value";
import type { SourceFile } from "../syntax/ast";
import { commonEnds } from "../syntax/splice";
import { covers } from "../syntax/walk";

const DECLARED = /^[ \t]+global +([\w, ]+)/gm;
const CHANGED =
  /(?:^|:)[ \t]+(\w+)(?:\.(?:append|add|update|extend|insert|setdefault|pop|remove|clear)\(|\[[^\]\n]*\] [-+|]?= |\.(\w+) [-+|]?= )/gm;

/** All that `doubtChangingGlobals` reads of a text, with its offsets. */
export function globalChangesIn(text: string, names: readonly string[]): [offset: number, change: string][] {
  const changes = [...text.matchAll(CHANGED)].filter(([, name = ""]) => names.includes(name));
  return [...text.matchAll(DECLARED), ...changes].map((match) => [match.index, match[0]]);
}

/** Whether `doubtChangingGlobals` reads the same in two versions of a module's text. */
export function changesSameGlobals(module: Module, before: string, after: string): boolean {
  const { head, tail } = commonEnds(before, after);
  const start = before.lastIndexOf("\n", head - 1) + 1;
  const names = globalsWithParts(module);
  const changesIn = (text: string): string[] => globalChangesIn(text, names).map(([, change]) => change.trim());
  const isConcerned = (text: string): boolean => {
    const end = text.indexOf(
      "\n",
      Math.max(head, text.length - tail, head + text.length - Math.min(before.length, after.length)),
    );
    return changesIn(text.slice(start, end < 0 ? undefined : end)).length > 0;
  };
  return !(isConcerned(before) || isConcerned(after)) || changesIn(before).join() === changesIn(after).join();
}

/** The globals that can change without being assigned. */
export function globalsWithParts({ attributes }: Module): string[] {
  return attributes.names().filter((name) => hasParts(attributes.peek(name)));
}

function hasParts(value: unknown): value is Container | Holder {
  return (value instanceof Container || value instanceof Holder) && !(value instanceof Module);
}

/** A global that functions change, such as a registry, may be anything by the time a query runs. The text is searched, to parse no bodies. */
export function doubtChangingGlobals({ attributes }: Module, { text, body }: SourceFile): void {
  const unchanged = (name: string): Assumptions => [assumed("globalKept", name)];
  for (const [, names = ""] of text.includes("global ") ? text.matchAll(DECLARED) : []) {
    for (const name of names.split(/[, ]+/)) attributes.qualify(name, unchanged(name));
  }
  for (const { 1: name = "", 2: attribute, index } of text.matchAll(CHANGED)) {
    const value = attributes.peek(name);
    if (!hasParts(value)) continue;
    const place = body.find((statement) => covers(statement, index))?.kind;
    if (place !== "function" && place !== "class") continue;
    if (value instanceof Container) attributes.qualify(name, unchanged(name));
    else if (attribute !== undefined) value.attributes.qualify(attribute, unchanged(`${name}.${attribute}`));
  }
}
