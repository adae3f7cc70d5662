import { blaming, Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { call } from "../expressions/build";
import type { Expr } from "../expressions/nodes";
import { hasAggregate } from "../expressions/properties";
import { requireType } from "../expressions/types";
import { COUNT } from "../functions/aggregates";
import { whenEmpty } from "../functions/empty";
import type { Statement, Steps } from "../operation";
import type { Param } from "../placeholder";
import { bind } from "../query/bind";
import { checkAlias } from "../query/naming";
import { type Draft, draftOf, newQuery, type Query } from "../query/query";
import { annotationEntry, keeping, withEntries } from "../query/selection";
import { type Named, nameOf } from "../query/steps/annotating";
import { joined, sql } from "../sql/fragment";
import { resultColumn } from "./columns";
import { selectStatement, unlessEmpty } from "./select";
import { writerFor, writeSelect } from "./select-sql";
import { inlined, planTotals, type Totals } from "./totals";

function byName(items: readonly Named[]): Map<string, Named> {
  const keywordsFirst = items.toSorted((a, b) => Number(a.name === undefined) - Number(b.name === undefined));
  return new Map(keywordsFirst.map((item) => [nameOf(item), item]));
}

/** The keys of the result of `aggregate()`, in order. */
export const aggregateNames = (items: readonly Named[]): string[] => [...byName(items).keys()];

function bindTotal(draft: Draft, name: string, { expression, span }: Named): Expr {
  checkAlias(name, span);
  const bound =
    expression.kind !== "filteredRelation" && blaming(span, () => bind(draft, expression, { summary: true }));
  if (bound && hasAggregate(bound)) return bound;
  const message = `\`${name}\` holds no aggregate, such as Sum or Count, so it has no one value for all rows.`;
  throw new Raised("TypeError", message, span);
}

/** Gives the query with the joins that the totals need. A total's name hides an annotation's from there on. */
function bindTotals(query: Query, items: readonly Named[]): { rows: Query; totals: Totals } {
  const draft = draftOf(query);
  const totals = new Map<string, Expr>();
  for (const [name, item] of byName(items)) {
    totals.set(name, inlined(bindTotal(draft, name, item), totals));
    draft.annotations = new Map([...query.annotations, ...totals]);
    draft.selection = withEntries(draft.selection, [annotationEntry(name)]);
  }
  const annotations = new Map([...query.annotations].filter(([name]) => !totals.has(name)));
  const selection = keeping(query.selection, (entry) => entry.kind !== "annotation" || annotations.has(entry.name));
  return { rows: { ...draft, annotations, selection }, totals };
}

function totalsStatement(query: Query, totals: Totals, connection: Connection): Statement | undefined {
  // Where each total is known for no rows, a query that can match nothing isn't sent.
  const keepsEmpty = [...totals.values()].some((node) => whenEmpty(node) === undefined);
  const plan = planTotals(query, totals);
  if ("query" in plan) return selectStatement(plan.query, connection, { keepsEmpty });
  return unlessEmpty(() => {
    const writer = writerFor(newQuery(query.model), connection, [plan.rows]);
    const list = [...plan.totals.values()].map((node) => writer.write(node));
    for (const node of plan.totals.values()) requireType(node);
    const rows = writeSelect(plan.rows, connection, { numbered: true, keepsEmpty });
    const written = sql`SELECT ${joined(list)} FROM (${rows.sql}) subquery`;
    const columns = [...totals].map(([name, node]) => resultColumn(name, node, connection));
    return { kind: "select" as const, sql: written.text, params: written.params, written, columns, query: rows.query };
  });
}

function* totalsOf(query: Query, items: readonly Named[], connection: Connection): Steps<Map<string, Param>> {
  const { rows, totals } = bindTotals(query, items);
  const statement = totals.size > 0 ? totalsStatement(rows, totals, connection) : undefined;
  const row = statement && (yield { ...statement, rowsRead: 1 }).rows[0];
  return new Map([...totals].map(([name, node], index) => [name, (row ? row[index] : whenEmpty(node)) ?? null]));
}

export function* aggregateSteps(
  query: Query,
  items: readonly Named[],
  connection: Connection,
): Steps<Map<string, Param>> {
  if (query.distinctOn.length === 0) return yield* totalsOf(query, items, connection);
  throw new Raised(
    "NotImplementedError",
    "aggregate() can't follow distinct() with fields. Filter by its keys in a subquery instead.",
  );
}

export function* countSteps(query: Query, connection: Connection): Steps<Param> {
  const name = "__count";
  return (yield* totalsOf(query, [{ name, expression: call(COUNT, [{ kind: "star" }]) }], connection)).get(name) ?? 0n;
}
