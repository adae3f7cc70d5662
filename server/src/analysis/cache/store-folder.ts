import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { attempt } from "../../scratch/cache-folder";
import { digest } from "./digests";

const MOST_STORES = 40;
const MOST_BYTES = 200 * 1024 * 1024;
const HOUR = 3_600_000;
const UNUSED_FOR = 30 * 24 * HOUR;
const OURS = /^[\w-]{16}\.(store|[\da-f-]{36}\.draft)$/;

/** The files of the cache, one for each key. Each begins with a digest of its key and of the rest. */
export class StoreFolder {
  constructor(private readonly folder: string) {}

  /** Undefined where it is missing or damaged. */
  read(key: string): string | undefined {
    const file = path.join(this.folder, `${key}.store`);
    return attempt(() => {
      const stats = fs.statSync(file);
      if (!stats.isFile() || stats.size > MOST_BYTES) return undefined;
      const content = fs.readFileSync(file);
      const start = content.indexOf("\n") + 1;
      if (content.toString("utf8", 0, start) !== `${key} ${digest(content.subarray(start))}\n`) return undefined;
      // Its time says when it was last of use.
      if (Date.now() - stats.mtimeMs > HOUR) attempt(() => fs.utimesSync(file, new Date(), new Date()));
      return content.toString("utf8", start);
    });
  }

  /** A reader sees the old file or the new one, never a part. Of two writers, the last wins. */
  write(key: string, text: string): void {
    const draft = path.join(this.folder, `${key}.${randomUUID()}.draft`);
    attempt(() => {
      const content = Buffer.from(text);
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      fs.writeFileSync(draft, `${key} ${digest(content)}\n`, { mode: 0o600, flag: "wx" });
      fs.appendFileSync(draft, content);
      fs.renameSync(draft, path.join(this.folder, `${key}.store`));
    });
    attempt(() => fs.rmSync(draft, { force: true }));
    attempt(() => this.prune());
  }

  /** Those that were of use least recently go first. */
  private prune(): void {
    const files = fs
      .readdirSync(this.folder)
      .filter((name) => OURS.test(name))
      .flatMap((name) => {
        const file = path.join(this.folder, name);
        const stats = fs.lstatSync(file, { throwIfNoEntry: false });
        return stats?.isFile() ? [{ file, size: stats.size, age: Date.now() - stats.mtimeMs }] : [];
      });
    let [count, bytes] = [0, 0];
    for (const { file, size, age } of files.sort((a, b) => a.age - b.age)) {
      const isUnwanted = file.endsWith(".draft")
        ? age > HOUR
        : ++count > MOST_STORES || (bytes += size) > MOST_BYTES || age > UNUSED_FOR;
      if (isUnwanted) fs.rmSync(file, { force: true });
    }
  }
}
