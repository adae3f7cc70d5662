import { readFileSync, realpathSync, statSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { Undecidable } from "../../../values/errors";

// Opening the file with SQLite, even read-only, takes locks and makes files beside it. So its bytes are only read.
// The layouts are those of https://www.sqlite.org/fileformat.html.

const MOST_BYTES = 500_000_000;
const ATTEMPTS = 20;
const [LOG_HEADER, FRAME_HEADER] = [32, 24];
const BIG_ENDIAN_LOG = 0x377f0683;

function contentOf(file: string): Buffer {
  if ((statSync(file, { throwIfNoEntry: false })?.size ?? 0) > MOST_BYTES) {
    throw new Undecidable(`${file} is larger than ${MOST_BYTES / 1e6} MB, which is the most that a snapshot holds`);
  }
  try {
    return readFileSync(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return Buffer.alloc(0);
    throw new Undecidable(`${file} can't be read: ${(error as Error).message}`);
  }
}

/** The frames of a write-ahead log up to its last commit. Each checksum continues the one before. */
function committedFrames(log: Buffer): Buffer[] {
  if (log.length < LOG_HEADER) return [];
  const isBigEndian = log.readUInt32BE(0) === BIG_ENDIAN_LOG;
  const size = FRAME_HEADER + log.readUInt32BE(8);
  let [first, second] = [log.readUInt32BE(24), log.readUInt32BE(28)];
  const add = (bytes: Buffer): void => {
    const word = (at: number): number => (isBigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at));
    for (let at = 0; at + 8 <= bytes.length; at += 8) {
      first = (first + word(at) + second) >>> 0;
      second = (second + word(at + 4) + first) >>> 0;
    }
  };
  const frames: Buffer[] = [];
  for (let at = LOG_HEADER; at + size <= log.length; at += size) {
    const frame = log.subarray(at, at + size);
    add(frame.subarray(0, 8));
    add(frame.subarray(FRAME_HEADER));
    const isOfThisLog = frame.subarray(8, 16).equals(log.subarray(16, 24));
    if (!isOfThisLog || first !== frame.readUInt32BE(16) || second !== frame.readUInt32BE(20)) break;
    frames.push(frame);
  }
  return frames.slice(0, frames.findLastIndex((frame) => frame.readUInt32BE(4) > 0) + 1);
}

function withLogApplied(database: Buffer, log: Buffer): Buffer {
  const frames = committedFrames(log);
  const last = frames.at(-1);
  if (!last) return database;
  const pageSize = last.length - FRAME_HEADER;
  const merged = Buffer.alloc(last.readUInt32BE(4) * pageSize);
  database.copy(merged);
  for (const frame of frames) frame.copy(merged, (frame.readUInt32BE(0) - 1) * pageSize, FRAME_HEADER);
  return merged;
}

/** Undefined when a writer got in the way. */
function readOnce(file: string): Buffer | undefined {
  const stamp = (): bigint => statSync(file, { bigint: true }).mtimeNs;
  // A rollback journal gets its header just before the file itself starts to change.
  const isBeingWritten = (): boolean => Boolean(contentOf(`${file}-journal`)[0]);
  const before = stamp();
  if (isBeingWritten()) return undefined;
  const [database, log] = [contentOf(file), contentOf(`${file}-wal`)];
  return stamp() === before && !isBeingWritten() ? withLogApplied(database, log) : undefined;
}

/** What a SQLite file holds as of its last commit. Undefined for an empty one. */
export async function snapshotOf(path: string): Promise<Buffer | undefined> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new Undecidable(`There is no SQLite file at ${path}. \`manage.py migrate\` makes it`);
  }
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const content = readOnce(realpathSync(path));
    if (content?.length === 0) return undefined;
    if (content) {
      if (content.toString("latin1", 0, 16) !== "SQLite format 3\0")
        throw new Undecidable(`${path} is not a SQLite file`);
      // A database in memory can't be in WAL mode, which these two bytes would ask for.
      return content.fill(1, 18, 20);
    }
    await pause(50);
  }
  throw new Undecidable(`${path} is in the middle of a write, so it can't be copied now`);
}
