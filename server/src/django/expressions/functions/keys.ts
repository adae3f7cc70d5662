import { KEY, KEY_TEXT } from "../../../orm/functions/json";
import {
  asString,
  type Call,
  classMethod,
  type Instance,
  type Members,
  nativeClass,
  type Value,
} from "../../../python";
import { Raised } from "../../../values/errors";
import type { Django } from "../../context";
import { assign, ownMethod, read } from "../objects";
import type { Arguments } from "./arguments";
import { functionClass, type FunctionEntry } from "./classes";
import { TRANSFORM } from "./func";

export const KEYS_MODULE = "django.db.models.fields.json";

/** The key comes first, then what it is a key of. */
export function keyed(given: Arguments, self: Instance): Call {
  const [key, rest, extra] = given.call.bind("key_name", "*", "**");
  assign(self, { key_name: given.dj.py.str(key) });
  return given.onward(
    rest.map((each, index) => given.reference(each, [index + 1, ""])),
    extra,
  );
}

const KEY_ENTRY: FunctionEntry = { definition: KEY, bases: TRANSFORM, word: "key_name", construct: keyed };

const KEY_TEXT_ENTRY: FunctionEntry = {
  definition: KEY_TEXT,
  bases: (dj) => [functionClass(dj, KEY_ENTRY, KEYS_MODULE)],
  word: "key_name",
  members: {
    from_lookup: classMethod((cls, call) => {
      const [field = "", ...keys] = asString(call.bind("lookup")[0]).split("__");
      if (keys.length === 0)
        throw new Raised("ValueError", 'KT() takes a field and a key: "data__key".', call.spanOf(0));
      return keys.reduce<Value>((document, key) => call.py.apply(cls, call.with([key, document])), field);
    }),
  },
};

export const KEY_FUNCTIONS = [KEY_ENTRY, KEY_TEXT_ENTRY];

export function keyShortcuts(dj: Django): Members {
  const factory = nativeClass(`${KEYS_MODULE}.KeyTransformFactory`, [], {
    __init__: ownMethod((self, call) => void assign(self, { key_name: call.bind("key_name")[0] })),
    __call__: ownMethod((self, call) =>
      dj.py.apply(functionClass(dj, KEY_ENTRY, KEYS_MODULE), call.prepend(read(dj, self, "key_name"))),
    ),
  });
  return {
    KT: dj.py.getAttribute(functionClass(dj, KEY_TEXT_ENTRY, KEYS_MODULE), "from_lookup"),
    KeyTransformFactory: factory,
  };
}
