import { type IndexedQuery, type IndexedStatement, isTestFile } from "./queries/entries";
import type { QueryIndex } from "./queries/query-index";
import { agreement, likenessTo, type Slack, tablesOf, verbOf } from "./sql/compare";
import { type Shape, shapeOf } from "./sql/shape";
import type { FoundQuery } from "./types";

/** Less alike than this, two statements have little in common but a table. */
const LEAST_LIKENESS = 0.6;
const LIKENESS_OF_START = 0.8;
const MATCHES: readonly FoundQuery["match"][] = ["exact", "start", "values", "similar"];

/** One reason to think that a line sends the statement. */
interface Lead extends Pick<FoundQuery, "match" | "role" | "sql"> {
  readonly file: string;
  readonly query: IndexedQuery;
  readonly score: number;
}

/** How each role counts against a line. A line that sends is the one that a stack would show. */
const DOUBTS: Readonly<Record<FoundQuery["role"], number>> = { sends: 0, builds: 0.04, "hands on": 0.05, calls: 0.08 };
/** What else does. Each is small beside a difference in the SQL, but for the first. */
const DOUBT = { test: 0.2, otherValue: 0.02, rare: 0.03, possible: 0.02, among: 0.01, support: 0.005 };
/** Other code may narrow, count or slice a lazy queryset, and an open query has parts that we don't know. */
const LAZY: Slack = { missing: 0.6, extraColumns: 0.6 };
const OPEN: Slack = { missing: 0.25, extraColumns: 0.25 };

function roleOf({ form, use, isQueryset }: IndexedQuery, { origin }: IndexedStatement): FoundQuery["role"] {
  if (origin) return "calls";
  if (use === "sent" || use === "possible") return form === "call" && !isQueryset ? "calls" : "sends";
  return form === "query" ? "builds" : "hands on";
}

function textOf(value: string | number | boolean | null | undefined): string | undefined {
  return value === null || value === undefined ? undefined : String(typeof value === "boolean" ? Number(value) : value);
}

/** A statement of the project that is of the logged one's kind, and about its table. */
interface Candidate {
  readonly shape: Shape;
  readonly agrees: boolean;
  readonly likenesses: Map<Slack | undefined, number>;
}

class Search {
  private readonly verb: string | undefined;
  private readonly table: string;
  private readonly likeness: ReturnType<typeof likenessTo>;
  private readonly candidates = new Map<string, Candidate | undefined>();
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
      const candidates = entry.sql.map((sql) => this.candidateOf(sql));
      if (!candidates.some(Boolean)) continue;
      for (const query of entry.queries) {
        for (const statement of query.statements) {
          const candidate = candidates[statement.sql];
          if (candidate) this.consider(file, query, statement, entry.sql[statement.sql] ?? "", candidate);
        }
      }
    }
    const inOrder = (a: Lead, b: Lead): number =>
      MATCHES.indexOf(a.match) - MATCHES.indexOf(b.match) || b.score - a.score;
    const best = Array.from(this.leads.values(), (leads) => {
      const [first] = leads.sort(inOrder) as [Lead];
      // A line that many others lead to is likelier to be the one.
      const support = leads.filter(({ match }) => match === first.match).length;
      return { ...first, score: first.score - DOUBT.support / support };
    });
    return best.sort(inOrder);
  }

  private candidateOf(sql: string): Candidate | undefined {
    if (this.candidates.has(sql)) return this.candidates.get(sql);
    const shape = sql.toLowerCase().includes(this.table) ? shapeOf(sql) : undefined;
    const isOfKind = shape !== undefined && verbOf(shape) === this.verb;
    const agrees = isOfKind && agreement(this.logged, shape) !== undefined;
    const isClose = agrees || (isOfKind && tablesOf(shape)[0] === this.table);
    this.candidates.set(sql, isClose ? { shape, agrees, likenesses: new Map() } : undefined);
    return this.candidates.get(sql);
  }

  private likenessOf({ shape, agrees, likenesses }: Candidate, { isOpen, use }: IndexedQuery): number {
    const slack = isOpen ? OPEN : use === "lazy" ? LAZY : undefined;
    if (!likenesses.has(slack))
      likenesses.set(slack, Math.max(this.likeness(shape, slack), agrees ? LIKENESS_OF_START : 0));
    return likenesses.get(slack) ?? 0;
  }

  private consider(
    file: string,
    query: IndexedQuery,
    statement: IndexedStatement,
    sql: string,
    candidate: Candidate,
  ): void {
    const { index } = this;
    const { values, origin, fallback } = statement;
    const likeness = this.likenessOf(candidate, query);
    if (likeness < LEAST_LIKENESS) return;
    const shape = values && candidate.agrees ? shapeOf(sql, (_, number) => textOf(values[number])) : candidate.shape;
    const agreed = candidate.agrees ? agreement(this.logged, shape) : undefined;
    const { equal = 0, different = 0 } = agreed ?? {};
    // A text that looks whole is seldom one that was cut just between two clauses.
    const isDoubtful = agreed?.extent === "start" && !this.logged.isCut;
    const match =
      !agreed || isDoubtful ? "similar" : different > 0 ? "values" : agreed.extent === "whole" ? "exact" : "start";
    const doubts = [
      DOUBT.otherValue * (different + 1 / (1 + equal)),
      fallback === "rare" ? DOUBT.rare : 0,
      query.use === "possible" ? DOUBT.possible : 0,
      // Deleting a row sends all that deleting the rows under it would.
      origin ? 0 : DOUBT.among * (1 - 1 / query.statements.filter((each) => !each.fallback).length),
    ];
    const evidence = doubts.reduce((left, doubt) => left - Math.max(doubt, 0), match === "similar" ? likeness : 1);
    const add = (at: string, site: IndexedQuery, role: FoundQuery["role"]): void => {
      const isTest = isTestFile(index.root, at);
      if (isTest && site.form === "call") return;
      const leads = this.leads.get(site) ?? [];
      this.leads.set(site, leads);
      leads.push({
        file: at,
        query: site,
        match,
        role,
        sql,
        score: evidence - DOUBTS[role] - (isTest ? DOUBT.test : 0),
      });
    };
    add(file, query, roleOf(query, statement));
    const line = origin && index.lineOf(origin);
    const onLine = origin && index.entries.get(origin[0])?.queries.filter((each) => each.line === line);
    const sender = onLine?.find(({ use }) => use === "sent") ?? onLine?.[0];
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
