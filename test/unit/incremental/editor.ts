import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { FileChangeType, type FileEvent } from "vscode-languageserver";
import { URI } from "vscode-uri";
import { Analysis } from "../../../server/src/analysis";
import type { FileOptions } from "../../../server/src/analysis/api";
import { applyChanges } from "../../../server/src/lsp/watching";
import { ORIGINAL } from "./project";

/** A project on disk, its unsaved texts, and one `Analysis` that is told of each change. */
export class Editor {
  readonly analysis = new Analysis({ fault: (error) => this.faults.push(error) });
  readonly faults: unknown[] = [];
  /** What was done, in words. */
  readonly log: string[] = [];
  options: FileOptions = { now: "2024-05-06T07:08:09Z" };
  private readonly saved = new Map<string, string>();
  private readonly unsaved = new Map<string, string>();

  constructor(readonly root: string) {
    rmSync(root, { recursive: true, force: true });
    for (const [name, text] of Object.entries(ORIGINAL)) this.store(name, text);
  }

  get names(): string[] {
    return [...new Set([...this.saved.keys(), ...this.unsaved.keys()])].sort();
  }

  get unsavedNames(): string[] {
    return [...this.unsaved.keys()];
  }

  pathOf(name: string): string {
    return path.join(this.root, name);
  }

  text(name: string): string | undefined {
    return this.unsaved.get(name) ?? this.saved.get(name);
  }

  /** An `Analysis` that has seen nothing but the present state. */
  fresh(): Analysis {
    const analysis = new Analysis({ fault: (error) => this.faults.push(error) });
    for (const [name, text] of this.unsaved) analysis.edit(this.pathOf(name), text);
    return analysis;
  }

  type(name: string, text: string): void {
    this.log.push(`type in ${name}: ${difference(this.text(name), text)}`);
    this.unsaved.set(name, text);
    this.analysis.edit(this.pathOf(name), text);
  }

  /** Drops what is unsaved. */
  close(name: string): void {
    if (!this.unsaved.delete(name)) return;
    this.log.push(`close ${name}`);
    this.analysis.edit(this.pathOf(name), undefined);
  }

  /** Undefined deletes the file. An unsaved text stays in front of it. */
  write(name: string, text: string | undefined): void {
    if (text === this.saved.get(name)) return;
    this.log.push(text === undefined ? `delete ${name}` : `write ${name}: ${difference(this.saved.get(name), text)}`);
    applyChanges(this.analysis, this.store(name, text));
  }

  /** Gives what a watcher would report, of the file and of the folders that come or go with it. */
  private store(name: string, text: string | undefined): FileEvent[] {
    const file = this.pathOf(name);
    const event = (changed: string, type: FileChangeType): FileEvent => ({ uri: URI.file(changed).toString(), type });
    if (text === undefined) {
      const events = [event(file, FileChangeType.Deleted)];
      this.saved.delete(name);
      rmSync(file);
      for (let folder = path.dirname(file); readdirSync(folder).length === 0; folder = path.dirname(folder)) {
        rmdirSync(folder);
        events.push(event(folder, FileChangeType.Deleted));
      }
      return events;
    }
    const type = existsSync(file) ? FileChangeType.Changed : FileChangeType.Created;
    const folder = mkdirSync(path.dirname(file), { recursive: true });
    this.saved.set(name, text);
    writeFileSync(file, text);
    return [...(folder === undefined ? [] : [event(folder, FileChangeType.Created)]), event(file, type)];
  }
}

function difference(before: string | undefined, after: string): string {
  if (before === undefined) return `new, ${JSON.stringify(after.slice(0, 200))}`;
  const [old, now] = [before.split("\n"), after.split("\n")];
  let line = 1;
  for (; old.length > 0 && old[0] === now[0]; line++) for (const lines of [old, now]) lines.shift();
  while (old.length > 0 && old.at(-1) === now.at(-1)) for (const lines of [old, now]) lines.pop();
  return `line ${line}, ${JSON.stringify(old)} becomes ${JSON.stringify(now)}`;
}
