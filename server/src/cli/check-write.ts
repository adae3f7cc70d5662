import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

const BYTE_ORDER_MARK = "\ufeff";
const WRITE_BITS = 0o222;

/** `next` in the encoding in which `stored` holds `text`. Undefined where that can't be told. */
export function encodedLike(stored: Buffer, text: string, next: string): Buffer | undefined {
  const mark = ["", BYTE_ORDER_MARK].find((each) => stored.equals(Buffer.from(each + text)));
  if (mark !== undefined) return Buffer.from(mark + next);
  // With one byte to a character, as in Latin-1, the file itself shows the byte of each character that it has.
  const bytes = new Map(Array.from(stored, (byte, at) => [text.charCodeAt(at), byte]));
  const encode = (source: string): Buffer | undefined => {
    const codes = source.split("").map((character) => character.charCodeAt(0));
    const encoded = codes.map((code) => (code < 0x80 ? code : bytes.get(code)));
    return encoded.every((byte) => byte !== undefined) ? Buffer.from(encoded) : undefined;
  };
  return encode(text)?.equals(stored) ? encode(next) : undefined;
}

function withFile(file: string, flags: string, work: (descriptor: number) => void): void {
  const descriptor = fs.openSync(file, flags, 0o600);
  try {
    work(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Writes the bytes from `start` on, each at its own offset. */
function put(descriptor: number, bytes: Buffer, start = 0): void {
  for (let at = start; at < bytes.length;) at += fs.writeSync(descriptor, bytes, at, bytes.length - at, at);
  fs.fsyncSync(descriptor);
}

const draftFor = (file: string): string => path.join(path.dirname(file), `.querysight-${randomUUID()}`);

function writeBeside(file: string, bytes: Buffer, { mode, uid, gid }: fs.Stats): void {
  const draft = draftFor(file);
  try {
    withFile(draft, "wx", (descriptor) => {
      const made = fs.fstatSync(descriptor);
      if (made.uid !== uid || made.gid !== gid) fs.fchownSync(descriptor, uid, gid);
      fs.fchmodSync(descriptor, mode);
      put(descriptor, bytes);
    });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Makes a file whole or not at all. */
export function createFile(file: string, bytes: Buffer): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const draft = draftFor(file);
  try {
    fs.writeFileSync(draft, bytes, { flag: "wx" });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** The file grows first, so a full disk shows before any of its bytes has changed. */
function writeInPlace(file: string, bytes: Buffer, stored: Buffer): void {
  withFile(file, "r+", (descriptor) => {
    try {
      put(descriptor, bytes, stored.length);
      put(descriptor, bytes);
      fs.ftruncateSync(descriptor, bytes.length);
    } catch (error) {
      fs.ftruncateSync(descriptor, stored.length);
      if (!fs.readFileSync(file).equals(stored)) put(descriptor, stored);
      throw error;
    }
  });
}

/** Throws unless the file holds `stored`, and may be written. */
export function assertReplaceable(file: string, stored: Buffer): void {
  // A rename asks only the folder's permission, and root needs none.
  if ((fs.statSync(file).mode & WRITE_BITS) === 0) throw new Error("it is read-only");
  fs.accessSync(file, fs.constants.W_OK);
  if (!fs.readFileSync(file).equals(stored)) throw new Error("it changed while it was checked");
}

/** Takes back what `replaceFile` wrote. On a full disk there is no room for a draft, so it then writes in place. */
export function restoreFile(file: string, stored: Buffer, written: Buffer): void {
  if (fs.readFileSync(file).equals(stored)) return;
  assertReplaceable(file, written);
  try {
    replaceFile(file, stored, written);
  } catch {
    writeInPlace(file, stored, written);
  }
}

/** Gives a file that holds `stored` new bytes, or throws and leaves it as it is. Its mode, owner and links stay. */
export function replaceFile(name: string, bytes: Buffer, stored: Buffer): void {
  const file = fs.realpathSync(name);
  const stats = fs.statSync(file);
  assertReplaceable(file, stored);
  try {
    // A rename would part the file from its other names.
    if (stats.nlink === 1) {
      writeBeside(file, bytes, stats);
      return;
    }
  } catch (error) {
    // The folder is read-only, the file is another user's, or it is mounted by itself.
    if (!/^(EACCES|EPERM|EBUSY|EROFS)$/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
  }
  writeInPlace(file, bytes, stored);
}
