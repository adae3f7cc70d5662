import { isList } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { plain } from "../expressions/build";
import { type Instance, isExpr, type Lookup, type Operand, type Subquery } from "../expressions/nodes";
import { relationOf } from "../expressions/types";
import type { Param } from "../placeholder";
import { selectValues } from "../query/projection";
import { edit } from "../query/query";
import { isUnsaved } from "../query/unsaved";
import { type Field, partsOf } from "../schema/field";
import { isA } from "../schema/field-kinds";
import { type Hop, keyChain, valueType } from "../schema/relations";
import { GT, GTE, IS_NULL, LT, LTE } from "./comparisons";
import type { LookupDefinition, LookupTable } from "./definition";
import { IN } from "./membership";
import { FIELD_EXACT, isQueryset } from "./querysets";
import { coerced } from "./sides";
import { TUPLE_LOOKUPS } from "./tuples";

/** Every field along a chain of keys holds the same value, so an instance of a parent or of a child has it too. */
function valueFor({ model, read }: Instance, wanted: Field): Param {
  const [chain, family] = [keyChain(wanted), [model, ...model.ancestors]];
  const { attname } = chain.find((field) => family.includes(field.model)) ?? chain.at(-1) ?? wanted;
  return read(model.field(attname) ?? model.pk);
}

function keyOf(operand: Operand, { target }: Hop): Operand {
  if (operand.kind === "plain" && operand.singles === "itself" && !target.keyParts && isList(operand.value))
    return { ...plain(operand.value[0] ?? null), span: operand.span };
  if (operand.kind !== "instance") return operand;
  const { model, span } = operand;
  if (isUnsaved(operand)) {
    throw new Raised("ValueError", `This ${model.name} isn't saved, so it has no key to filter by.`, span);
  }
  if (!target.keyParts) return { ...plain(valueFor(operand, target)), span };
  return { kind: "items", items: partsOf(target).map((field) => plain(valueFor(operand, field))), span };
}

/** A queryset gives the field that the relation points at, where that isn't the primary key. */
function keysOf(rows: Subquery, { to, target, via, forward }: Hop): Subquery {
  const isOtherModel = target.keyParts !== undefined && rows.query.model !== to;
  if (rows.query.selection.isListed || (target.primaryKey && !target.keyParts) || isOtherModel) return rows;
  const own = forward && via.primaryKey && via.model === rows.query.model ? via : target;
  const paths = (target.keyParts ? partsOf(target) : [own]).map(({ name }) => ({ path: name }));
  return { ...rows, query: edit(rows.query, (draft) => selectValues(draft, paths)) };
}

/** Django takes each item of a list for a key, and converts it as one. */
function refuseExpressions(items: readonly Operand[], { target }: Hop): void {
  const expression = items.find(isExpr);
  if (!expression) return;
  const type = valueType(target);
  if (!isA(type, "IntegerField", "UUIDField")) throw new Undecidable("a list of keys holds an expression");
  const message =
    "A list of related objects can't hold an expression. Compare the key instead, as in `relation__pk__in`.";
  throw new Raised(isA(type, "IntegerField") ? "TypeError" : "ValidationError", message, expression.span);
}

function withKeys(lookup: Lookup): Lookup {
  const { right } = lookup;
  const relation = relationOf(lookup.left);
  if (!relation) return lookup;
  if (lookup.definition.name !== IN.name) return { ...lookup, right: keyOf(right, relation) };
  if (isQueryset(right)) return { ...lookup, right: keysOf(right, relation) };
  if (
    right.kind === "plain" &&
    right.singles === "its items" &&
    !relation.target.keyParts &&
    Array.isArray(right.value)
  )
    return { ...lookup, right: { ...right, value: right.value.flat() } };
  if (right.kind !== "items") return lookup;
  if (!relation.target.keyParts) refuseExpressions(right.items, relation);
  return { ...lookup, right: { ...right, items: right.items.map((item) => keyOf(item, relation)) } };
}

function refuseSubquery({ definition, left, right }: Lookup): void {
  if (left.kind !== "columns" || !left.field.isForRelation || definition.name === IN.name || !isExpr(right)) return;
  const message = `This relation has several columns, so \`${definition.name}\` takes an object or a tuple. For a queryset, use \`in\`.`;
  throw new Raised("ValueError", message, right.span);
}

/** The same lookup, taking instances for their keys. */
function ofObjects(single: LookupDefinition): LookupDefinition {
  const composite = TUPLE_LOOKUPS.find(({ name }) => name === single.name) ?? single;
  const forLeft = ({ left, right }: Lookup): LookupDefinition =>
    left.kind === "columns" && !(right.kind === "plain" && right.value === null) ? composite : single;
  return {
    name: single.name,
    prepare: (lookup, settings) => (forLeft(lookup).prepare ?? coerced)(withKeys(lookup), settings),
    write(lookup, writer) {
      refuseSubquery(lookup);
      return forLeft(lookup).write(lookup, writer);
    },
  };
}

export const RELATED: LookupTable = { ForeignObject: [FIELD_EXACT, GT, GTE, LT, LTE, IN, IS_NULL].map(ofObjects) };
