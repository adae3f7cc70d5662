import { statSync } from "node:fs";
import path from "node:path";
import { FileChangeType, type FileEvent, type FileSystemWatcher, WatchKind } from "vscode-languageserver";
import type { Workspace } from "../analysis/workspace/workspace";
import { fileOf } from "./positions";

const SOURCES = "py,pth,toml,cfg,ini,txt,lock,env";
const FIXTURES = "json,jsonl,yaml,yml,xml,gz";

export const WATCHERS: FileSystemWatcher[] = [
  { globPattern: `**/*.{${SOURCES},${FIXTURES}}` },
  { globPattern: "**/.env*" },
  // A folder that is moved or deleted is reported without the files in it.
  { globPattern: "**/*", kind: WatchKind.Create | WatchKind.Delete },
];

const IGNORED = /[\\/](\.git|node_modules|__pycache__|\.\w+_cache)([\\/]|$)/;

/** Tells the workspace of changes on disk. Says whether any could change an answer. */
export function applyChanges(workspace: Workspace, changes: readonly FileEvent[]): boolean {
  const matters = ({ uri, type }: FileEvent): boolean => {
    const file = fileOf(uri);
    if (file === undefined || IGNORED.test(file)) return false;
    const [name, extension] = [path.basename(file), path.extname(file).slice(1)];
    const mayBeFolder =
      type === FileChangeType.Created
        ? statSync(file, { throwIfNoEntry: false })?.isDirectory()
        : type === FileChangeType.Deleted && (extension === "" || extension === "dist-info");
    if (SOURCES.split(",").includes(extension) || name.startsWith(".env")) workspace.changedOnDisk(file);
    else if (mayBeFolder) workspace.forgetProjects();
    // Each preview looks at its fixtures' dates.
    else return FIXTURES.split(",").includes(extension);
    return true;
  };
  return changes.filter(matters).length > 0;
}
