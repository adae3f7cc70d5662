import type { TreeCursor } from "web-tree-sitter";
import type { Range } from "./ast";
import type { Passage } from "./passage";

const MAX_DEPTH = 500;
const LEAVES = new Set(["identifier", "string_content", "too_deep"]);

/** A tree-sitter node copied out of WebAssembly memory, where every access is slow. */
export class TreeNode implements Range {
  readonly children: TreeNode[] = [];
  readonly type: string;
  readonly isNamed: boolean;
  readonly role: string | null;
  readonly start: number;
  readonly end: number;

  /** Copies the subtree under the cursor, leaving the cursor where it was. */
  constructor(
    cursor: TreeCursor,
    readonly passage: Passage,
    depth = 0,
  ) {
    this.type = depth < MAX_DEPTH ? cursor.nodeType : "too_deep";
    this.isNamed = cursor.nodeIsNamed;
    this.role = cursor.currentFieldName;
    const { startIndex, endIndex } = cursor;
    this.start = passage.startInFile(startIndex);
    this.end = endIndex === startIndex ? this.start : Math.max(this.start, passage.endInFile(endIndex));
    if (LEAVES.has(this.type) || !cursor.gotoFirstChild()) return;
    do {
      const child = new TreeNode(cursor, passage, depth + 1);
      if (child.type !== "comment" && child.type !== "line_continuation") this.children.push(child);
    } while (cursor.gotoNextSibling());
    cursor.gotoParent();
  }

  /** The whole file. */
  get source(): string {
    return this.passage.source;
  }

  get text(): string {
    return this.source.slice(this.start, this.end);
  }

  /** The text of an identifier, in the Unicode form in which Python compares names. */
  get name(): string {
    const { text } = this;
    return /[^ -~]/.test(text) ? text.normalize("NFKC") : text;
  }

  get named(): TreeNode[] {
    return this.children.filter((child) => child.isNamed);
  }

  /** Whether the parser skipped or made up one of its own tokens. */
  get isDamaged(): boolean {
    return this.children.some((child) => child.type === "ERROR" || (child.start === child.end && !child.isNamed));
  }

  field(role: string): TreeNode | undefined {
    return this.children.find((child) => child.role === role);
  }

  fields(role: string): TreeNode[] {
    return this.children.filter((child) => child.role === role && child.type !== ",");
  }

  ofType(type: string): TreeNode | undefined {
    return this.children.find((child) => child.type === type);
  }
}
