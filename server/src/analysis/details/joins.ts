import type { Expr } from "../../orm/expressions/nodes";
import { contains } from "../../orm/expressions/traverse";
import type { HistoryEntry } from "../../orm/operation";
import { queriesIn } from "../../orm/query/parts";
import type { Join, Query } from "../../orm/query/query";
import { isParentLink } from "../../orm/schema/model";
import { followsForeignKey, reverseRelationOf } from "../../orm/schema/relations";
import type { Span } from "../../values/span";
import type { ExplainedJoin } from "../answers";
import { listed } from "../report/words";
import type { Sent } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import { callsBehind, lastChanging } from "./history";

const isUsed = (query: Query, alias: string): boolean => (query.sources.get(alias)?.uses ?? 0) > 0;

/** Whether an expression reads the join, or one that hangs from it. */
function reads(query: Query, alias: string, root: Expr): boolean {
  const leadsTo = (other: string | undefined): boolean =>
    other !== undefined && (other === alias || leadsTo(query.sources.get(other)?.join?.parent));
  return contains(root, (node) => (node.kind === "column" || node.kind === "columns") && leadsTo(node.alias));
}

function isSelectedRelation(query: Query, alias: string): boolean {
  const treeAt = (at: string): Query["selectRelated"] => {
    const join = query.sources.get(at)?.join;
    if (!join) return query.selectRelated;
    const [{ hop }, above] = [join, treeAt(join.parent)];
    if (!hop || !above || hop.toMany) return undefined;
    if (hop.forward && isParentLink(hop.via)) return above;
    if (above === true) return join.optional ? undefined : above;
    return above.children.get(join.filtered?.alias ?? (hop.forward ? hop.via : reverseRelationOf(hop.via)).name);
  };
  return query.wholeRows && treeAt(alias) !== undefined;
}

/** `select_related`, ordering and inheritance add their joins only when the SQL is written. */
function lateCause(query: Query, alias: string): "inheritance" | "related" | "ordering" {
  const hop = query.sources.get(alias)?.join?.hop;
  if (hop?.forward && isParentLink(hop.via)) return "inheritance";
  return isSelectedRelation(query, alias) ? "related" : "ordering";
}

/** The argument, or else the call, that first needed a join. */
export function joinSpan(calls: readonly HistoryEntry[], query: Query, alias: string): Span | undefined {
  const cause = lateCause(query, alias);
  const parts = (each: Query): readonly unknown[] =>
    cause === "related" ? [each.selectRelated] : cause === "ordering" ? each.ordering : [];
  return (
    query.sources.get(alias)?.join?.span ??
    calls.find((call) => isUsed(call.query, alias))?.span ??
    lastChanging(calls, parts)
  );
}

function users(query: Query, alias: string): string[] {
  const found = [
    ...(reads(query, alias, query.where) ? ["the filter"] : []),
    ...[...query.annotations].flatMap(([name, node]) => (reads(query, alias, node) ? `\`${name}\`` : [])),
    ...query.columns.flatMap((node, index) =>
      reads(query, alias, node) ? `\`${query.columnPaths[index] ?? "values()"}\`` : [],
    ),
  ];
  const late = { inheritance: "the inherited fields", related: "`select_related()`", ordering: "the ordering" };
  return found.length > 0 ? [...new Set(found)] : [late[lateCause(query, alias)]];
}

function purposeOf(query: Query, alias: string, join: Join): string {
  const { hop } = join;
  if (!hop) return "Joins the common table expression.";
  const field = hop.via.model.madeFor ?? hop.via;
  const way = hop.forward || hop.via.model.madeFor ? "" : " backwards";
  const multiplies = hop.toMany ? " A row may have several matches, and then comes back once for each." : "";
  return `Follows \`${field.model.name}.${field.name}\`${way} for ${listed(users(query, alias))}.${multiplies}`;
}

function reasonOf(query: Query, alias: string, { hop, outer, optional, parent }: Join): string {
  if (!hop) return outer ? "Outer, as the code asks." : "Inner, as the code asks.";
  const isFiltered = reads(query, alias, query.where);
  if (!outer && !optional) return `Inner: \`${hop.via.name}\` can't be NULL, so every row has a match.`;
  if (!outer)
    return `Inner: ${isFiltered ? "the filter" : "a condition"} can't hold without a match, so rows with none are dropped.`;
  if (!optional)
    return `Outer: it hangs from the outer join of \`${parent}\`, whose unmatched rows an inner join would drop.`;
  const lacks = followsForeignKey(hop) ? `\`${hop.via.name}\` may be NULL` : "a row may have no match";
  return `Outer: ${lacks}, and ${isFiltered ? "the filter can hold for such a row too" : "such rows are kept"}.`;
}

/** Why each join of a statement is there, those of its subqueries too. */
export function explainedJoins(sent: Sent, file: OpenFile): ExplainedJoin[] {
  const { query: own, sql } = sent.statement;
  if (!own || !sql.includes(" JOIN ")) return [];
  const joins = queriesIn(own).flatMap((query) =>
    [...query.sources].flatMap(([alias, { table, join }]): ExplainedJoin[] => {
      if (!join || !isUsed(query, alias)) return [];
      const span = joinSpan(query === own ? callsBehind(sent, file) : [], query, alias);
      const purpose = purposeOf(query, alias, join);
      return [
        {
          table: alias === table ? table : `${table} ${alias}`,
          outer: join.outer,
          purpose: query === own ? purpose : `In an inner query. ${purpose}`,
          reason: reasonOf(query, alias, join),
          region: span && file.sourceOf(span).region(span),
        },
      ];
    }),
  );
  // A subquery is there again wherever its annotation is used.
  return [...new Map(joins.map((join) => [JSON.stringify(join), join])).values()];
}
