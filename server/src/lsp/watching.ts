import { statSync } from "node:fs";
import path from "node:path";
import { FileChangeType, type FileEvent, type FileSystemWatcher, WatchKind } from "vscode-languageserver";
import { URI } from "vscode-uri";
import type { Analysis } from "../analysis";
import { isTemplateFile } from "../analysis/api";
import { fileOf } from "./positions";

const SOURCES = "py,pth,toml,cfg,ini,txt,lock,env";
const FIXTURES = "json,jsonl,yaml,yml,xml,gz,bz2,xz,lzma,zip";

export const WATCHERS: FileSystemWatcher[] = [
  { globPattern: `**/*.{${SOURCES},${FIXTURES},html,htm,djhtml}` },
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

type Effect = "file" | "template" | "folder" | "fixture";

function effectOf({ uri, type }: FileEvent): readonly [effect: Effect, file: string] | undefined {
  const file = fileOf(uri);
  if (file === undefined || IGNORED.test(file)) return undefined;
  const [name, extension] = [path.basename(file), path.extname(file).slice(1)];
  if (SOURCES.split(",").includes(extension) || name.startsWith(".env")) return ["file", file];
  if (isTemplateFile(file)) return ["template", file];
  if (FIXTURES.split(",").includes(extension)) return ["fixture", file];
  if (type === FileChangeType.Changed) return ["file", file];
  const mayBeFolder = type === FileChangeType.Created ? isFolder(file) : extension === "" || extension === "dist-info";
  return mayBeFolder ? ["folder", file] : undefined;
}

export const mayChangePages = (change: FileEvent): boolean => effectOf(change) !== undefined;

/** Tells the analysis of changes on disk. Says whether any could change an answer. Only a site's rest on templates. */
export function applyChanges(analysis: Analysis, changes: readonly FileEvent[], isForSites = false): boolean {
  const matters = (change: FileEvent): boolean => {
    const [effect, file] = effectOf(change) ?? [];
    if (file === undefined || (effect === "template" && !isForSites)) return false;
    // Each preview looks at its fixtures' dates.
    if (effect === "folder") analysis.forgetProjects();
    else if (effect !== "fixture") analysis.changedOnDisk(file);
    return true;
  };
  return changes.filter(matters).length > 0;
}
