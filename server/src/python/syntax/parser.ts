import { isNativeError } from "node:util/types";
import type { Node, Parser } from "web-tree-sitter";
import type { Block, Range } from "./ast";
import type { Passage } from "./passage";
import { toBlock } from "./statements";
import { masked } from "./tidy";
import { TreeNode } from "./tree";

const MAX_REPAIRS = 3;
const LINES_TRIED = 12;

/** Until it is needed, the way to start it. */
let parser: Parser | (() => Parser) | undefined;

/** Must come before anything is parsed. Tree-sitter is started by the first passage that the direct parser refuses. */
export function provideTreeSitter(start: () => Parser): void {
  parser ??= start;
}

/** Never fails on bad source: what can't be read becomes `broken` statements. */
export function parsePassage(passage: Passage): Block {
  try {
    const first = read(passage.code, passage);
    const repaired = repair(passage.code, passage.lines, first.errors);
    return toBlock(repaired === passage.code ? first.root : read(repaired, passage).root);
  } catch (error) {
    // By its name, since tree-sitter's context has error classes of its own.
    if (!isNativeError(error) || error.name !== "RangeError") throw error;
    return [{ kind: "broken", start: passage.startInFile(0), end: passage.endInFile(passage.code.length), names: [] }];
  }
}

function withTree<T>(text: string, work: (root: Node) => T): T {
  if (typeof parser === "function") parser = parser();
  const tree = parser?.parse(text);
  if (!tree) throw new Error("Tree-sitter has not been provided.");
  try {
    return work(tree.rootNode);
  } finally {
    tree.delete();
  }
}

function read(repaired: string, passage: Passage): { root: TreeNode; errors: Range[] } {
  return withTree(repaired, (root) => {
    const cursor = root.walk();
    try {
      return { root: new TreeNode(cursor, passage), errors: errorsIn(root) };
    } finally {
      cursor.delete();
    }
  });
}

function errorsIn(node: Node): Range[] {
  if (!node.hasError) return [];
  const inner = node.isError ? [] : node.children.flatMap(errorsIn);
  return inner.length > 0 ? inner : [{ start: node.startIndex, end: node.endIndex }];
}

function damage(errors: readonly Range[]): number {
  return errors.reduce((sum, { start, end }) => sum + 100 + end - start, 0);
}

/** Where an error reaches the end of its statement, it may spoil the next. This masks the statements whose absence helps most. */
function repair(text: string, lines: readonly Range[], found: readonly Range[]): string {
  const linesOf = (error: Range): Range[] => lines.filter(({ start, end }) => start < error.end && end > error.start);
  const spreads = (error: Range): boolean => text.slice(error.end, linesOf(error)[0]?.end).trim() === "";
  let best = { text, errors: found };
  for (let round = 0; round < MAX_REPAIRS; round++) {
    const before = best;
    const spreading = before.errors.slice(0, LINES_TRIED).find(spreads);
    const suspects = spreading ? linesOf(spreading) : [];
    for (const { start, end } of suspects.slice(0, LINES_TRIED)) {
      const attempt = before.text.slice(0, start) + masked(before.text.slice(start, end)) + before.text.slice(end);
      const errors = withTree(attempt, errorsIn);
      if (damage(errors) < damage(best.errors)) best = { text: attempt, errors };
      if (errors.length === 0) return attempt;
    }
    if (best === before) break;
  }
  return best.text;
}
