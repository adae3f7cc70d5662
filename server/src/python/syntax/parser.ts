import { Language, Parser, type Node } from "web-tree-sitter";
import type { Range, SourceFile } from "./ast";
import { logicalLines } from "./lines";
import { toBlock } from "./statements";
import { masked, tidied } from "./tidy";
import { TreeNode } from "./tree";

/** Each is a path or the file's bytes. */
export interface ParserAssets {
  /** `web-tree-sitter.wasm`. */
  readonly runtime: string | Uint8Array;
  /** `tree-sitter-python.wasm`. */
  readonly grammar: string | Uint8Array;
}

const MAX_FILE_LENGTH = 5_000_000;
const MAX_REPAIRS = 3;
const LINES_TRIED = 12;

let parser: Parser | undefined;

/** Must have finished before anything is parsed. */
export async function startParser({ runtime, grammar }: ParserAssets): Promise<void> {
  if (parser) return;
  await Parser.init(typeof runtime === "string" ? { locateFile: () => runtime } : { wasmBinary: runtime });
  const language = await Language.load(grammar);
  parser = new Parser().setLanguage(language);
}

/** Never fails on bad source: what can't be read becomes `broken` statements. */
export function parse(path: string, text: string): SourceFile {
  const unreadable: SourceFile = { path, text, body: [{ kind: "broken", start: 0, end: text.length, names: [] }] };
  if (text.length > MAX_FILE_LENGTH) return unreadable;
  try {
    const lines = logicalLines(text);
    const tidy = tidied(text, lines);
    const first = read(tidy, text);
    const repaired = repair(tidy, lines, first.errors);
    return { path, text, body: toBlock(repaired === tidy ? first.root : read(repaired, text).root) };
  } catch (error) {
    if (error instanceof RangeError) return unreadable; // nested too deeply
    throw error;
  }
}

function withTree<T>(text: string, work: (root: Node) => T): T {
  const tree = parser?.parse(text);
  if (!tree) throw new Error("The Python parser has not been started.");
  try {
    return work(tree.rootNode);
  } finally {
    tree.delete();
  }
}

function read(repaired: string, original: string): { root: TreeNode; errors: Range[] } {
  return withTree(repaired, (root) => {
    const cursor = root.walk();
    try {
      return { root: new TreeNode(cursor, original), errors: errorsIn(root) };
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
