import type { Block, SourceFile, Statement, StatementOf } from "./ast";

const CHUNK = 1024;

/** How two versions of a file differ: in one run of statements, at the top level or in the body of one of its classes. */
export interface Splice {
  /** The class statement of the older version. */
  readonly owner: StatementOf<"class"> | undefined;
  readonly index: number;
  readonly removed: Block;
  readonly added: Block;
}

/** How many characters two texts share at the start, and at the end. The two may overlap. */
export function commonEnds(a: string, b: string): { readonly head: number; readonly tail: number } {
  const most = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  // Slices are compared natively, far sooner than a character at a time.
  const endOf = (text: string): string => text.slice(text.length - tail - CHUNK, text.length - tail);
  while (head + CHUNK <= most && a.slice(head, head + CHUNK) === b.slice(head, head + CHUNK)) head += CHUNK;
  while (tail + CHUNK <= most && endOf(a) === endOf(b)) tail += CHUNK;
  while (head < most && a.charCodeAt(head) === b.charCodeAt(head)) head++;
  while (tail < most && a.charCodeAt(a.length - 1 - tail) === b.charCodeAt(b.length - 1 - tail)) tail++;
  return { head, tail };
}

const headerEnd = ({ name, args }: StatementOf<"class">): number => (args.at(-1) ?? name).end;

export function spliceBetween(before: SourceFile, after: SourceFile): Splice {
  const { head, tail } = commonEnds(before.text, after.text);
  const distance = after.text.length - before.text.length;
  const isAt = (old: Statement | undefined, next: Statement | undefined, by: number): old is Statement =>
    old !== undefined && next?.kind === old.kind && next.start === old.start + by && next.end === old.end + by;
  const within = (owner: Splice["owner"], old: Block, next: Block): Splice => {
    const most = Math.min(old.length, next.length);
    let [index, kept] = [0, 0];
    for (let each = old[0]; isAt(each, next[index], 0) && each.end <= head;) each = old[++index];
    for (let each = old.at(-1); index + kept < most && isAt(each, next.at(-1 - kept), distance);) {
      if (each.start < before.text.length - tail) break;
      each = old.at(-1 - ++kept);
    }
    return { owner, index, removed: old.slice(index, old.length - kept), added: next.slice(index, next.length - kept) };
  };
  const outer = within(undefined, before.body, after.body);
  const [[old], [next]] = [outer.removed, outer.added];
  if (outer.removed.length + outer.added.length !== 2 || old?.kind !== "class" || next?.kind !== "class") return outer;
  const hasSameHeader = old.start === next.start && headerEnd(old) === headerEnd(next) && headerEnd(old) <= head;
  return hasSameHeader ? within(old, old.body, next.body) : outer;
}
