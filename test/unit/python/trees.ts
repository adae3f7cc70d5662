import { startTreeSitter } from "../../../server/src/analysis/workspace/tree-sitter";
import type { Block, Range } from "../../../server/src/python/syntax/ast";
import { Body } from "../../../server/src/python/syntax/definition";
import { type Deferred, parseDirectly } from "../../../server/src/python/syntax/direct/statements";
import { parseTolerantly } from "../../../server/src/python/syntax/file";
import { sectionsOf } from "../../../server/src/python/syntax/outline";
import { provideTreeSitter } from "../../../server/src/python/syntax/parser";

provideTreeSitter(startTreeSitter);

/** A tree as plain data, without the fields that hold nothing. */
export function plain(node: unknown): unknown {
  if (node instanceof Body) return plain(node.statements);
  if (Array.isArray(node)) return node.map(plain);
  if (typeof node !== "object" || node === null || ArrayBuffer.isView(node)) return node;
  const fields = Object.entries(node).filter(([name, value]) => value !== undefined && name !== "span");
  return Object.fromEntries(fields.map(([name, value]) => [name, plain(value)]));
}

export interface Readings {
  readonly code: string;
  /** Undefined where the direct parser refuses the passage. */
  readonly direct: Block | undefined;
  readonly tolerant: () => Block;
}

/** What each parser makes of the top level of a file, and of the body of each outermost function. */
export function readingsOf(text: string): Readings[] {
  const bodies = sectionsOf(text).filter(({ isBody }) => isBody);
  const read = (range: Range, deferred: readonly Deferred[]): Readings => ({
    code: text.slice(range.start, range.end),
    direct: parseDirectly(text, range, deferred),
    tolerant: () => parseTolerantly(text, range, deferred),
  });
  const skipped = bodies.map(({ start, end }) => ({ start, end, body: new Body([]) }));
  return [read({ start: 0, end: text.length }, skipped), ...bodies.map((body) => read(body, []))];
}
