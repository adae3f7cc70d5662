import type { Class } from "../objects/class";
import { Tuple } from "../objects/containers";
import { nativeClass, property } from "../objects/native";
import { TUPLE } from "../objects/types";
import { Instance, plain, type Value } from "../objects/value";
import { getItem } from "../runtime/items";

/** A tuple whose items have names, such as `time.struct_time`. */
export function recordClass(name: string, fields: string): { cls: Class; make: (items: Value[]) => Instance } {
  const getters = fields
    .split(" ")
    .map((field, at) => [field, property((self, py) => getItem(py, plain(self), BigInt(at)))] as const);
  const cls = nativeClass(name, [TUPLE], Object.fromEntries(getters), { isFrozen: true });
  return { cls, make: (items) => Object.assign(new Instance(cls), { plain: new Tuple(items) }) };
}
