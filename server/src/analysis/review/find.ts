import { type IndexedFile, type IndexedQuery, type IndexedStatement, isTestFile } from "./queries/entries";
import type { QueryIndex } from "./queries/query-index";
import { agreement, likenessTo, tablesOf, verbOf } from "./sql/compare";
import { type Shape, shapeOf } from "./sql/shape";
import type { FoundQuery } from "./types";

/** Less alike than this, two statements have little in common but a table. */
const LEAST_LIKENESS = 0.6;
const MATCHES: readonly FoundQuery["match"][] = ["exact", "start", "values", "similar"];

/** One reason to think that a line sends the statement. */
interface Lead extends Pick<FoundQuery, "match" | "role" | "sql"> {
  readonly file: string;
  readonly query: IndexedQuery;
  readonly score: number;
}

/** How each role counts against a line. A line that sends is the one that a stack would show. */
const DOUBTS: Readonly<Record<FoundQuery["role"], number>> = { sends: 0, builds: 0.04, "hands on": 0.05, calls: 0.08 };
const TEST_DOUBT = 0.2;

function roleOf({ form, use }: IndexedQuery, { origin }: IndexedStatement): FoundQuery["role"] {
  if (origin) return "calls";
  if (use !== "sent") return form === "query" ? "builds" : "hands on";
  return "sends";
}

function textOf(value: string | number | boolean | null | undefined): string | undefined {
  return value === null || value === undefined ? undefined : String(typeof value === "boolean" ? Number(value) : value);
}

class Search {
  private readonly verb: string | undefined;
  private readonly table: string;
  private readonly likeness: (other: Shape) => number;
  private readonly compared = new Map<string, { readonly agrees: boolean; readonly likeness: number } | undefined>();
  private readonly leads = new Map<IndexedQuery, Lead[]>();

  constructor(
    private readonly index: QueryIndex,
    private readonly logged: Shape,
  ) {
    this.verb = verbOf(logged);
    this.likeness = likenessTo(logged);
    this.table = tablesOf(logged)[0] ?? "";
  }

  run(): Lead[] {
    for (const [file, entry] of this.index.entries) {
      const close = entry.sql.map((sql) => this.compare(sql));
      if (!close.some(Boolean)) continue;
      for (const query of entry.queries) {
        for (const statement of query.statements)
          if (close[statement.sql]) this.consider(file, entry, query, statement);
      }
    }
    const best = Array.from(this.leads.values(), (leads) => {
      const [first] = leads.sort((a, b) => b.score - a.score) as [Lead];
      // A line that many others lead to is likelier to be the one.
      const support = leads.filter(({ match }) => match === first.match).length;
      return { ...first, score: first.score + 0.01 * (1 - 1 / support) };
    });
    return best.sort((a, b) => MATCHES.indexOf(a.match) - MATCHES.indexOf(b.match) || b.score - a.score);
  }

  /** Undefined where it is far from the logged statement. */
  private compare(sql: string): { readonly agrees: boolean; readonly likeness: number } | undefined {
    if (this.compared.has(sql)) return this.compared.get(sql);
    const shape = sql.toLowerCase().includes(this.table) ? shapeOf(sql) : undefined;
    let result;
    if (shape && verbOf(shape) === this.verb) {
      const agrees = agreement(this.logged, shape) !== undefined;
      const likeness = agrees ? 1 : tablesOf(shape)[0] === this.table ? this.likeness(shape) : 0;
      result = likeness >= LEAST_LIKENESS ? { agrees, likeness } : undefined;
    }
    this.compared.set(sql, result);
    return result;
  }

  private consider(file: string, entry: IndexedFile, query: IndexedQuery, statement: IndexedStatement): void {
    const { values, origin, fallback } = statement;
    const sql = entry.sql[statement.sql] ?? "";
    const { agrees, likeness = 0 } = this.compare(sql) ?? {};
    const agreed = agrees
      ? agreement(
          this.logged,
          shapeOf(sql, (_, number) => textOf(values?.[number])),
        )
      : undefined;
    const { equal = 0, different = 0 } = agreed ?? {};
    const match = !agreed ? "similar" : different > 0 ? "values" : agreed.extent === "whole" ? "exact" : "start";
    const evidence = likeness + 0.02 * (1 - 1 / (1 + equal)) - 0.02 * different - (fallback === "rare" ? 0.03 : 0);
    const add = (at: string, site: IndexedQuery, role: FoundQuery["role"]): void => {
      const doubt =
        DOUBTS[role] + (isTestFile(this.index.root, at) ? TEST_DOUBT : 0) + (site.form === "call" ? 0.02 : 0);
      const leads = this.leads.get(site) ?? [];
      this.leads.set(site, leads);
      leads.push({
        file: at,
        query: site,
        match,
        role,
        sql,
        score: evidence - doubt - (agreed ? 0 : 1) - (different > 0 ? 0.5 : 0),
      });
    };
    add(file, query, roleOf(query, statement));
    const line = origin && this.index.lineOf(origin);
    const sender =
      origin &&
      this.index.entries.get(origin[0])?.queries.find((each) => each.line === line && each.form !== "variable");
    if (origin && sender) add(origin[0], sender, "sends");
  }
}

/** The lines that can send a statement, the likeliest first. */
export function findIn(index: QueryIndex, logged: Shape, limit: number): { matches: FoundQuery[]; total: number } {
  const lines = new Set<string>();
  const leads = new Search(index, logged)
    .run()
    .filter(({ file, query }) => lines.size < lines.add(`${query.line} ${file}`).size);
  const matches = leads.slice(0, limit).map(({ file, query, match, role, sql }) => ({
    ...index.placeOf(file, query),
    column: query.column,
    exact: match === "exact",
    match,
    role,
    sql,
    assumed: query.isAssumed === true,
  }));
  return { matches, total: leads.length };
}
