import { createHash, type Hash } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import path from "node:path";

/** A file holds a SHA-256 digest, a count of how often it was written, and V8's data. */
const DIGEST_LENGTH = 32;
/** V8 copies data that is not aligned. */
const COUNT_LENGTH = 8;
/** One run may end early, so each of the first few adds the functions that it compiled. */
const WARM_UP_RUNS = 3;
const MAX_ENTRIES = 12;
const MAX_ENTRY_BYTES = 32 * 1024 * 1024;
const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const UNUSED_FOR = 30 * DAY;

/** Windows has no such modes. There the folder must be in the user's profile, which is closed to others. */
function isPrivate({ uid, mode }: fs.BigIntStats): boolean {
  return process.getuid === undefined || (Number(uid) === process.getuid() && (mode & 0o077n) === 0n);
}

function isOwnFolder(folder: string): boolean {
  if (!path.isAbsolute(folder)) return false;
  if (process.getuid === undefined && !folder.toLowerCase().startsWith(homedir().toLowerCase() + path.sep))
    return false;
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const facts = fs.lstatSync(folder, { bigint: true });
  return facts.isDirectory() && isPrivate(facts);
}

function withFile<Result>(file: string, flags: number | string, work: (descriptor: number) => Result): Result {
  const descriptor = fs.openSync(file, flags, 0o600);
  try {
    return work(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** V8's compiled code for one bundle in one role. A new build of the bundle takes over the entry of the old. */
export class CodeCache {
  private runs = 0;
  private isOld = false;

  private constructor(
    private readonly file: string,
    private readonly ofSource: Hash,
  ) {}

  /** `slot` tells entries apart. Undefined where the folder is not the user's alone. */
  static open(folder: string, slot: readonly (string | number)[], source: Buffer): CodeCache | undefined {
    if (!isOwnFolder(folder)) return undefined;
    const name = createHash("sha256").update(JSON.stringify(slot)).digest("hex").slice(0, 16);
    return new CodeCache(path.join(folder, `${name}.v8`), createHash("sha256").update(name).update(source));
  }

  /** Writing it again once a day takes in other work, and marks it as in use. */
  get wantsWriting(): boolean {
    return this.runs < WARM_UP_RUNS || this.isOld;
  }

  read(): Buffer | undefined {
    const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
    return withFile(this.file, O_RDONLY | O_NOFOLLOW | O_NONBLOCK, (descriptor) => {
      const facts = fs.fstatSync(descriptor, { bigint: true });
      if (!facts.isFile() || !isPrivate(facts) || facts.size > MAX_ENTRY_BYTES) return undefined;
      const content = fs.readFileSync(descriptor);
      const rest = content.subarray(DIGEST_LENGTH);
      if (!this.digest(facts, rest).equals(content.subarray(0, DIGEST_LENGTH))) return undefined;
      this.runs = rest[0] ?? 0;
      this.isOld = Math.abs(Date.now() - Number(facts.mtimeMs)) > DAY;
      return rest.subarray(COUNT_LENGTH);
    });
  }

  /** `produce` is called only where the folder can be written. */
  write(produce: () => Buffer): void {
    const draft = `${this.file}.${process.pid}-${process.hrtime.bigint()}.draft`;
    try {
      withFile(draft, "wx", (descriptor) => {
        const rest = Buffer.concat([Buffer.alloc(COUNT_LENGTH, Math.min(this.runs + 1, WARM_UP_RUNS)), produce()]);
        const digest = this.digest(fs.fstatSync(descriptor, { bigint: true }), rest);
        fs.writeFileSync(descriptor, Buffer.concat([digest, rest]));
      });
      fs.renameSync(draft, this.file);
    } finally {
      fs.rmSync(draft, { force: true });
    }
    this.prune();
  }

  /**
   * V8 runs damaged data without a check. The file's own number is in the digest, so that one which came from elsewhere,
   * as in a checkout or a restored CI cache, is not run either.
   */
  private digest({ ino }: fs.BigIntStats, content: Buffer): Buffer {
    return this.ofSource.copy().update(`${ino}:`).update(content).digest();
  }

  private prune(): void {
    const folder = path.dirname(this.file);
    const files = fs.readdirSync(folder).map((name) => {
      const file = path.join(folder, name);
      return { file, age: Date.now() - (fs.lstatSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) };
    });
    const entries = files.filter(({ file }) => file.endsWith(".v8")).sort((a, b) => a.age - b.age);
    const unwanted = [
      ...entries.filter(({ age }, place) => place >= MAX_ENTRIES || age > UNUSED_FOR),
      ...files.filter(({ file, age }) => file.endsWith(".draft") && age > MINUTE),
    ];
    for (const { file } of unwanted) fs.rmSync(file, { force: true });
  }
}
