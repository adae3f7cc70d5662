import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";
import { Files, sourcePath } from "../../../server/src/analysis/workspace/files";
import { Project, type ProjectOptions } from "../../../server/src/django";
import { NOW } from "../python/evaluate";

/** A real folder, for what depends on bytes and links. It lasts as long as the test. */
export function folderWith(files: Readonly<Record<string, string | Buffer>>): string {
  const top = realpathSync(mkdtempSync(path.join(tmpdir(), "querysight-")));
  onTestFinished(() => rmSync(top, { recursive: true, force: true }));
  const folder = sourcePath(path.join(top, "site"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

export function projectAt(root: string, options: Partial<ProjectOptions> = {}): Project {
  return new Project(root, new Files(), { now: NOW, ...options });
}

export const utf16 = (text: string): Buffer => Buffer.from(`\uFEFF${text}`, "utf16le");
