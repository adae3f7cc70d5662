import type { FixedFile } from "../api";
import type { Workspace } from "../workspace/workspace";
import { applyEdits } from "./code/edits";
import { type CheckOptions, safeEdits } from "./findings";

/** A pass makes one fix in each function, which may bring the next problem to light. */
const MOST_PASSES = 100;

/** Makes safe fixes in a copy of a saved file until none is left. */
export async function withSafeFixes(workspace: Workspace, name: string, options: CheckOptions): Promise<FixedFile> {
  const original = (await workspace.open(name, options))?.source.text ?? "";
  let [text, count] = [original, 0];
  try {
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const { edits, fixes } = await safeEdits(workspace, name, options);
      if (fixes === 0) break;
      text = applyEdits(text, edits);
      count += fixes;
      workspace.edit(name, text);
    }
    return { original, text, count };
  } finally {
    if (count > 0) workspace.edit(name, undefined);
  }
}
