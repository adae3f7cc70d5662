import { Language, Parser, type Node } from "web-tree-sitter";
import type { Range, SourceFile } from "./ast";
import { toBlock } from "./statements";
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
    const first = read(text, text);
    const root = first.errors.length > 0 ? read(repair(text, first.errors), text).root : first.root;
    return { path, text, body: toBlock(root) };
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

/**
 * A half-typed line can make the parser give up on all that follows. This masks the lines whose absence helps most,
 * keeping every offset. A mask is a run of zeros, which parses as a statement and whose original text is no number.
 */
function repair(text: string, found: readonly Range[]): string {
  let best = { text, errors: found };
  for (let round = 0; round < MAX_REPAIRS; round++) {
    const before = best;
    for (const { start, end } of suspects(before.text, before.errors)) {
      const masked = before.text.slice(0, start) + "0".repeat(end - start) + before.text.slice(end);
      const errors = withTree(masked, errorsIn);
      if (damage(errors) < damage(best.errors)) best = { text: masked, errors };
      if (errors.length === 0) return masked;
    }
    if (best === before) break;
  }
  return best.text;
}

/** The lines of the first error, without their indentation: those that look unfinished first. */
function suspects(text: string, [error]: readonly Range[]): Range[] {
  if (!error) return [];
  const from = text.lastIndexOf("\n", Math.max(0, error.start - 1)) + 1;
  const lineEnd = text.indexOf("\n", error.end);
  const lines = [...text.slice(from, lineEnd < 0 ? undefined : lineEnd).matchAll(/\S[^\r\n]*/g)];
  const unfinished = ([line]: RegExpExecArray): number => {
    const unclosed = line.split(/[([{]/).length > line.split(/[)\]}]/).length;
    return Number(/[.=]$/.test(line)) * 2 + Number(unclosed) * (/[([{]$/.test(line) ? 1 : 2);
  };
  return lines
    .sort((a, b) => unfinished(b) - unfinished(a))
    .slice(0, LINES_TRIED)
    .map((line) => ({ start: from + line.index, end: from + line.index + line[0].length }));
}
