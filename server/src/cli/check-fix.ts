import { readFileSync } from "node:fs";
import { applyEdits, type CheckOptions, safeEdits } from "../analysis/rules";
import type { Workspace } from "../analysis/workspace/workspace";
import { encodedLike, replaceFile } from "./check-write";

/** A pass makes one fix in each function, which may bring the next problem to light. */
const MOST_PASSES = 100;

/** Applies the safe fixes to a file on disk in one write, and says how many. If that fails, it throws and changes nothing. */
export async function fixFile(workspace: Workspace, name: string, options: CheckOptions): Promise<number> {
  const stored = readFileSync(name);
  const original = (await workspace.open(name, options))?.source.text ?? "";
  let [text, total] = [original, 0];
  try {
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const { edits, fixes } = await safeEdits(workspace, name, options);
      if (fixes === 0) break;
      text = applyEdits(text, edits);
      total += fixes;
      workspace.edit(name, text);
    }
    if (total === 0) return 0;
    const bytes = encodedLike(stored, original, text);
    if (bytes) replaceFile(name, bytes, stored);
    else console.error(`note: ${name} was not fixed: its encoding can't be kept, or it changed while it was checked.`);
    return bytes ? total : 0;
  } finally {
    if (total > 0) workspace.edit(name, undefined);
  }
}
