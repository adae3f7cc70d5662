import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { lstatSync, readFileSync, realpathSync } from "node:fs";
import path from "node:path";
import { sourcePath } from "../workspace/files";
import { ReviewError } from "./error";

/** Git can't answer. The message names the cause, and is meant for the user. */
export class GitError extends ReviewError {}

export interface ChangedFile {
  /** Absolute, with forward slashes. */
  readonly file: string;
  /** An untracked file is a new one that git has not been told of, and doesn't ignore. */
  readonly status: "added" | "untracked" | "modified" | "deleted";
  /** The id of its content in the commit. Absent for a new file. */
  readonly blob?: string;
}

const MOST_OUTPUT = 1024 * 1024 * 1024;
/** A larger file that git is unsure about counts as modified, unread. */
const MOST_COMPARED = 16 * 1024 * 1024;
const REGULAR_FILE = /^100/;
const SUBMODULE = "160000";
const NO_ID = /^0+$/;
const RAW_CHANGE = /:(\d+) (\d+) (\w+) (\w+) \w+\0([^\0]+)\0/g;

interface Output {
  readonly isOk: boolean;
  readonly bytes: Buffer;
  readonly complaint: string;
}

/** No shell is involved, and only commands that write nothing are used, so not even the index is refreshed. */
function run(folder: string, args: readonly string[], input?: string): Output {
  // A hook is given these relative to the folder that it starts in, which may not be ours.
  const places = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"].flatMap((name): [string, string][] => {
    const value = process.env[name];
    return value ? [[name, path.resolve(value)]] : [];
  });
  const { status, stdout, stderr, error } = spawnSync("git", ["-c", "core.fsmonitor=", "-C", folder, ...args], {
    input,
    maxBuffer: MOST_OUTPUT,
    windowsHide: true,
    env: { ...process.env, ...Object.fromEntries(places), LC_ALL: "C", GIT_TERMINAL_PROMPT: "0" },
  });
  if (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new GitError(isMissing ? "git is not installed, or not on the PATH." : `git failed: ${error.message}.`);
  }
  const [complaint = ""] = stderr
    .toString()
    .replace(/^(fatal|error): /, "")
    .split("\n");
  return { isOk: status === 0, bytes: stdout, complaint: complaint.replace(/\.$/, "") };
}

function outputOf(folder: string, args: readonly string[], input?: string): Buffer {
  const { isOk, bytes, complaint } = run(folder, args, input);
  if (!isOk) throw new GitError(`git ${args[0] ?? ""} failed in ${folder}: ${complaint}.`);
  return bytes;
}

/** The one line that a command prints. Undefined where it fails. */
function lineOf(folder: string, ...args: string[]): string | undefined {
  const { isOk, bytes } = run(folder, args);
  return isOk ? bytes.toString().replace(/\r?\n$/, "") : undefined;
}

function topOf(folder: string): string {
  const { isOk, bytes, complaint } = run(folder, ["rev-parse", "--show-toplevel"]);
  if (isOk) return sourcePath(bytes.toString().replace(/\r?\n$/, ""));
  if (complaint.startsWith("not a git repository")) throw new GitError(`${folder} is not in a git repository.`);
  throw new GitError(`git can't read the repository of ${folder}: ${complaint}.`);
}

function shallowHint(top: string): string {
  const isShallow = lineOf(top, "rev-parse", "--is-shallow-repository") === "true";
  return isShallow ? " The clone is shallow: `git fetch --unshallow` brings the rest of its history." : "";
}

function commitOf(top: string, ref: string): string {
  const quoted = JSON.stringify(ref);
  if (!/^[^-^\0][^\0]*$/.test(ref)) throw new GitError(`${quoted} is not the name of a branch, a tag or a commit.`);
  const object = lineOf(top, "rev-parse", "--verify", "--quiet", ref);
  const commit = object && lineOf(top, "rev-parse", "--verify", "--quiet", `${object}^{commit}`);
  if (commit) return commit;
  if (object && lineOf(top, "cat-file", "-t", object))
    throw new GitError(`${quoted} is a file or a folder in git, not a commit.`);
  if (ref.includes(".."))
    throw new GitError(`${quoted} is a range. Name one commit: it is compared with the working tree.`);
  if (lineOf(top, "rev-list", "--max-count=1", "--all") === "") {
    throw new GitError(`There is no ${quoted}, since the repository at ${top} has no commits yet.`);
  }
  const isRemote = lineOf(top, "rev-parse", "--verify", "--quiet", `refs/remotes/origin/${ref}`) !== undefined;
  const hint = isRemote ? ` Did you mean origin/${ref}?` : shallowHint(top);
  throw new GitError(`There is no branch, tag or commit ${quoted} in the repository at ${top}.${hint}`);
}

/** As in `git diff`, `main...` is the commit at which the current branch left `main`. */
function resolve(top: string, ref: string): string {
  const [, branch] = /^(.+)\.\.\.(?:HEAD)?$/.exec(ref) ?? [];
  if (branch === undefined) return commitOf(top, ref);
  const base = lineOf(top, "merge-base", commitOf(top, branch), commitOf(top, "HEAD"));
  if (base === undefined) throw new GitError(`"${branch}" and HEAD have no commit in common.${shallowHint(top)}`);
  return base;
}

/** Whether a file has this content, perhaps with the line ends of Windows. */
function holdsBlob(file: string, blob: string): boolean {
  const idOf = (bytes: Buffer): string =>
    createHash(blob.length === 40 ? "sha1" : "sha256")
      .update(`blob ${bytes.length}\0`)
      .update(bytes)
      .digest("hex");
  try {
    if (lstatSync(file).size > MOST_COMPARED) return false;
    const bytes = readFileSync(file);
    return (
      idOf(bytes) === blob || idOf(Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1")) === blob
    );
  } catch {
    return false;
  }
}

/** Where the project's folder was another at the commit, its old files count as those of today's folder. */
function asIfUnmoved(changes: readonly ChangedFile[], folder: string): readonly ChangedFile[] {
  const scripts = changes.filter(({ file, status }) => status === "deleted" && file.endsWith("/manage.py"));
  const isNew = changes.some(({ file, blob }) => file === `${folder}/manage.py` && blob === undefined);
  if (!isNew || scripts.length !== 1) return changes;
  const former = path.posix.dirname(scripts[0]?.file ?? "");
  const hasLeft = ({ file, status }: ChangedFile): boolean => status === "deleted" && file.startsWith(`${former}/`);
  const byFile = new Map(changes.filter((each) => !hasLeft(each)).map((each) => [each.file, each]));
  for (const change of changes.filter(hasLeft)) {
    const file = folder + change.file.slice(former.length);
    byFile.set(file, { ...change, file, status: byFile.has(file) ? "modified" : "deleted" });
  }
  return [...byFile.values()];
}

/** A commit, and how the working tree differs from it. Whatever fails throws a `GitError`. */
export class Revision {
  /** The working tree's folder, with links followed. */
  readonly top: string;
  readonly commit: string;
  /** Staged or not, in the whole repository. A renamed file is deleted and added. Links are left out. */
  readonly changes: readonly ChangedFile[];
  /** The submodules that are at another commit now. Their files are not among `changes`. */
  readonly submodules: readonly string[];
  private readonly blobs = new Map<string, Buffer>();

  /** The files in `folder` are named through it, even if it is a link. */
  constructor(
    folder: string,
    readonly ref: string,
  ) {
    const top = (this.top = topOf(folder));
    this.commit = resolve(top, ref);
    const [given, real] = [sourcePath(folder), sourcePath(realpathSync.native(folder))];
    const named = (name: string): string => {
      const file = path.posix.join(top, name);
      return file.startsWith(`${real}/`) ? given + file.slice(real.length) : file;
    };
    const others = outputOf(top, ["ls-files", "-z", "--others", "--exclude-standard"]).toString().split("\0");
    // A repository inside this one is listed as a folder.
    const untracked = new Set(others.filter((name) => name !== "" && !name.endsWith("/")));
    const raw = outputOf(top, ["diff-index", "-z", "--no-renames", "--ignore-submodules=dirty", this.commit, "--"]);
    const [changes, submodules] = [new Array<ChangedFile>(), new Array<string>()];
    for (const [, was = "", is = "", blob = "", now = "", name = ""] of raw.toString().matchAll(RAW_CHANGE)) {
      const file = named(name);
      // A file that was only taken out of the index is still there.
      const exists = untracked.delete(name) || !NO_ID.test(is) || isFile(file);
      if (was === SUBMODULE || is === SUBMODULE) submodules.push(file);
      else if (!REGULAR_FILE.test(was))
        changes.push(...(REGULAR_FILE.test(is) ? [{ file, status: "added" as const }] : []));
      else if (!exists) changes.push({ file, status: "deleted", blob });
      // Git gives no id for a file whose time has changed, though its content may be the same.
      else if (NO_ID.test(now) ? !holdsBlob(file, blob) : now !== blob)
        changes.push({ file, status: "modified", blob });
    }
    for (const name of untracked) changes.push({ file: named(name), status: "untracked" });
    this.changes = asIfUnmoved(changes, given);
    this.submodules = submodules;
  }

  content(blob: string): Buffer {
    this.load([blob]);
    return this.blobs.get(blob) ?? Buffer.alloc(0);
  }

  /** Reads many contents with one run of git, ahead of `content`. */
  load(blobs: readonly string[]): void {
    const wanted = [...new Set(blobs)].filter((blob) => !this.blobs.has(blob));
    if (wanted.length === 0) return;
    const output = outputOf(this.top, ["cat-file", "--batch"], `${wanted.join("\n")}\n`);
    let at = 0;
    for (const blob of wanted) {
      const start = output.indexOf("\n", at) + 1;
      const [, size] = /^\w+ blob (\d+)\n$/.exec(output.toString("latin1", at, start)) ?? [];
      if (size === undefined)
        throw new GitError(`The repository at ${this.top} lacks the object ${blob} of ${this.ref}.`);
      this.blobs.set(blob, output.subarray(start, start + Number(size)));
      at = start + Number(size) + 1;
    }
  }
}

function isFile(file: string): boolean {
  try {
    return lstatSync(file).isFile();
  } catch {
    return false;
  }
}
