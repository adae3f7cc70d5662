import type { OnDelete } from "../../orm/schema/field";
import {
  type Call,
  type Frame,
  type Interpreter,
  method,
  property,
  Module,
  Namespace,
  UserFunction,
  fn,
  nativeClass,
  Slot,
  type Members,
  type Value,
} from "../../python";
import type { Django } from "../context";
import { isCallable, toParam, valueOrResult } from "../convert";

const RULES = ["CASCADE", "PROTECT", "RESTRICT", "SET_NULL", "SET_DEFAULT", "DO_NOTHING"] as const;
const DATABASE_RULES = ["DB_CASCADE", "DB_SET_NULL", "DB_SET_DEFAULT"] as const;
const RULE = new Slot<OnDelete>("an on_delete rule");

function installedRules({ modules }: Interpreter): Frame | undefined {
  const module = modules.readsThrough ? modules.load("django.db.models.deletion") : undefined;
  return module instanceof Module ? modules.completion(module) : undefined;
}

/** Whether the collector may leave the rows unfetched that the rule is given. */
function isLazyRule(self: Value, py: Interpreter): boolean {
  const rule = RULE.of(self);
  if (rule.kind === "SET") return rule.lazy === true;
  return installedRules(py)?.source.text.includes(`\n${rule.kind}.lazy_sub_objs = True`) === true;
}

/** Only a site calls a rule, when its admin collects what a delete would reach. The installed function does that. */
function callRule(rule: Value, call: Call): Value {
  const { py } = call;
  const { kind } = RULE.of(rule);
  const frame = installedRules(py);
  const node = frame?.source.body.find((each) => each.kind === "function" && each.definition.name === kind);
  if (!frame || node?.kind !== "function") return call.unknown("it is an on_delete rule");
  return kind === "SET" ? null : py.apply(new UserFunction(node.definition, frame, new Namespace()), call);
}

const RULE_CLASS = nativeClass(
  "function",
  [],
  { __call__: method(callRule), lazy_sub_objs: property(isLazyRule) },
  { isFrozen: true },
);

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
