import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";

/** Null deletes a file. */
export type Texts = Readonly<Record<string, string | null>>;

/** A folder that lasts as long as the test. */
export function temporaryFolder(): string {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), "querysight-review-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A git repository on the branch `main`, with these files as its first commit. */
export class Repository {
  constructor(
    texts?: Texts,
    readonly root = temporaryFolder(),
  ) {
    this.git("init", "--quiet", "--initial-branch=main");
    if (texts) this.commit(texts);
  }

  git(...args: string[]): string {
    const settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false"];
    const all = [...settings.flatMap((each) => ["-c", each]), ...args];
    return execFileSync("git", all, { cwd: this.root, encoding: "utf8", stdio: "pipe" }).trim();
  }

  write(texts: Texts): void {
    for (const [name, text] of Object.entries(texts)) {
      const file = path.join(this.root, name);
      mkdirSync(path.dirname(file), { recursive: true });
      if (text === null) rmSync(file, { recursive: true });
      else writeFileSync(file, text);
    }
  }

  commit(texts: Texts): string {
    this.write(texts);
    this.git("add", "--all");
    this.git("commit", "--quiet", "--message=Change");
    return this.git("rev-parse", "HEAD");
  }
}
