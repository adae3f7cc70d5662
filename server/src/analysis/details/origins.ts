import type { Expr } from "../../orm/expressions/nodes";
import { contains } from "../../orm/expressions/traverse";
import type { HistoryEntry, Statement } from "../../orm/operation";
import type { Query } from "../../orm/query/query";
import type { Sql } from "../../orm/sql/fragment";
import { Verdict } from "../../orm/sql/verdict";
import { writerFor } from "../../orm/statements/select-sql";
import { paramKey } from "../../orm/expressions/identity";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Origin } from "../answers";
import { ownExpressions, queriesIn } from "../../orm/query/parts";
import { significantTokens } from "../report/sql-tokens";
import type { Sent } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import { joinSpan } from "./joins";
import { callsBehind, lastChanging, nodesEnding } from "./history";

/** Searching takes time with the square of a statement's length, and nobody reads a longer one. */
const LONGEST_SEARCHED = 20_000;

interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly span: Span | undefined;
}

/** For each keyword that starts a clause, the parts of a query that decide the clause. */
const CLAUSES = new Map<string, (query: Query) => readonly unknown[]>([
  ["WITH", ({ ctes }) => ctes],
  ["SELECT", (query) => [query.valueNames, query.selectRelated, ...query.loading.paths]],
  ["FROM", () => []],
  ["WHERE", ({ where }) => [where.children.length]],
  ["GROUP", ({ groupBy }) => [groupBy === undefined]],
  ["HAVING", ({ where }) => [where.children.length]],
  ["ORDER", ({ ordering, reversed }) => [reversed, ...ordering]],
  ["LIMIT", ({ limit }) => [limit]],
  ["OFFSET", ({ offset }) => [offset]],
  ["FOR", ({ lock }) => [lock]],
]);

const JOIN_STARTS = new Set(["INNER", "LEFT"]);

/** Each clause outside brackets, with the call that last changed it. */
function clauses({ sql, query }: Statement, calls: readonly HistoryEntry[]): Stretch[] {
  const tokens = significantTokens(sql);
  let depth = 0;
  const starts = tokens.flatMap((token, index) => {
    depth += token === "(" ? 1 : token === ")" ? -1 : 0;
    return depth === 0 && (CLAUSES.has(token) || JOIN_STARTS.has(token)) ? index : [];
  });
  const stretches = starts.map((from, index): Stretch => {
    const to = starts[index + 1] ?? tokens.length;
    const parts = CLAUSES.get(tokens[from] ?? "");
    if (parts) return { from, to, span: lastChanging(calls, parts) };
    const alias = tokens[tokens.indexOf("ON", from) - 1]?.replaceAll('"', "") ?? "";
    return { from, to, span: query && joinSpan(calls, query, alias) };
  });
  const distinct = starts.filter((from) => tokens[from] === "SELECT" && tokens[from + 1] === "DISTINCT");
  const span = lastChanging(calls, (each) => [each.distinct, ...each.distinctOn]);
  return [...stretches, ...distinct.map((from) => ({ from: from + 1, to: from + 2, span }))];
}

/** A keyword's span covers only its name. */
function withItsValue(span: Span, file: OpenFile): Span {
  const args = nodesEnding(span, file).flatMap((node) => (node.kind === "call" ? node.args : []));
  return { ...span, end: args.find(({ name }) => name?.start === span.start)?.end ?? span.end };
}

/** An ordering stays as it was written until the SQL is. */
const isUnbound = ({ kind }: Expr): boolean =>
  kind === "name" || kind === "outer" || kind === "q" || kind === "keyword";

function keysOf({ text, params }: Sql): string[] {
  let used = 0;
  return significantTokens(text).map((token) => (token === "%s" ? `%s ${paramKey(params[used++] ?? null)}` : token));
}

function written(node: Expr, query: Query, { connection }: Sent): Sql | undefined {
  try {
    return writerFor(query, { ...connection, assume: () => undefined }).write(node);
  } catch (error) {
    if (error instanceof Verdict || error instanceof Raised || error instanceof Undecidable) return undefined;
    throw error;
  }
}

/** Writes each expression again, and finds that SQL, with the same parameters, in the statement. */
function expressions(sent: Sent): Stretch[] {
  const whole = keysOf({ text: sent.statement.sql, params: sent.statement.params });
  const queries = sent.statement.query ? queriesIn(sent.statement.query) : [];
  return queries.flatMap((query) =>
    ownExpressions(query).flatMap((node) => {
      // One column is written the same wherever it is used, so its SQL says nothing of its source.
      const isTelling = node.kind !== "column" && node.kind !== "value" && node.kind !== "where";
      const sql = isTelling && node.span && !contains(node, isUnbound) ? written(node, query, sent) : undefined;
      const part = sql ? keysOf(sql) : [];
      const matchesAt = (from: number): boolean => part.length > 1 && part.every((key, at) => whole[from + at] === key);
      return whole.flatMap((_, from) => (matchesAt(from) ? { from, to: from + part.length, span: node.span } : []));
    }),
  );
}

/** The Python that caused each part of a statement. */
export function originsOf(sent: Sent, file: OpenFile): Origin[] {
  const { sql, kind } = sent.statement;
  if (sql.length > LONGEST_SEARCHED || kind === "raw") return [];
  return [...clauses(sent.statement, callsBehind(sent, file)), ...expressions(sent)]
    .flatMap(({ from, to, span }) =>
      span ? { from, to, region: file.sourceOf(span).region(withItsValue(span, file)) } : [],
    )
    .sort((a, b) => b.to - b.from - (a.to - a.from));
}
