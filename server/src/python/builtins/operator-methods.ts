import { method } from "../objects/native";
import { BYTES, FLOAT, INT, LIST, STR, TUPLE } from "../objects/types";
import { isScalar, NOT_IMPLEMENTED, plain } from "../objects/value";
import { compare } from "../runtime/operators";
import { scalarBinary } from "../runtime/scalars";

const ARITHMETIC = { add: "+", sub: "-", mul: "*", truediv: "/", floordiv: "//" };

for (const cls of [LIST, TUPLE]) {
  const holds = method((self, { py, args: [item = null] }) => compare(py, "in", item, plain(self)));
  cls.define({ __contains__: holds });
}

// Operators don't need these. A subclass reaches them through `super()`.
for (const cls of [STR, BYTES, INT, FLOAT]) {
  for (const [word, operator] of Object.entries(cls === STR || cls === BYTES ? { add: "+", mul: "*" } : ARITHMETIC)) {
    if (cls.attributes.has(`__${word}__`)) continue;
    const apply = method((self, { args: [other = null] }) => {
      const [left, right] = [plain(self), plain(other)];
      return (isScalar(left) && isScalar(right) ? scalarBinary(operator, left, right) : undefined) ?? NOT_IMPLEMENTED;
    });
    cls.define({ [`__${word}__`]: apply });
  }
}
