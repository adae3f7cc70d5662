import { readFileSync, writeFileSync } from "node:fs";
import type { Fix } from "../analysis/answers";
import { applyEdits, type CheckOptions, findings } from "../analysis/rules";
import type { SourceText } from "../analysis/workspace/source-text";
import type { Workspace } from "../analysis/workspace/workspace";

/** One fix can bring the next problem to light, as when a query has two misspellings. */
const MOST_PASSES = 10;
const BYTE_ORDER_MARK = "\ufeff";

/** The text with as many of the fixes as keep clear of each other. */
function withFixes(source: SourceText, fixes: readonly Fix[]): { text: string; applied: number } {
  const taken: { start: number; end: number; text: string }[] = [];
  const applied = fixes.filter((fix) => {
    const edits = fix.edits.map(({ region, replacement }) => ({
      start: source.offset(region.line, region.column) ?? 0,
      end: source.offset(region.endLine, region.endColumn) ?? 0,
      text: replacement,
    }));
    const isClear = edits.every((edit) => taken.every(({ start, end }) => end < edit.start || edit.end < start));
    if (isClear) taken.push(...edits);
    return isClear;
  });
  return { text: applyEdits(source.text, taken), applied: applied.length };
}

/** Applies the safe fixes to a file on disk, and says how many. */
export async function fixFile(workspace: Workspace, name: string, options: CheckOptions): Promise<number> {
  let total = 0;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const found = await findings(workspace, name, options);
    const fixes = found.flatMap(({ fixes: [first] }) => (first?.safe ? first : []));
    const source = (await workspace.open(name, options))?.source;
    if (!source || fixes.length === 0) break;
    const stored = readFileSync(name);
    const mark = stored.toString().startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
    if (!stored.equals(Buffer.from(mark + source.text))) {
      console.error(`note: ${name} was not fixed: it isn't UTF-8, or it changed while it was checked.`);
      break;
    }
    const { text, applied } = withFixes(source, fixes);
    writeFileSync(name, mark + text);
    workspace.changedOnDisk(name);
    total += applied;
  }
  return total;
}
