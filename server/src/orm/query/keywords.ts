import { extended } from "../../values/extended";
import { column, extend, plain, where } from "../expressions/build";
import type { Column, Columns, Expr, Keyword, Lookup, Operand, Where } from "../expressions/nodes";
import { mapOperand } from "../expressions/traverse";
import { guardIfNone, preparedForNone } from "../lookups/late-none";
import { partsOf } from "../schema/field";
import { relatedModel } from "../schema/relations";
import { aliasOf } from "./aliases";
import { compare } from "./comparison";
import { land, type Landing } from "./joins";
import { isNullable } from "./nullable";
import { findRoute, type Route, SEPARATOR } from "./paths";
import { opaque, type Test } from "./predicate";
import type { Query } from "./query";
import { refuseJoin } from "./references";
import { refuseOtherModels } from "./related-objects";
import type { Position, Scope } from "./scope";
import type { TableRef } from "./table-ref";

/** `path=operand` with its operand bound and its path found, but not yet joined. */
export interface FieldKeyword {
  readonly keyword: Keyword;
  readonly route: Route;
  readonly right: Operand;
  /** The tables that the operand names. One that it reads through an annotation isn't among them. */
  readonly operandRefs: readonly TableRef[];
}

const bindOperand = (scope: Scope, operand: Operand): Operand =>
  mapOperand(operand, (node) => scope.binder.expression(scope, node));

export function fieldKeyword(scope: Scope, keyword: Keyword): FieldKeyword {
  const { path, span, operand } = keyword;
  const route = findRoute(scope.draft, path.split(SEPARATOR), span);
  if (scope.joins === false && route.names.length > 1) refuseJoin(path, span);
  if (operand.kind === "plain") return { keyword, route, right: operand, operandRefs: [] };
  const reads: TableRef[] = [];
  const right = bindOperand(extended(scope, { reads }), operand);
  const operandRefs = [...new Set(reads)];
  scope.reads?.push(...operandRefs);
  return { keyword, route, right, operandRefs };
}

/** `name__lookup=operand`, where the name is an annotation's. */
export function testAnnotation(scope: Scope, keyword: Keyword, name: string, rest: readonly string[]): Test {
  const { draft, summary } = scope;
  const source = draft.annotations.get(name) as Expr;
  const subject: Expr = summary ? { kind: "selected", name, source } : source;
  const lookup = compare(draft, subject, rest, bindOperand(scope, keyword.operand), keyword.span);
  return opaque(where([{ ...preparedForNone(lookup, false), keyword }]));
}

function comparedColumn(query: Query, route: Route, { ref, field }: Landing): Column | Columns {
  const { relation, span } = route;
  const found = Object.assign(column(ref, field), { span });
  if (relation?.via.relation?.kind === "genericRelation") {
    // Django converts the value as a key of the model that a GenericRelation is followed from.
    const target = (relation.forward ? relation.via.model : relatedModel(relation.via)).pk;
    return Object.assign(found, { related: { ...relation, target }, output: target });
  }
  if (relation) return Object.assign(found, { related: relation });
  const isPlain = field === route.field && aliasOf(ref, [query]) === field.model.table;
  return isPlain || found.kind === "columns" ? found : Object.assign(found, { output: route.field });
}

const listsNone = ({ definition, right }: Lookup): boolean =>
  definition.name === "in" &&
  right.kind === "items" &&
  right.items.some((item) => item.kind === "plain" && item.value === null);

/** NOT of an unknown is unknown. Further tests make a negated comparison keep the rows in which a side is NULL. */
function guardedAgainstNull(query: Query, lookup: Lookup, { route, right }: FieldKeyword, landing: Landing): Where {
  const isNull = (side: Expr, wanted: boolean): Lookup => compare(query, side, ["isnull"], plain(wanted), route.span);
  let clause = where([lookup]);
  const [field = landing.field] = landing.field.isForRelation ? partsOf(landing.field) : [];
  if (isNullable(field) || query.from.outer.has(landing.ref)) {
    const matchesNull = query.model.release.excludesListedNull === true && listsNone(lookup);
    const toField = { ...route, relation: undefined, ...(field !== landing.field && { field }) };
    const left = comparedColumn(query, toField, { ...landing, field });
    const ifNone = guardIfNone(lookup, query.model.release);
    clause = extend(clause, { ...isNull(left, matchesNull), ifNone }, matchesNull ? "OR" : "AND");
  }
  return right.kind === "column" && isNullable(right.field) ? extend(clause, isNull(right, false), "AND") : clause;
}

/** Joins along the path, and compares what is at its end. */
export function testField(position: Position, given: FieldKeyword): Test & { readonly landing: Landing } {
  const { draft } = position;
  const { keyword, route, right, operandRefs } = given;
  const landing = land(position, route);
  if (route.relation) refuseOtherModels(route.relation, right);
  const subject = comparedColumn(draft, route, landing);
  const compared = compare(draft, subject, route.rest, right, keyword.span, route.relation?.to);
  const crossesMany = route.legs.some(({ hop }) => hop.toMany);
  const lookup = Object.assign({}, preparedForNone(compared, crossesMany), { keyword });

  const refs = [...operandRefs, ...landing.passed];
  const test = (whenMissing: boolean | null, clause = where([lookup])): Test & { readonly landing: Landing } => ({
    kind: "test",
    clause,
    refs,
    landing,
    whenMissing,
  });
  const value = lookup.right.kind === "plain" ? lookup.right.value : undefined;
  if (lookup.definition.name === "isnull") return test(value !== false);
  // None gets this far only where it stands for JSON's null, which Django doesn't guard.
  if (!position.negated || value === null) return test(null);
  return test(false, guardedAgainstNull(draft, lookup, given, landing));
}

/** A true-or-false expression that stands as a condition. */
export function testExpression(scope: Scope, node: Expr): Test {
  const bound = scope.binder.expression(scope, node);
  const lookup = bound.kind === "lookup" ? bound : compare(scope.draft, bound, ["exact"], plain(true), node.span);
  return opaque(where([lookup]));
}
