import { groupBy } from "../../orm/fetch/collections";
import type { Finding, Fix } from "../answers";
import type { FixedFile } from "../api";
import { applyEdits, type CheckOptions, findings } from "../rules";
import { sourcePath } from "../workspace/files";
import { SourceText } from "../workspace/source-text";
import type { Workspace } from "../workspace/workspace";
import { findOnPages, startSite } from "./page-findings";
import { copyOf } from "./trials";

/** A pass makes one fix on each line, and the next traces the pages again. */
const MOST_PASSES = 6;

/** Those of one file that leave each other's lines alone, and what stays for the next pass. */
function compatible(fixes: readonly Fix[]): Fix[] {
  const taken: Fix[] = [];
  const meet = (a: Fix, b: Fix): boolean =>
    a.edits.some(({ region: x }) => b.edits.some(({ region: y }) => x.line <= y.endLine && y.line <= x.endLine));
  for (const fix of fixes) if (!taken.some((other) => meet(fix, other))) taken.push(fix);
  return taken;
}

/** Makes the safe fixes of some findings, in a copy of the project. */
export async function makeSafeFixes(
  workspace: Workspace,
  root: string,
  wanted: readonly Finding[],
  options: CheckOptions,
): Promise<Map<string, FixedFile>> {
  const copy = copyOf(workspace, root);
  const fixed = new Map<string, FixedFile>();
  // A finding is known again by the text that it underlines, as an edit may move it.
  const nameOf = ({ file, line, column, endLine, endColumn }: Finding | Fix["edits"][number]["region"]): string => {
    const source = new SourceText(file, copy.files.read(sourcePath(file)) ?? "");
    return `${file} ${source.text.slice(source.offset(line, column), source.offset(endLine, endColumn))}`;
  };
  const names = new Set(wanted.map(nameOf));
  const wantsFix: CheckOptions["wantsFix"] = (finding, isSafe) => isSafe && names.has(nameOf(finding));
  let found = wanted;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const safe = found.flatMap(({ fixes }) => fixes.filter((fix) => fix.safe));
    const unfinished: string[] = [];
    for (const [file, all] of groupBy(safe, ({ edits }) => edits[0]?.region.file ?? "")) {
      // The first pass had only the files that may be changed.
      if (pass > 0 && !fixed.has(file)) continue;
      const [fixes, source] = [compatible(all), new SourceText(file, copy.files.read(sourcePath(file)) ?? "")];
      const edits = fixes
        .flatMap((fix) => fix.edits)
        .map(({ region, replacement }) => ({
          start: source.offset(region.line, region.column) ?? 0,
          end: source.offset(region.endLine, region.endColumn) ?? 0,
          text: replacement,
        }));
      const { original = source.text, count = 0 } = fixed.get(file) ?? {};
      const text = applyEdits(source.text, edits);
      fixed.set(file, { original, text, count: count + fixes.length });
      copy.edit(file, text);
      if (fixes.length < all.length) unfinished.push(file);
    }
    if (unfinished.length === 0) break;
    const findingsIn = (file: string): Promise<Finding[]> => findings(copy, file, { ...options, wantsFix: undefined });
    const [started, question] = [await startSite(copy, root, options), { folder: root, files: unfinished }];
    found = (await findOnPages(copy, started, question, { ...options, wantsFix }, findingsIn)).findings;
  }
  return fixed;
}
