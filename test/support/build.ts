import { execFileSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll } from "vitest";

export const ROOT = path.resolve(__dirname, "../..");

/** An empty folder that is removed after the tests of the calling file or suite. */
export function temporaryFolder(): string {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), "querysight-test-")));
  afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Builds the named bundles outside the checkout, so a file that the build leaves out is missed. Gives their folder. */
export function buildForTest(...bundles: readonly string[]): string {
  const folder = temporaryFolder();
  execFileSync(process.execPath, [path.join(ROOT, ".config/build.mjs"), "--out", folder, ...bundles]);
  return folder;
}
