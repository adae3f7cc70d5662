import { name as reference } from "../../orm/expressions/build";
import type { Expr } from "../../orm/expressions/nodes";
import type { Constraint } from "../../orm/schema/declaration";
import {
  asString,
  Instance,
  List,
  method,
  nativeClass,
  optional,
  plain,
  Tuple,
  type Class,
  type Value,
} from "../../python";
import { perProject, type Django } from "../context";
import { option } from "../fields/attributes";
import { copyOf } from "../fields/construct";
import type { ModelState } from "./state";

const POSTGRES_INDEXES = ["BloomIndex", "BrinIndex", "BTreeIndex", "GinIndex", "GistIndex", "HashIndex", "SpGistIndex"];

const RANGE_OPERATORS = {
  EQUAL: "=",
  NOT_EQUAL: "<>",
  CONTAINS: "@>",
  CONTAINED_BY: "<@",
  OVERLAPS: "&&",
  FULLY_LT: "<<",
  FULLY_GT: ">>",
  NOT_LT: "&>",
  NOT_GT: "&<",
  ADJACENT_TO: "-|-",
};

/** A class whose instances keep their arguments as attributes. */
function keepingArguments(name: string): Class {
  const __init__ = method((self, { args, keywords }) => {
    if (!(self instanceof Instance)) return null;
    const defaults = { name: "", fields: new List(), condition: null, expressions: new Tuple([...args]) };
    for (const entry of [...Object.entries(defaults), ...keywords]) self.attributes.set(...entry);
    return null;
  });
  const clone = method((self) => (self instanceof Instance ? copyOf(self) : self));
  return nativeClass(name, [], { __init__, clone }, { isPartial: true });
}

const classes = perProject((dj) => {
  const BaseConstraint = keepingArguments("django.db.models.BaseConstraint").define({
    validate: method((self, call) => dj.hooks.validateConstraint(self, call)),
  });
  return {
    BaseConstraint,
    CheckConstraint: nativeClass("django.db.models.CheckConstraint", [BaseConstraint]),
    UniqueConstraint: nativeClass("django.db.models.UniqueConstraint", [BaseConstraint]),
    ExclusionConstraint: nativeClass("django.contrib.postgres.constraints.ExclusionConstraint", [BaseConstraint]),
    Index: keepingArguments("django.db.models.Index"),
  };
});

export function installConstraints(dj: Django): void {
  dj.define(["django.db.models", "django.db.models.constraints", "django.db.models.indexes"], () => {
    const { ExclusionConstraint, ...general } = classes(dj);
    const Deferrable = nativeClass("django.db.models.Deferrable", [], { DEFERRED: "deferred", IMMEDIATE: "immediate" });
    return { ...general, Deferrable };
  });
  dj.define("django.contrib.postgres.constraints", () => ({ ExclusionConstraint: classes(dj).ExclusionConstraint }));
  dj.define("django.contrib.postgres.indexes", () =>
    Object.fromEntries(
      POSTGRES_INDEXES.map((name) => [
        name,
        nativeClass(`django.contrib.postgres.indexes.${name}`, [classes(dj).Index]),
      ]),
    ),
  );
  dj.define(["django.contrib.postgres.fields", "django.contrib.postgres.fields.ranges"], () => ({
    RangeOperators: nativeClass("django.contrib.postgres.fields.RangeOperators", [], RANGE_OPERATORS),
  }));
}

/** Undefined for a kind of constraint that we don't know. */
export function constraintOf(dj: Django, given: Value, owner: ModelState): Constraint | undefined {
  if (!(given instanceof Instance)) return undefined;
  const { py, hooks } = dj;
  const { CheckConstraint, UniqueConstraint, ExclusionConstraint } = classes(dj);
  const items = (key: string): readonly Value[] => optional(option(given, key), (all) => py.iterate(all)) ?? [];
  const expression = (value: Value): Expr =>
    typeof plain(value) === "string" ? reference(asString(value)) : hooks.expression(value);
  const name = asString(option(given, "name"))
    .replaceAll("%(app_label)s", owner.appLabel.toLowerCase())
    .replaceAll("%(class)s", owner.cls.name.toLowerCase());
  const condition = optional(option(given, "condition") ?? option(given, "check"), expression);
  if (given.cls.extends(CheckConstraint)) return condition && { kind: "check", name, condition };
  if (given.cls.extends(UniqueConstraint)) {
    const deferrable = option(given, "deferrable");
    return {
      kind: "unique",
      name,
      fields: items("fields").map(asString),
      expressions: items("expressions").map(expression),
      condition,
      nullsDistinct: optional(option(given, "nulls_distinct"), (flag) => py.isTrue(flag)),
      deferrable: deferrable === "deferred" || deferrable === "immediate" ? deferrable : undefined,
    };
  }
  if (!given.cls.extends(ExclusionConstraint)) return undefined;
  const expressions = items("expressions").map((pair) => {
    const [operand = null, operator] = py.iterate(pair);
    return { expression: expression(operand), operator: asString(operator) };
  });
  return {
    kind: "exclusion",
    name,
    expressions,
    condition,
    indexType: optional(option(given, "index_type"), asString),
  };
}

/** The fields of a plain index over whole columns and all rows. */
export function indexedFields(dj: Django, index: Value): string[] | undefined {
  const isPlain =
    index instanceof Instance && index.cls === classes(dj).Index && option(index, "condition") === undefined;
  const fields = isPlain ? dj.py.iterate(option(index, "fields") ?? null) : [];
  return fields.length > 0 ? fields.map((field) => asString(field).replace(/^-/, "")) : undefined;
}
