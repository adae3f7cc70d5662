import type { Expr } from "../../orm/expressions/nodes";
import { columnsIn } from "../../orm/expressions/properties";
import type { HistoryEntry } from "../../orm/operation";
import { aliasOf } from "../../orm/query/aliases";
import { writtenJoins } from "../../orm/query/from";
import { queriesIn } from "../../orm/query/parts";
import type { Query } from "../../orm/query/query";
import { columnEntries, selectsRows } from "../../orm/query/selection";
import { type JoinedRef, type TableRef, wayTo } from "../../orm/query/table-ref";
import { isParentLink } from "../../orm/schema/model";
import { followsForeignKey, reverseRelationOf } from "../../orm/schema/relations";
import type { Span } from "../../values/span";
import type { ExplainedJoin } from "../answers";
import { listed } from "../report/words";
import type { Sent } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import { callsBehind, lastChanging } from "./history";

/** Whether an expression reads the join, or one that hangs from it. */
function reads(ref: TableRef, root: Expr): boolean {
  return columnsIn(root, false).some((column) => column.ref && wayTo(column.ref).includes(ref));
}

function isSelectedRelation(query: Query, ref: TableRef): boolean {
  const treeAt = ({ join }: TableRef): Query["selectRelated"] => {
    if (!join) return query.selectRelated;
    const [{ hop }, above] = [join, treeAt(join.parent)];
    if (!hop || !above || hop.toMany) return undefined;
    if (hop.forward && isParentLink(hop.via)) return above;
    if (above === true) return join.optional ? undefined : above;
    return above.children.get(join.filtered?.alias ?? (hop.forward ? hop.via : reverseRelationOf(hop.via)).name);
  };
  return selectsRows(query) && treeAt(ref) !== undefined;
}

/** `select_related`, ordering and inheritance add their joins only when the SQL is written. */
function lateCause(query: Query, ref: TableRef): "inheritance" | "related" | "ordering" {
  const hop = ref.join?.hop;
  if (hop?.forward && isParentLink(hop.via)) return "inheritance";
  return isSelectedRelation(query, ref) ? "related" : "ordering";
}

/** The argument, or else the call, that first needed a join. */
export function joinSpan(calls: readonly HistoryEntry[], query: Query, ref: TableRef): Span | undefined {
  const cause = lateCause(query, ref);
  const parts = (each: Query): readonly unknown[] =>
    cause === "related" ? [each.selectRelated] : cause === "ordering" ? each.ordering : [];
  return ref.join?.span ?? calls.find((call) => call.query.from.reached.has(ref))?.span ?? lastChanging(calls, parts);
}

function users(query: Query, ref: TableRef): string[] {
  const found = [
    ...(reads(ref, query.where) ? ["the filter"] : []),
    ...[...query.annotations].flatMap(([name, node]) => (reads(ref, node) ? `\`${name}\`` : [])),
    ...columnEntries(query).flatMap(({ name, expression }) =>
      expression && reads(ref, expression) ? `\`${name}\`` : [],
    ),
  ];
  const late = { inheritance: "the inherited fields", related: "`select_related()`", ordering: "the ordering" };
  return found.length > 0 ? [...new Set(found)] : [late[lateCause(query, ref)]];
}

function purposeOf(query: Query, ref: JoinedRef): string {
  const { hop } = ref.join;
  if (!hop) return "Joins the common table expression.";
  const field = hop.via.model.madeFor ?? hop.via;
  const way = hop.forward || hop.via.model.madeFor ? "" : " backwards";
  const multiplies = hop.toMany ? " A row may have several matches, and then comes back once for each." : "";
  return `Follows \`${field.model.name}.${field.name}\`${way} for ${listed(users(query, ref))}.${multiplies}`;
}

function reasonOf(query: Query, ref: JoinedRef): string {
  const { hop, optional, parent } = ref.join;
  const outer = query.from.outer.has(ref);
  if (!hop) return outer ? "Outer, as the code asks." : "Inner, as the code asks.";
  const isFiltered = reads(ref, query.where);
  if (!outer && !optional) return `Inner: \`${hop.via.name}\` can't be NULL, so every row has a match.`;
  if (!outer)
    return `Inner: ${isFiltered ? "the filter" : "a condition"} can't hold without a match, so rows with none are dropped.`;
  if (!optional)
    return `Outer: it hangs from the outer join of \`${aliasOf(parent, [query])}\`, whose unmatched rows an inner join would drop.`;
  const lacks = followsForeignKey(hop) ? `\`${hop.via.name}\` may be NULL` : "a row may have no match";
  return `Outer: ${lacks}, and ${isFiltered ? "the filter can hold for such a row too" : "such rows are kept"}.`;
}

/** Why each join of a statement is there, those of its subqueries too. */
export function explainedJoins(sent: Sent, file: OpenFile): ExplainedJoin[] {
  const { query: own, sql } = sent.statement;
  if (!own || !sql.includes(" JOIN ")) return [];
  const joins = queriesIn(own).flatMap((query) =>
    writtenJoins(query.from).map((ref): ExplainedJoin => {
      const [{ table }, name] = [ref, aliasOf(ref, [query])];
      const span = joinSpan(query === own ? callsBehind(sent, file) : [], query, ref);
      const purpose = purposeOf(query, ref);
      return {
        table: name === table ? table : `${table} ${name}`,
        outer: query.from.outer.has(ref),
        purpose: query === own ? purpose : `In an inner query. ${purpose}`,
        reason: reasonOf(query, ref),
        region: span && file.sourceOf(span).region(span),
      };
    }),
  );
  // A subquery is there again wherever its annotation is used.
  return [...new Map(joins.map((join) => [JSON.stringify(join), join])).values()];
}
