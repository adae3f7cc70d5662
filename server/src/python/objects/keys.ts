import { datumKey } from "../../values/equality";
import { charge } from "./budget";
import { Instance, isScalar, plain, type Value } from "./value";

/** Equal for values that are one key in a dict. Objects are keys by identity, unless they say otherwise. */
export function keyOf(key: Value): string {
  const value = hasOwnHash(key) ? key : plain(key);
  if (typeof value === "string") return (charge(value.length >> 4), `s${value}`);
  if (typeof value === "boolean") return keyOf(BigInt(value));
  if (typeof value === "number" && Number.isInteger(value)) return keyOf(BigInt(value));
  return isScalar(value) ? `v${datumKey(value)}` : value.key;
}

export function hasOwnHash(key: Value): key is Instance {
  return (
    key instanceof Instance &&
    !key.identity &&
    key.hasher !== undefined &&
    (key.plain === undefined || !isScalar(key.plain))
  );
}

/** For two keys with one hash. */
export function isSameKey(first: Value, second: Value): boolean {
  if (first === second) return true;
  const [self, other] = hasOwnHash(first) ? [first, second] : [second, first];
  const py = hasOwnHash(self) ? self.hasher?.closure.py : undefined;
  return !py || py.callMethod(self, "__eq__", [other]) === true;
}
