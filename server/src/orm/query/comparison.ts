import { blaming, Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { column, extend, plain, where } from "../expressions/build";
import type { Column, Columns, Expr, Keyword, Lookup, Operand, Where } from "../expressions/nodes";
import { mapOperand } from "../expressions/traverse";
import { isKey, KEY } from "../functions/json";
import { guardIfNone, preparedForNone } from "../lookups/late-none";
import { prepare } from "../lookups/sides";
import { partsOf } from "../schema/field";
import type { Model } from "../schema/model";
import { relatedModel } from "../schema/relations";
import { bindIn } from "./bind";
import type { Condition, Position } from "./conditions";
import { excludeAcrossMany } from "./exclusion";
import { joinRoute, land, type Landing } from "./joins";
import { isNullable } from "./nullable";
import { annotationAtStart, findRoute, type Route, SEPARATOR } from "./paths";
import type { Draft } from "./query";
import { applyTransforms, refuseJoin } from "./references";
import { refuseOtherModels } from "./related-objects";
import { isOuter, useRoot } from "./sources";

/** Applies the names that end a filter's path. The last is a lookup, or a transform that `exact` follows. */
export function compare(
  draft: Draft,
  subject: Expr,
  names: readonly string[],
  right: Operand,
  span?: Span,
  related?: Model,
): Lookup {
  const { lookups, settings } = draft.model.schema;
  const expected = { span, related, lookups: true };
  const last = names.at(-1) ?? "exact";
  const left = applyTransforms(draft, subject, names.slice(0, -1), expected);
  const definition = lookups.lookup(left, last);
  if (!definition) {
    const transformed = applyTransforms(draft, left, [last], left === subject ? expected : { span, lookups: true });
    return compare(draft, transformed, [], right, span);
  }
  const lookup = blaming(right.span, () => prepare({ kind: "lookup", definition, left, right, span }, settings));
  const isBlank = last === "exact" && lookup.right.kind === "plain" && lookup.right.value === "";
  if (isBlank && settings.blankIsNull?.()) return compare(draft, left, ["isnull"], plain(true), span);
  if (lookup.right.kind !== "plain" || lookup.right.value !== null || definition.takesNone) return lookup;
  if (last === "iexact" && isKey(left) && settings.release.hasJsonNull) {
    return compare(draft, { ...left, definition: KEY, output: undefined }, [], right, span);
  }
  if (last === "exact" || last === "iexact") return compare(draft, left, ["isnull"], plain(true), span);
  throw new Raised(
    "ValueError",
    `\`${last}\` can't compare with None. To find NULL, use \`isnull=True\`.`,
    right.span ?? span,
  );
}

function comparedColumn(route: Route, { alias, field }: Landing): Column | Columns {
  const found = { ...column(alias, field), span: route.span };
  const { relation } = route;
  if (relation?.via.relation?.kind === "genericRelation") {
    // Django converts the value as a key of the model that a GenericRelation is followed from.
    const target = (relation.forward ? relation.via.model : relatedModel(relation.via)).pk;
    return { ...found, related: { ...relation, target }, output: target };
  }
  if (relation) return { ...found, related: relation };
  const isPlain = field === route.field && alias === field.model.table;
  return isPlain || found.kind === "columns" ? found : { ...found, output: route.field };
}

const listsNone = ({ definition, right }: Lookup): boolean =>
  definition.name === "in" &&
  right.kind === "items" &&
  right.items.some((item) => item.kind === "plain" && item.value === null);

/** NOT of an unknown is unknown. Further tests make a negated comparison keep the rows in which a side is NULL. */
function guardedAgainstNull(draft: Draft, lookup: Lookup, route: Route, landing: Landing, right: Operand): Where {
  const isNull = (side: Expr, wanted: boolean): Lookup => compare(draft, side, ["isnull"], plain(wanted), route.span);
  let clause = where([lookup]);
  const [field = landing.field] = landing.field.isForRelation ? partsOf(landing.field) : [];
  if (isNullable(field) || isOuter(draft, landing.alias)) {
    const matchesNull = draft.model.release.excludesListedNull === true && listsNone(lookup);
    const left = comparedColumn(
      { ...route, relation: undefined, ...(field !== landing.field && { field }) },
      { ...landing, field },
    );
    const ifNone = guardIfNone(lookup, draft.model.release);
    clause = extend(clause, { ...isNull(left, matchesNull), ifNone }, matchesNull ? "OR" : "AND");
  }
  return right.kind === "column" && isNullable(right.field) ? extend(clause, isNull(right, false), "AND") : clause;
}

function bindOperand(position: Position, operand: Operand): { right: Operand; used: string[] } {
  if (operand.kind === "plain" || operand.kind === "instance") return { right: operand, used: [] };
  const before = new Map(position.draft.sources);
  const right = mapOperand(operand, (node) => bindIn(position, node));
  const used = [...position.draft.sources].filter(([alias, { uses }]) => uses > (before.get(alias)?.uses ?? 0));
  return { right, used: used.map(([alias]) => alias) };
}

function compareAnnotation(position: Position, name: string, rest: readonly string[], keyword: Keyword): Condition {
  const { draft, summary } = position;
  const source = draft.annotations.get(name) as Expr;
  const subject: Expr = summary ? { kind: "selected", name, source } : source;
  const lookup = compare(draft, subject, rest, bindOperand(position, keyword.operand).right, keyword.span);
  return { clause: where([{ ...preparedForNone(lookup, false), keyword }]), demands: [] };
}

/** Binds `path=operand`. */
export function compareKeyword(position: Position, keyword: Keyword): Condition {
  const { draft, shared } = position;
  const { path, span } = keyword;
  const names = path.split(SEPARATOR);
  const annotation = annotationAtStart(draft, names);
  if (annotation) return compareAnnotation(position, annotation.name, annotation.rest, keyword);

  const route = findRoute(draft, names, span);
  if (position.joins === false && route.names.length > 1) refuseJoin(path, span);
  const { right, used } = bindOperand(position, keyword.operand);
  const root = useRoot(draft);
  if (position.excluding && route.legs.some(({ hop }) => hop.toMany))
    return excludeAcrossMany(position, keyword, route);

  const joined = joinRoute(draft, route, shared, root);
  if (route.relation) refuseOtherModels(route.relation, right);
  const landing = land(draft, route, joined);
  for (const alias of landing.aliases) shared?.add(alias);
  const subject = comparedColumn(route, landing);
  const compared = compare(draft, subject, route.rest, right, span, route.relation?.to);
  const lookup = {
    ...preparedForNone(
      compared,
      route.legs.some(({ hop }) => hop.toMany),
    ),
    keyword,
  };

  const given = lookup.right.kind === "plain" ? lookup.right.value : undefined;
  const demands = [...used, ...joined];
  if (lookup.definition.name === "isnull") {
    const findsMissing = (given !== false) !== (position.negated ?? false);
    return { clause: where([lookup]), demands: findsMissing ? [] : demands };
  }
  if (!position.negated || given === null) return { clause: where([lookup]), demands };
  return { clause: guardedAgainstNull(draft, lookup, route, landing, right), demands: [] };
}
