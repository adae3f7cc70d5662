import type { Block, Expression, Range, Statement } from "../../../python";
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
  /** A migration does the same with it, so one that has been applied may be changed. */
  readonly keepsHistory?: boolean;
}

export const insert = (offset: number, text: string): Edit => ({ start: offset, end: offset, text });

export const replace = ({ start, end }: Range, text: string): Edit => ({ start, end, text });

export const surround = ({ start, end }: Range, before: string, after: string): Edit[] => [
  insert(start, before),
  insert(end, after),
];

/** The line break and the indent before a statement. Undefined where it doesn't start its line. */
export function lineStartOf({ file }: Code, { start }: Statement): string | undefined {
  return /\r?\n[ \t]+$/.exec(file.source.text.slice(Math.max(0, start - 200), start))?.[0];
}

/** Puts lines at the start of a function's body, after its docstring. A tab at the start of one indents it. */
export function insertBefore(code: Code, body: Block, lines: readonly string[]): Edit | undefined {
  const first = body.find((each) => each.kind !== "expression" || each.value.kind !== "constant");
  const next = first && lineStartOf(code, first);
  if (!first || !next) return undefined;
  const step = next.includes("\t") ? "\t" : "    ";
  return insert(first.start, lines.map((line) => line.replace(/^\t/, step) + next).join(""));
}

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

/** Where the text at an offset is once the edits before it are made. */
export function shifted(offset: number, edits: readonly Edit[]): number {
  const before = edits.filter(({ end }) => end <= offset);
  return before.reduce((at, { start, end, text }) => at + text.length - (end - start), offset);
}
