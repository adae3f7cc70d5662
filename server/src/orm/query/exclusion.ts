// Under NOT, a keyword that crosses a to-many relation asks whether any related row meets it. Its route is cut at that relation:
// the far half becomes an EXISTS, and the near half, which the outer query has, supplies the row that it is asked about.
import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { column, extend, keyword, plain, where } from "../expressions/build";
import type { Expr, Keyword, Lookup, Operand } from "../expressions/nodes";
import { columnsIn } from "../expressions/properties";
import { EXACT } from "../lookups/comparisons";
import { type Field, partsOf } from "../schema/field";
import { isA } from "../schema/field-kinds";
import type { Model } from "../schema/model";
import { joinedPairs } from "../schema/relations";
import { aliasOf } from "./aliases";
import { contentTypeTest } from "./content-type";
import { writtenRefs } from "./from";
import { instantiate } from "./instantiation";
import { narrowed } from "./join-types";
import { reach } from "./joins";
import { type FieldKeyword, fieldKeyword, testExpression, testField } from "./keywords";
import { nullRejection } from "./null-rejection";
import { type Leg, type Route, SEPARATOR } from "./paths";
import { opaque, type Test } from "./predicate";
import { draftOf, newQuery, type Query } from "./query";
import type { Position } from "./scope";
import { selecting } from "./selection";
import { type TableRef, wayTo } from "./table-ref";

/** The rows that meet the keyword, as a query of their own. */
interface Matches {
  readonly query: Query;
  /** The tables of its route, in the order of the FROM clause. */
  readonly way: readonly TableRef[];
  /** Those that the operand or the condition of a join reads, wherever the route is cut. */
  readonly alsoRead: readonly TableRef[];
}

/** A bare F goes on meaning the outer row. */
function seenFromInside(operand: Operand): Operand {
  if (operand.kind === "outer") return { ...operand, levels: operand.levels + 1 };
  return operand.kind === "name" ? { kind: "outer", name: operand.name, levels: 1, span: operand.span } : operand;
}

function matchesOf({ binder, draft: host }: Position, given: Keyword): Matches {
  const draft = draftOf({
    ...newQuery(host.model),
    filteredRelations: host.filteredRelations,
    selection: selecting([]),
  });
  const position: Position = { binder, draft, shared: new Set(), purpose: "filter" };
  const inside = fieldKeyword(position, { ...given, operand: seenFromInside(given.operand) });
  const test = testField(position, inside);
  const from = narrowed(draft.from, nullRejection(test));
  const inConditions = [...from.conditions.values()].flatMap((condition) => columnsIn(condition, true));
  return {
    query: { ...draft, from, where: extend(where([]), test.clause, "AND") },
    way: from.refs.filter((ref) => test.landing.passed.includes(ref)),
    alsoRead: [...inside.operandRefs, ...inConditions.flatMap(({ ref }) => (ref ? wayTo(ref) : []))],
  };
}

/** Where the two halves meet. */
interface Cut {
  /** The tables that the outer query supplies. */
  readonly supplied: readonly TableRef[];
  /** The column of the subquery that names the outer row, and the path of its value in the outer query. */
  readonly ref: TableRef;
  readonly field: Field;
  readonly outerPath: string;
  /** What the join that was cut asked besides the key. */
  readonly typeTest?: Lookup;
  /** The outer row may lack the table that the relation starts from. */
  readonly mayLackOwner: boolean;
}

function cutOf({ legs }: Route, { query: { from }, way }: Matches): Cut {
  const firstMany = legs.findIndex(({ hop }) => hop.toMany);
  const { hop, before } = legs[firstMany] as Leg;
  const passed = legs.slice(0, firstMany);
  // Beyond a filtered relation, Django doesn't count the joins that lead to it, and so cuts the route too early.
  const at = firstMany - (passed.some((leg) => leg.filtered) ? passed.filter((leg) => leg.isLeadIn).length : 0);
  const [near = from.root, far = near] = way.slice(at);
  // Of several columns, Django compares only the first.
  const [[nearKey, farKey] = [hop.near, hop.far]] = joinedPairs(hop);
  const outerPath = [...before, nearKey.name].join(SEPARATOR);
  const mayLackOwner = way.slice(0, at + 1).some((ref) => from.outer.has(ref));
  // An outer or a filtered join is part of the question, so the table that it hangs from stays inside.
  if (from.outer.has(far) || far.join?.filtered)
    return { supplied: way.slice(0, at), ref: near, field: nearKey, outerPath, mayLackOwner };
  const typeTest = contentTypeTest(hop, near, far);
  return { supplied: way.slice(0, at + 1), ref: far, field: farKey, outerPath, typeTest, mayLackOwner };
}

function farHalf({ query, alsoRead }: Matches, { supplied, typeTest }: Cut): Query {
  const { from } = query;
  const reached = new Set([...from.reached].filter((ref) => !supplied.includes(ref) || alsoRead.includes(ref)));
  return { ...query, from: { ...from, reached }, where: typeTest ? extend(query.where, typeTest, "AND") : query.where };
}

const equal = (left: Expr, right: Expr): Lookup => ({ kind: "lookup", definition: EXACT, left, right, prepared: true });

/** Django gives a composite key no type here, and when it needs one, can't find it among parts of several types. */
function innerKey(ref: TableRef, { pk, name }: Model, span: Span | undefined): Expr {
  const key = column(ref, pk);
  const [first, ...others] = partsOf(pk);
  if (key.kind !== "columns" || others.every(({ kind }) => isA(first, kind))) return key;
  const message = `Django can't negate this in a subquery whose filter has joined ${name} already, as its primary key is composite. Write it with ~Exists().`;
  return { ...key, faultWhenMoved: new Raised("FieldError", message, span) };
}

export function asExistence(position: Position, { keyword: given, route }: FieldKeyword): Test {
  const { binder, draft, shared = [] } = position;
  const { span } = given;
  reach(position, [draft.from.root]);
  const matches = matchesOf(position, given);
  const cut = cutOf(route, matches);
  const half = farHalf(matches, cut);
  const { query, copyOf } = instantiate(half, draft, writtenRefs(half.from)[0]);

  // Where the same filter has joined the table, the question is about that very row. Django tells that by the name.
  const name = aliasOf(cut.ref, [half]);
  const joined = [...shared].find((ref) => aliasOf(ref, [draft]) === name);
  const link = joined
    ? equal(innerKey(copyOf(cut.ref), cut.field.model, span), column(joined, cut.field.model.pk))
    : equal(column(copyOf(cut.ref), cut.field), { kind: "outer", name: cut.outerPath, levels: 0 });
  const linked = { ...query, where: extend(query.where, link, "AND") };
  const exists = testExpression(
    { binder, draft },
    { kind: "subquery", form: "exists", query: linked, span, keyword: given },
  );
  if (!cut.mayLackOwner) return exists;

  const ownerless = { ...keyword(`${cut.outerPath}${SEPARATOR}isnull`, plain(true)), span };
  return opaque(extend(exists.clause, testField(position, fieldKeyword(position, ownerless)).clause, "OR"));
}
