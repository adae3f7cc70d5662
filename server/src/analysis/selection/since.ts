import type { Finding } from "../answers";
import type { FindingFilter } from "../api";
import { recall, type Request } from "../cache/check-file";
import { FindingsCache } from "../cache/findings-cache";
import { Revision } from "../review/git";
import { isPartOfChange, OldFiles } from "../review/old-files";
import { findings } from "../rules";
import { sourcePath } from "../workspace/files";
import { Workspace } from "../workspace/workspace";
import { entriesOf, knownAmong } from "./known-findings";
import type { SinceQuestion } from "./types";

/** Today's results serve a commit wherever they rest on nothing that differs. The commit's own must not replace them. */
class BorrowedCache extends FindingsCache {
  override save(): void {
    // Nothing is written.
  }
}

async function foundAt(
  workspace: Workspace,
  old: OldFiles,
  root: string,
  requests: readonly Request[],
): Promise<Finding[]> {
  const earlier = new Workspace(root, workspace.listener, workspace.scratch, old);
  earlier.cache = workspace.cache && new BorrowedCache(workspace.cache.options);
  const known = requests.map((request) => recall(earlier, request)?.findings);
  const found: Finding[] = [];
  for (const [at, { file, parsed }] of requests.entries()) {
    const once = { ...parsed, isOnce: true };
    found.push(...(known[at] ?? (await earlier.once(file, once, () => findings(earlier, file, once)))));
  }
  return found;
}

/** Checks a commit's code too, and so keeps only the findings that it didn't have: on any line, and in any file. */
export async function newSince(
  workspace: Workspace,
  { ref, files, flagged, pages = [] }: SinceQuestion,
  requestOf: (file: string) => Request,
): Promise<FindingFilter> {
  const revision = new Revision(workspace.rootOf(sourcePath(files[0] ?? "manage.py"), undefined), ref);
  if (flagged.length + pages.length === 0) return (found) => found;
  workspace.cache?.save();
  const old = new OldFiles(revision);
  const checked = new Set(files.map(sourcePath));
  // Code may have moved out of these.
  const changed = revision.changes
    .filter(isPartOfChange)
    .filter(({ file, status }) => (status === "deleted" ? file.endsWith(".py") : checked.has(file)))
    .map(({ file }) => file);
  const existed = [...new Set([...flagged.map(sourcePath), ...changed])].filter((file) => old.read(file) !== undefined);
  const roots = new Set(flagged.map((file) => workspace.rootOf(sourcePath(file), undefined)));
  const before: Finding[] = [];
  for (const root of roots) {
    const own = existed.filter((file) => workspace.rootOf(file, undefined) === root);
    before.push(...(await foundAt(workspace, old, root, own.map(requestOf))));
  }
  for (const { folder, ...question } of pages) {
    const earlier = new Workspace(folder, workspace.listener, workspace.scratch, old);
    const { pageFindings } = await import("../pages");
    before.push(...(await pageFindings(earlier, { ...question, folder }, requestOf(folder))).findings);
  }
  const entries = entriesOf(before, (file) => old.read(file));
  return (found) => {
    const known = knownAmong(
      found,
      entries,
      (file) => workspace.files.read(file),
      (file) => changed.includes(file),
    );
    return found.filter((each) => !known.has(each));
  };
}
