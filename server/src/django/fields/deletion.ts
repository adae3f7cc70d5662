import type { OnDelete } from "../../orm/schema/field";
import { fn, nativeClass, Slot, type Members, type Value } from "../../python";
import type { Django } from "../context";
import { isCallable, toParam, valueOrResult } from "../convert";

const RULES = ["CASCADE", "PROTECT", "RESTRICT", "SET_NULL", "SET_DEFAULT", "DO_NOTHING"] as const;
const DATABASE_RULES = ["DB_CASCADE", "DB_SET_NULL", "DB_SET_DEFAULT"] as const;
const RULE_CLASS = nativeClass(
  "function",
  [],
  { __call__: fn((call) => call.unknown("it is an on_delete rule")) },
  { isFrozen: true, isPartial: true },
);
const RULE = new Slot<OnDelete>("an on_delete rule");

export function deletionRules(dj: Django): Members {
  return {
    ...Object.fromEntries([...RULES, ...DATABASE_RULES].map((kind) => [kind, RULE.create(RULE_CLASS, { kind })])),
    SET: fn((call) => {
      const [given] = call.bind("value");
      return RULE.create(RULE_CLASS, {
        kind: "SET",
        value: () => toParam(dj, valueOrResult(dj, given)),
        lazy: !isCallable(dj, given),
      });
    }),
  };
}

export function onDeleteOf(rule: Value | undefined): OnDelete {
  return RULE.get(rule) ?? { kind: "unknown" };
}
