import { createHash, createHmac, pbkdf2Sync } from "node:crypto";
import { deflateSync, inflateSync } from "node:zlib";
import { Raised, Undecidable } from "../../values/errors";
import { fromHex } from "../builtins/bytes";
import { asBytes, bytesOf, latin1 } from "../builtins/characters";
import { pure, Receiver } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import type { Call } from "../objects/call";
import { PySet } from "../objects/containers";
import { asInteger, asString, method, nativeClass, optional, Slot, type Members } from "../objects/native";
import { BOOL, BYTES, INT, STR } from "../objects/types";
import { plain, Unknown, type Value } from "../objects/value";
import { partlyKnown } from "../runtime/items";

const ALGORITHMS = "md5 sha1 sha224 sha256 sha384 sha512 sha3_224 sha3_256 sha3_384 sha3_512".split(" ");
const MAX_ROUNDS = 2_000_000;
const MAX_BYTES = 1_000_000;

interface Hash {
  readonly name: string;
  /** For an HMAC. */
  readonly key?: Uint8Array;
  readonly parts: readonly (Uint8Array | Unknown)[];
}

const HASH = new Slot<Hash>("a hash");
const hash = new Receiver((self) => HASH.of(self));

function algorithm(given: string): string {
  const name = given.toLowerCase();
  if (!ALGORITHMS.includes(name)) throw new Undecidable(`the hash ${given} is not supported`);
  return name.replace("_", "-");
}

function digest({ name, key, parts }: Hash): Buffer {
  const state = key ? createHmac(algorithm(name), key) : createHash(algorithm(name));
  for (const part of parts) {
    if (part instanceof Unknown) throw partlyKnown(part);
    state.update(part);
  }
  return state.digest();
}

const HASH_CLASS = nativeClass(
  "hashlib.HASH",
  [],
  {
    update: method((self, { args: [part] }) => {
      const state = HASH.of(self);
      HASH.set(self, { ...state, parts: [...state.parts, part instanceof Unknown ? part : asBytes(part)] });
      return null;
    }),
    digest: hash.pure((self) => new Uint8Array(digest(self)), BYTES),
    hexdigest: hash.pure((self) => digest(self).toString("hex"), STR),
    copy: hash.pure((self) => made(self)),
    ...hash.properties({
      name: ({ name, key }) => (key ? `hmac-${name}` : name),
      digest_size: ({ name }) => BigInt(digest({ name, parts: [] }).length),
    }),
  },
  { isFrozen: true },
);

const made = (state: Hash): Value => HASH.create(HASH_CLASS, state);
const partsOf = (data: Value | undefined): Uint8Array[] => optional(data, (each) => [asBytes(each)]) ?? [];

export function hashlibModule(): Members {
  const start = (name: string, call: Call): Value => made({ name, parts: partsOf(call.bind("data?", "**")[0]) });
  return {
    ...Object.fromEntries(ALGORITHMS.map((name) => [name, pure((call) => start(name, call))])),
    algorithms_guaranteed: new PySet(ALGORITHMS),
    new: pure((call) => start(asString(call.args[0]).toLowerCase(), call.shift()[1])),
    pbkdf2_hmac: pure((call) => {
      const [given, password, salt, rounds, size] = call.bind("hash_name", "password", "salt", "iterations", "dklen?");
      const name = asString(given);
      const length = optional(size, asInteger) ?? digest({ name, parts: [] }).length;
      if (asInteger(rounds) < 1 || length < 1)
        throw new Raised("ValueError", "The rounds and the length must be positive.");
      if (asInteger(rounds) * Math.ceil(length / 64) > MAX_ROUNDS)
        throw new Undecidable("the key takes too long to derive");
      return new Uint8Array(pbkdf2Sync(asBytes(password), asBytes(salt), asInteger(rounds), length, algorithm(name)));
    }, BYTES),
  };
}

export const COMPARE_DIGEST = pure(
  ({ args: [first = null, second] }) =>
    typeof plain(first) === "string"
      ? asString(first) === asString(second)
      : latin1(asBytes(first)) === latin1(asBytes(second)),
  BOOL,
);

export function hmacModule(py: Interpreter): Members {
  const keyed = (key: Value, message: Value | undefined, how: Value): Hash => ({
    name: typeof how === "string" ? how : HASH.of(py.call(how)).name,
    key: asBytes(key),
    parts: partsOf(message),
  });
  const start = pure((call) => made(keyed(...call.bind("key", "msg?", "digestmod"))));
  return {
    new: start,
    HMAC: start,
    digest: pure((call) => new Uint8Array(digest(keyed(...call.bind("key", "msg", "digest")))), BYTES),
    compare_digest: COMPARE_DIGEST,
  };
}

const CRC32 = pure(({ args: [data, start = 0n] }) => {
  let crc = ~asInteger(start);
  for (const byte of asBytes(data)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return BigInt(~crc >>> 0);
}, INT);

export function binasciiModule(py: Interpreter): Members {
  const ascii = (given: Value = null): string =>
    typeof plain(given) === "string" ? asString(given) : latin1(asBytes(given));
  const hexlify = pure(({ args: [data] }) => bytesOf(Buffer.from(asBytes(data)).toString("hex")), BYTES);
  const unhexlify = pure(({ args: [text] }) => fromHex(ascii(text), "binascii.Error"), BYTES);
  return {
    Error: py.defineException(nativeClass("binascii.Error", [py.exceptionClass("ValueError")]), "binascii.Error"),
    hexlify,
    b2a_hex: hexlify,
    unhexlify,
    a2b_hex: unhexlify,
    crc32: CRC32,
    b2a_base64: pure((call) => {
      const [data, newline = true] = call.bind("data", "newline?");
      return bytesOf(Buffer.from(asBytes(data)).toString("base64") + (py.isTrue(newline) ? "\n" : ""));
    }, BYTES),
    a2b_base64: pure((call) => {
      const [data, isStrict] = call.bind("data", "strict_mode?");
      const text = py.isTrue(isStrict) ? ascii(data) : ascii(data).replace(/[^A-Za-z\d+/=]/g, "");
      const [, digits = "", padding = ""] = /^([A-Za-z\d+/]*)(=*)/.exec(text) ?? [];
      const missing = (4 - (digits.length % 4)) % 4;
      if (missing === 3 || padding.length < missing || (py.isTrue(isStrict) && digits.length + missing !== text.length))
        throw new Raised("binascii.Error", "The text is not base64.");
      return bytesOf(digits, "base64");
    }, BYTES),
  };
}

export function zlibModule(py: Interpreter): Members {
  return {
    error: py.defineException(nativeClass("zlib.error", [py.exceptionClass("Exception")]), "zlib.error"),
    crc32: CRC32,
    compress: pure((call) => {
      const [data, level = -1n] = call.bind("data", "level?");
      return new Uint8Array(deflateSync(asBytes(data), { level: Math.min(9, Math.max(-1, asInteger(level))) }));
    }, BYTES),
    decompress: pure((call) => {
      const data = asBytes(call.bind("data")[0]);
      try {
        return new Uint8Array(inflateSync(data, { maxOutputLength: MAX_BYTES }));
      } catch (error) {
        if (error instanceof RangeError) throw new Undecidable("the data is too large to unpack");
        throw new Raised("zlib.error", "The data is not compressed by zlib.");
      }
    }, BYTES),
  };
}
