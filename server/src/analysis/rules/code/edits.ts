import type { Expression, Range } from "../../../python";
import type { CallNode, Code } from "./code";

export interface Edit extends Range {
  readonly text: string;
}

/** `from module import name`. */
export interface Import {
  readonly module: string;
  readonly name: string;
}

/** A change to the file that is being checked. */
export interface Suggestion {
  readonly title: string;
  readonly edits: readonly Edit[];
  /** What the new code needs and the file lacks. */
  readonly imports?: readonly Import[];
  /** Nothing else can have been meant, so it may be applied unseen. */
  readonly isSafe?: boolean;
}

export const insert = (offset: number, text: string): Edit => ({ start: offset, end: offset, text });

export const replace = ({ start, end }: Range, text: string): Edit => ({ start, end, text });

export const surround = ({ start, end }: Range, before: string, after: string): Edit[] => [
  insert(start, before),
  insert(end, after),
];

/** Adds a last argument. */
export function addArgument(call: CallNode, text: string): Edit {
  const last = call.args.at(-1);
  return last ? insert(last.end, `, ${text}`) : insert(call.end - 1, text);
}

/** Adds `.method()` or `[slice]` after an expression, in brackets where it needs them. */
export function addStep(node: Expression, step: string): Edit[] {
  const isAtom = ["name", "attribute", "call", "subscript"].includes(node.kind);
  return isAtom ? [insert(node.end, step)] : surround(node, "(", `)${step}`);
}

/** Puts a method call in front of the one that `call` makes. */
export function addStepBefore({ callee }: CallNode, step: string): Edit | undefined {
  return callee.kind === "attribute" ? insert(callee.name.start, `${step}.`) : undefined;
}

/** The argument, with the comma that parts it from its neighbour. */
export function removeArgument(call: CallNode, index: number): Edit {
  const [before, argument = call, after] = [call.args[index - 1], call.args[index], call.args[index + 1]];
  if (before) return replace({ start: before.end, end: argument.end }, "");
  return replace({ start: argument.start, end: after?.start ?? call.end - 1 }, "");
}

/** A string literal of a name, in the quotes that the file prefers. */
export function quoted({ file }: Code, name: string): string {
  const count = (mark: string): number => file.source.text.split(mark).length;
  return count("('") > count('("') ? `'${name}'` : `"${name}"`;
}

/** The edits must not overlap. Insertions at one place keep their order. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  return edits
    .toSorted((a, b) => a.start - b.start || a.end - b.end)
    .reduceRight((result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end), text);
}
