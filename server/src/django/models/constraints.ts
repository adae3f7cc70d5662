import { name as reference } from "../../orm/expressions/build";
import type { Expr } from "../../orm/expressions/nodes";
import { COLLATE } from "../../orm/functions/comparison";
import { OP_CLASS } from "../../orm/functions/postgres";
import { argument } from "../../orm/functions/spelling";
import type { Constraint, Index, IndexedTerms } from "../../orm/schema/declaration";
import {
  asString,
  Instance,
  List,
  method,
  nativeClass,
  optional,
  plain,
  Sequence,
  Tuple,
  type Class,
  type Value,
} from "../../python";
import { perProject, type Django } from "../context";
import { option } from "../fields/attributes";
import { copyOf } from "../fields/construct";
import type { ModelState } from "./state";

/** The storage parameters of each of PostgreSQL's kinds of index, in the order in which Django writes them. */
const POSTGRES_INDEXES = {
  Bloom: ["length", "columns"],
  Brin: ["autosummarize", "pages_per_range"],
  BTree: ["fillfactor", "deduplicate_items"],
  Gin: ["gin_pending_list_limit", "fastupdate"],
  Gist: ["buffering", "fillfactor"],
  Hash: ["fillfactor"],
  SpGist: ["fillfactor"],
};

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
function keepingArguments(name: string, fieldsAs: typeof List | typeof Tuple): Class {
  const __init__ = method((self, { args, keywords }) => {
    if (!(self instanceof Instance)) return null;
    const none = {
      condition: null,
      deferrable: null,
      nulls_distinct: null,
      include: new Tuple(),
      opclasses: new Tuple(),
    };
    const defaults = { ...none, name: "", fields: new List(), expressions: new Tuple([...args]) };
    for (const entry of [...Object.entries(defaults), ...keywords]) self.attributes.set(...entry);
    const fields = self.attributes.get("fields");
    if (fields instanceof Sequence)
      self.attributes.set("fields", new fieldsAs([...fields.items]).withMore(fields.more));
    return null;
  });
  const clone = method((self) => (self instanceof Instance ? copyOf(self) : self));
  return nativeClass(name, [], { __init__, clone }, { isPartial: true });
}

const classes = perProject((dj) => {
  const BaseConstraint = keepingArguments("django.db.models.BaseConstraint", Tuple).define({
    validate: method((self, call) => dj.hooks.validateConstraint(self, call)),
  });
  const Index = keepingArguments("django.db.models.Index", List).define({ suffix: "idx", max_name_length: 30n });
  return {
    BaseConstraint,
    CheckConstraint: nativeClass("django.db.models.CheckConstraint", [BaseConstraint]),
    UniqueConstraint: nativeClass("django.db.models.UniqueConstraint", [BaseConstraint]),
    ExclusionConstraint: nativeClass("django.contrib.postgres.constraints.ExclusionConstraint", [BaseConstraint]),
    Index,
    PostgresIndex: nativeClass("django.contrib.postgres.indexes.PostgresIndex", [Index]),
  };
});

export function installConstraints(dj: Django): void {
  dj.define(["django.db.models", "django.db.models.constraints", "django.db.models.indexes"], () => {
    const { ExclusionConstraint, PostgresIndex, ...general } = classes(dj);
    const Deferrable = nativeClass("django.db.models.Deferrable", [], { DEFERRED: "deferred", IMMEDIATE: "immediate" });
    return { ...general, Deferrable };
  });
  dj.define("django.contrib.postgres.constraints", () => ({ ExclusionConstraint: classes(dj).ExclusionConstraint }));
  dj.define("django.contrib.postgres.indexes", () => {
    const { PostgresIndex } = classes(dj);
    const kinds = Object.keys(POSTGRES_INDEXES).map((kind): [string, Class] => [
      `${kind}Index`,
      nativeClass(`django.contrib.postgres.indexes.${kind}Index`, [PostgresIndex], { suffix: kind.toLowerCase() }),
    ]);
    return { PostgresIndex, ...Object.fromEntries(kinds) };
  });
  dj.define(["django.contrib.postgres.fields", "django.contrib.postgres.fields.ranges"], () => ({
    RangeOperators: nativeClass("django.contrib.postgres.fields.RangeOperators", [], RANGE_OPERATORS),
  }));
}

const itemsOf = ({ py }: Django, given: Instance, key: string): readonly Value[] =>
  optional(option(given, key), (all) => py.iterate(all)) ?? [];

const expressionOf = ({ hooks }: Django, value: Value): Expr =>
  typeof plain(value) === "string" ? reference(asString(value)) : hooks.expression(value);

const nameFor = (owner: ModelState, name: string): string =>
  name.replaceAll("%(app_label)s", owner.appLabel.toLowerCase()).replaceAll("%(class)s", owner.cls.name.toLowerCase());

/** A term of an index without its `OpClass`, which may stand under a direction or a collation, and the name of that. */
function splitOpclass(term: Expr): [Expr, string | undefined] {
  if (term.kind === "order") {
    const [inner, opclass] = splitOpclass(term.inner);
    return [{ ...term, inner }, opclass];
  }
  if (term.kind === "call" && term.definition.name === OP_CLASS.name) return [argument(term), term.word];
  if (term.kind !== "call" || term.definition.name !== COLLATE.name) return [term, undefined];
  const [inner, opclass] = splitOpclass(argument(term));
  return [{ ...term, args: [inner] }, opclass];
}

function termsOf(dj: Django, given: Instance, expressions = itemsOf(dj, given, "expressions")): IndexedTerms {
  const names = (key: string): string[] => itemsOf(dj, given, key).map(asString);
  const terms = expressions.map((each) => splitOpclass(expressionOf(dj, each)));
  return {
    fields: names("fields"),
    expressions: terms.map(([term]) => term),
    opclasses: terms.length > 0 ? terms.map(([, opclass]) => opclass) : names("opclasses"),
    include: names("include"),
    condition: optional(option(given, "condition") ?? option(given, "check"), (each) => expressionOf(dj, each)),
  };
}

/** Undefined for a kind of constraint that we don't know. */
export function constraintOf(dj: Django, given: Value, owner: ModelState): Constraint | undefined {
  if (!(given instanceof Instance)) return undefined;
  const { CheckConstraint, UniqueConstraint, ExclusionConstraint } = classes(dj);
  const name = nameFor(owner, asString(option(given, "name")));
  const stated = option(given, "deferrable");
  const deferrable = stated === "deferred" || stated === "immediate" ? stated : undefined;
  if (given.cls.extends(CheckConstraint)) {
    const { condition } = termsOf(dj, given, []);
    return condition && { kind: "check", name, condition };
  }
  if (given.cls.extends(UniqueConstraint)) {
    const nullsDistinct = optional(option(given, "nulls_distinct"), (flag) => dj.py.isTrue(flag));
    return { kind: "unique", name, ...termsOf(dj, given), nullsDistinct, deferrable };
  }
  if (!given.cls.extends(ExclusionConstraint)) return undefined;
  const pairs = itemsOf(dj, given, "expressions").map((pair) => dj.py.iterate(pair));
  const { fields, expressions, ...rest } = termsOf(
    dj,
    given,
    pairs.map(([operand = null]) => operand),
  );
  return {
    kind: "exclusion",
    name,
    ...rest,
    expressions: expressions.map((expression, position) => ({ expression, operator: asString(pairs[position]?.[1]) })),
    indexType: optional(option(given, "index_type"), asString),
    deferrable,
  };
}

function storageParameters(dj: Django, index: Instance, method: string): Index["parameters"] {
  const [, names = []] = Object.entries(POSTGRES_INDEXES).find(([kind]) => kind.toLowerCase() === method) ?? [];
  const stated = names.flatMap((name): (readonly [string, Value | undefined])[] =>
    name === "columns"
      ? itemsOf(dj, index, name).map((bits, position) => [`col${position + 1}`, bits] as const)
      : [[name, option(index, name)] as const],
  );
  return stated.flatMap(([name, value]) =>
    typeof value === "bigint" || typeof value === "boolean" ? [[name, value] as const] : [],
  );
}

/** Undefined for what is no index, or is over nothing. */
export function indexOf(dj: Django, given: Value, owner: ModelState): Index | undefined {
  const { Index, PostgresIndex } = classes(dj);
  if (!(given instanceof Instance && given.cls.extends(Index))) return undefined;
  const [terms, name] = [termsOf(dj, given), option(given, "name")];
  if (terms.fields.length + terms.expressions.length === 0) return undefined;
  const suffix = asString(dj.py.getAttribute(given, "suffix"));
  return {
    ...terms,
    name: typeof name === "string" && name !== "" ? nameFor(owner, name) : undefined,
    suffix,
    ...(given.cls.extends(PostgresIndex) && { method: suffix, parameters: storageParameters(dj, given, suffix) }),
    isPlain: given.cls === Index && !terms.condition && terms.fields.length > 0,
  };
}
