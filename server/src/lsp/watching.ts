import { statSync } from "node:fs";
import path from "node:path";
import { FileChangeType, type FileEvent, type FileSystemWatcher, WatchKind } from "vscode-languageserver";
import { URI } from "vscode-uri";
import type { Analysis } from "../analysis";
import { fileOf } from "./positions";

const SOURCES = "py,pth,toml,cfg,ini,txt,lock,env";
const FIXTURES = "json,jsonl,yaml,yml,xml,gz,bz2,xz,lzma,zip";

export const WATCHERS: FileSystemWatcher[] = [
  { globPattern: `**/*.{${SOURCES},${FIXTURES}}` },
  { globPattern: "**/.env*" },
  // A folder that is moved or deleted is reported without the files in it.
  { globPattern: "**/*", kind: WatchKind.Create | WatchKind.Delete },
];

const IGNORED = /[\\/](\.git|node_modules|__pycache__|\.\w+_cache)([\\/]|$)/;

function isFolder(file: string): boolean {
  try {
    return statSync(file).isDirectory();
  } catch {
    return false;
  }
}

const POLL_MS = 1500;
const TYPES = {
  created: FileChangeType.Created,
  changed: FileChangeType.Changed,
  deleted: FileChangeType.Deleted,
} as const;

/** Stands in for an editor that doesn't watch files, as Neovim on Linux. The result stops it. */
export function pollDisk(analysis: Analysis, tell: (changes: FileEvent[]) => void): () => void {
  const changes = analysis.trackDisk();
  const events = (): FileEvent[] =>
    changes().map(({ file, kind }) => ({ uri: URI.file(file).toString(), type: TYPES[kind] }));
  const timer = setInterval(() => tell(events()), POLL_MS).unref();
  return () => clearInterval(timer);
}

/** Tells the analysis of changes on disk. Says whether any could change an answer. */
export function applyChanges(analysis: Analysis, changes: readonly FileEvent[]): boolean {
  const matters = ({ uri, type }: FileEvent): boolean => {
    const file = fileOf(uri);
    if (file === undefined || IGNORED.test(file)) return false;
    const [name, extension] = [path.basename(file), path.extname(file).slice(1)];
    const mayBeFolder =
      type === FileChangeType.Created
        ? isFolder(file)
        : type === FileChangeType.Deleted && (extension === "" || extension === "dist-info");
    if (
      SOURCES.split(",").includes(extension) ||
      name.startsWith(".env") ||
      (type === FileChangeType.Changed && !FIXTURES.split(",").includes(extension))
    )
      analysis.changedOnDisk(file);
    else if (mayBeFolder) analysis.forgetProjects();
    // Each preview looks at its fixtures' dates.
    else return FIXTURES.split(",").includes(extension);
    return true;
  };
  return changes.filter(matters).length > 0;
}
