import { fn, IDENTITY, type Members, method, nativeClass, NO_OP, Slot } from "../objects/native";
import { DICT, SET } from "../objects/types";
import { Instance, type Value } from "../objects/value";
import { equal } from "../runtime/operators";

const TARGET = new Slot<Value>("a weak reference");

/** Nothing is collected during an evaluation, so a weak reference is an ordinary one. */
export function weakrefModule(): Members {
  const ref = nativeClass("weakref.ReferenceType", [], {
    __init__: method((self, { args: [target = null] }) => (TARGET.set(self, target), null)),
    __call__: method((self) => TARGET.of(self)),
    __eq__: method((self, { py, args: [other] }) => {
      const target = TARGET.get(other);
      return target !== undefined && equal(py, TARGET.of(self), target) === true;
    }),
  });
  const finalizer = nativeClass("weakref.finalize", [], { detach: NO_OP, alive: true }, { isPartial: true });
  return {
    ref,
    ReferenceType: ref,
    WeakMethod: nativeClass("weakref.WeakMethod", [ref]),
    WeakSet: nativeClass("weakref.WeakSet", [SET]),
    WeakKeyDictionary: nativeClass("weakref.WeakKeyDictionary", [DICT]),
    WeakValueDictionary: nativeClass("weakref.WeakValueDictionary", [DICT]),
    proxy: IDENTITY,
    finalize: fn(() => new Instance(finalizer)),
  };
}
