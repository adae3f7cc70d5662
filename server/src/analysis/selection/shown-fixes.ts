import type { FindingFilter, FixedFile } from "../api";
import { applyEdits, type CheckOptions, findings } from "../rules";
import { sourcePath } from "../workspace/files";
import type { Workspace } from "../workspace/workspace";

const MOST_FIXES = 1000;

/** Makes safe fixes in a copy of a saved file, but only of the findings that are reported. Hidden ones are left as they are. */
export async function withShownFixes(
  workspace: Workspace,
  name: string,
  options: CheckOptions,
  shown: FindingFilter,
): Promise<FixedFile> {
  const original = (await workspace.open(name, options))?.source.text ?? "";
  let [text, count] = [original, 0];
  try {
    for (; count < MOST_FIXES; count++) {
      const found = shown(await findings(workspace, name, { ...options, wantsFix: (_, isSafe) => isSafe }));
      const [fix] = found.flatMap(({ file, fixes }) => (sourcePath(file) === sourcePath(name) ? fixes : []));
      const source = (await workspace.open(name, options))?.source;
      if (!fix || !source) break;
      const edits = fix.edits.map(({ region, replacement }) => ({
        start: source.offset(region.line, region.column) ?? 0,
        end: source.offset(region.endLine, region.endColumn) ?? 0,
        text: replacement,
      }));
      text = applyEdits(text, edits);
      workspace.edit(name, text);
    }
    return { original, text, count };
  } finally {
    if (count > 0) workspace.edit(name, undefined);
  }
}
