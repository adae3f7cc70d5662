import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { column, extend, keyword, plain, q } from "../expressions/build";
import type { Expr, Keyword, Lookup, Operand } from "../expressions/nodes";
import { columnsIn } from "../expressions/properties";
import { EXACT } from "../lookups/comparisons";
import { partsOf } from "../schema/field";
import { isA } from "../schema/field-kinds";
import type { Model } from "../schema/model";
import { joinedPairs } from "../schema/relations";
import { addCondition, bindCondition, type Condition, type Position } from "./conditions";
import { contentTypeTest } from "./content-type";
import { type Leg, type Route, SEPARATOR } from "./paths";
import { type Draft, draftOf, newQuery } from "./query";
import { takeNextPrefix } from "./relabel";
import { countUse, firstAlias, isOuter, sameRoute, sourceAt } from "./sources";

const equal = (left: Expr, right: Expr): Lookup => ({ kind: "lookup", definition: EXACT, left, right, prepared: true });

/** A bare F goes on meaning the outer row. */
function seenFromInside(operand: Operand): Operand {
  if (operand.kind === "outer") return { ...operand, levels: operand.levels + 1 };
  return operand.kind === "name" ? { kind: "outer", name: operand.name, levels: 1, span: operand.span } : operand;
}

/** In the order of the FROM clause, where a filtered relation stands after the tables that its condition reads. */
function aliasesAlong(inner: Draft, legs: readonly Leg[]): string[] {
  const aliases: string[] = [];
  const [compared] = columnsIn(inner.where, false);
  for (let at = compared?.alias ?? firstAlias(inner); at !== undefined; at = inner.sources.get(at)?.join?.parent) {
    aliases.unshift(at);
  }
  // The joins beyond the compared column were made and given up.
  for (const { hop, filtered } of legs.slice(aliases.length - 1)) {
    const parent = aliases.at(-1) ?? "";
    aliases.push([...inner.sources].findLast(([, { join }]) => sameRoute(join, parent, hop, filtered))?.[0] ?? "");
  }
  return [...inner.sources.keys()].filter((alias) => aliases.includes(alias));
}

/** Drops the tables in front of `start`, which the outer query supplies. */
function startFrom(inner: Draft, dropped: readonly string[]): void {
  for (const alias of dropped) countUse(inner, alias, -1);
  const first = [...inner.sources].find(([, { uses }]) => uses > 0);
  if (first) inner.sources.set(first[0], { ...first[1], join: undefined });
}

/** Django gives a composite key no type here, and when it needs one, can't find it among parts of several types. */
function innerKey(alias: string, { pk, name }: Model, span: Span | undefined): Expr {
  const key = column(alias, pk);
  const [first, ...others] = partsOf(pk);
  if (key.kind !== "columns" || others.every(({ kind }) => isA(first, kind))) return key;
  const message = `Django can't negate this in a subquery whose filter has joined ${name} already, as its primary key is composite. Write it with ~Exists().`;
  return { ...key, faultWhenMoved: new Raised("FieldError", message, span) };
}

/** Under NOT, a condition on a to-many relation asks whether any related row meets it, in an EXISTS. */
export function excludeAcrossMany(position: Position, condition: Keyword, route: Route): Condition {
  const { draft, shared } = position;
  const { span } = condition;
  const inner = draftOf({ ...newQuery(draft.model), filteredRelations: draft.filteredRelations, wholeRows: false });
  addCondition(inner, q([{ ...condition, operand: seenFromInside(condition.operand) }]));

  const firstMany = route.legs.findIndex(({ hop }) => hop.toMany);
  const { hop, before } = route.legs[firstMany] as Leg;
  const passed = route.legs.slice(0, firstMany);
  // Beyond a filtered relation, Django doesn't count the joins that lead to it, and so cuts the path too early.
  const index = firstMany - (passed.some((leg) => leg.filtered) ? passed.filter((leg) => leg.isLeadIn).length : 0);
  const aliases = aliasesAlong(inner, route.legs);
  const [near = "", far = ""] = aliases.slice(index);
  // Of several columns, Django compares only the first.
  const [[ownKey, otherKey] = [hop.near, hop.far]] = joinedPairs(hop);
  const outerKey = [...before, ownKey.name].join(SEPARATOR);
  const mayLackOwner = aliases.slice(1, index + 1).some((alias) => isOuter(inner, alias));

  // An outer or a filtered join is part of the question, so the table that it hangs from has to stay.
  const keepsOwner = isOuter(inner, far) || sourceAt(inner, far).join?.filtered !== undefined;
  startFrom(inner, aliases.slice(0, keepsOwner ? index : index + 1));
  const [alias, field] = keepsOwner ? [near, ownKey] : [far, otherKey];
  const typeTest = keepsOwner ? undefined : contentTypeTest(hop, near, far);
  if (typeTest) inner.where = extend(inner.where, typeTest, "AND");

  let link = equal(column(alias, field), { kind: "outer", name: outerKey, levels: 0 });
  if (shared?.has(alias)) {
    // The same filter has joined this table, so the question is about that very row.
    const renamed = takeNextPrefix(inner, draft);
    link = equal(innerKey(renamed.get(alias) ?? alias, field.model, span), column(alias, field.model.pk));
    inner.outerAliases = new Map(inner.outerAliases).set(alias, true);
  }
  inner.where = extend(inner.where, link, "AND");

  const { clause } = bindCondition(
    { draft },
    { kind: "subquery", form: "exists", query: inner, span, keyword: condition },
  );
  if (!mayLackOwner) return { clause, demands: [] };
  const ownerless = { ...keyword(`${outerKey}${SEPARATOR}isnull`, plain(true)), span };
  const orNone = bindCondition({ draft, shared, negated: true, excluding: true, filtering: true }, ownerless);
  return { clause: extend(clause, orNone.clause, "OR"), demands: [] };
}
