import { ClueMatcher } from "./clue-matcher";
import { placeOfLine, templateReads } from "./lines";
import {
  type Extras,
  type IndexedQuery,
  type IndexedStatement,
  isTestFile,
  type Origin,
  type Place,
  type Queries,
} from "./queries/entries";
import type { QueryIndex } from "./queries/query-index";
import { agreement, tablesOf, verbOf } from "./sql/compare";
import { likenessTo, type Slack } from "./sql/likeness";
import { GAP, type Shape, shapeOf } from "./sql/shape";
import type { FoundQuery } from "./types";

/** Less alike than this, two statements have little in common but a table. */
const LEAST_LIKENESS = 0.55;
const LIKENESS_OF_START = 0.8;
const LIKENESS_OF_SKETCH = 0.8;
/** A template can count a relation, or take its first row, but not narrow it. */
const LIKENESS_OF_RELATION = 0.99;
const BEFORE_TESTS = 3;
const MATCHES: readonly FoundQuery["match"][] = ["exact", "start", "values", "name", "similar"];
/** Commands, scripts, factories and the admin run seldom, beside requests and tasks. */
const SELDOM_RUN = /\/(management|scripts|admin|factories)(\/|\.py$)/;
/** These run for each request. */
const OFTEN_RUN = /(middlewares?|context_processors)(\/|\.py$)/;

type Role = FoundQuery["role"];

/** One reason to think that a line sends the statement. */
interface Lead extends Pick<FoundQuery, "match" | "role" | "sql" | "assumed"> {
  readonly file: string;
  readonly place: Place & { readonly scope: string };
  readonly isTest: boolean;
  readonly score: number;
}

/** How each role counts against a line. A line that sends is the one that a stack would show. */
const DOUBTS: Readonly<Record<Role, number>> = {
  sends: 0,
  builds: 0.04,
  "hands on": 0.05,
  declares: 0.06,
  calls: 0.08,
};
/** A builder is often more like a statement than its sender, since it knows less that could differ. */
const WEIGHT_AMONG_SIMILAR = 6;
/** What else does. Each is small beside a difference in the SQL, but for the first. */
const DOUBT = {
  closed: 0.25,
  otherValue: 0.02,
  oneColumn: 0.03,
  rare: 0.02,
  possible: 0.02,
  among: 0.003,
  seldom: 0.025,
  support: 0.03,
};

/** Other code may narrow, count or slice a lazy queryset, and an open query has parts that we don't know. */
const SLACKS = {
  closed: { missing: 1, extraColumns: 1, extraConditions: 1, isLazy: false },
  open: { missing: 0.25, extraColumns: 0.25, extraConditions: 0.4, isLazy: false },
  lazy: { missing: 0.6, extraColumns: 0.6, extraConditions: 1, isLazy: true },
  "lazy and open": { missing: 0.25, extraColumns: 0.25, extraConditions: 0.4, isLazy: true },
  relation: { missing: 1, extraColumns: 1, extraConditions: 1, isLazy: true },
} as const satisfies Record<string, Slack>;

function slackOf({ use, isQueryset }: IndexedQuery, { isOpen, origin }: IndexedStatement): Slack {
  const isLazy = use === "declared" || (use !== "sent" && isQueryset && !origin);
  return SLACKS[isLazy ? (isOpen ? "lazy and open" : "lazy") : isOpen ? "open" : "closed"];
}

function roleOf({ form, use }: IndexedQuery, { origin }: IndexedStatement): Role {
  if (origin) return "calls";
  if (use === "declared") return "declares";
  if (use === "sent" || use === "possible") return "sends";
  return form === "query" ? "builds" : "hands on";
}

function textOf(value: string | number | boolean | null | undefined): string | undefined {
  return value === null || value === undefined ? undefined : String(typeof value === "boolean" ? Number(value) : value);
}

const inOrder = (a: Lead, b: Lead): number => MATCHES.indexOf(a.match) - MATCHES.indexOf(b.match) || b.score - a.score;

/** A log is seldom one of tests, so even a test that sends the statement comes after the best few lines that may. */
function withTestsLate(leads: readonly Lead[]): Lead[] {
  const [own, tests] = [leads.filter(({ isTest }) => !isTest), leads.filter(({ isTest }) => isTest)];
  const agreeing = (all: readonly Lead[]): number => all.filter(({ match }) => match !== "similar").length;
  return [...own.splice(0, agreeing(own) + BEFORE_TESTS), ...tests.splice(0, agreeing(tests)), ...own, ...tests];
}

/** A statement of the project that is of the logged one's kind, and about its table. */
interface Candidate {
  readonly sql: string;
  readonly shape: Shape;
  readonly agrees: boolean;
  readonly likenesses: Map<Slack, number>;
}

class Search {
  private readonly verb: string | undefined;
  private readonly table: string;
  private readonly clues: ClueMatcher;
  private readonly likeness: ReturnType<typeof likenessTo>;
  private readonly candidates = new Map<string, Candidate | undefined>();
  /** By line. */
  private readonly leads = new Map<string, Lead[]>();
  /** What calls have shown of the lines that they lead to. */
  private readonly throughCalls: [Origin, Pick<Lead, "match" | "sql" | "assumed">, evidence: number][] = [];
  /** The names of the relations that send it, each with its statement. */
  private readonly relations = new Map<string, string>();

  constructor(
    private readonly index: QueryIndex,
    private readonly logged: Shape,
  ) {
    this.verb = verbOf(logged);
    this.likeness = likenessTo(logged);
    this.table = tablesOf(logged)[0] ?? "";
    this.clues = new ClueMatcher(logged, index.names(this.table));
  }

  run(templates: () => readonly string[]): Lead[] {
    for (const [file, entry] of this.index.entries) {
      const { extras } = entry;
      this.search(file, entry);
      if (extras) this.search(file, extras);
      for (const [attribute, number] of extras?.relations ?? []) {
        const candidate = this.candidateOf(extras?.sql[number] ?? "");
        if (!candidate) continue;
        if (candidate.agrees || this.likenessOf(candidate, SLACKS.relation) >= LIKENESS_OF_RELATION)
          this.relations.set(attribute, candidate.sql);
        this.clues.noteRelation(attribute, candidate.shape);
      }
    }
    for (const [file, { extras }] of this.index.entries)
      for (const clue of extras?.clues ?? []) this.followClue(file, clue);
    this.addSenders();
    if (this.relations.size > 0) for (const file of templates()) this.searchTemplate(file);
    const best = Array.from(this.leads.values(), (leads) => {
      const [first] = leads.sort(inOrder) as [Lead];
      // A line that many others lead to is likelier to be the one.
      const support = leads.filter(({ match }) => match === first.match).length;
      return { ...first, score: first.score - DOUBT.support / support };
    });
    return withTestsLate(best.sort(inOrder));
  }

  private search(file: string, { sql, queries }: Queries): void {
    const candidates = sql.map((each) => this.candidateOf(each));
    if (!candidates.some(Boolean)) return;
    for (const query of queries) {
      for (const statement of [...query.statements, ...(query.others ?? [])]) {
        const candidate = candidates[statement.sql];
        if (candidate) this.consider(file, query, statement, candidate);
      }
    }
  }

  private followClue(file: string, place: Extras["clues"][number]): void {
    const fit = this.clues.fitOf(place, this.relations.has(place.relation ?? ""));
    const lead = { file, place, role: "sends", assumed: true } as const;
    if (fit === "name") this.add({ ...lead, match: fit, sql: this.relations.get(place.relation ?? "") ?? "" }, 1);
    else if (fit >= LEAST_LIKENESS) this.add({ ...lead, match: "similar", sql: "" }, fit);
  }

  private searchTemplate(file: string): void {
    for (const { attribute, place } of templateReads(file, this.index.textOf(file), [...this.relations.keys()])) {
      const sql = this.relations.get(attribute) ?? "";
      this.add({ file, place: { ...place, scope: "" }, match: "name", role: "sends", sql, assumed: true }, 1);
    }
  }

  private candidateOf(sql: string): Candidate | undefined {
    if (this.candidates.has(sql)) return this.candidates.get(sql);
    const shape = sql.toLowerCase().includes(this.table) ? shapeOf(sql) : undefined;
    const isOfKind = shape !== undefined && verbOf(shape) === this.verb;
    const agrees = isOfKind && agreement(this.logged, shape) !== undefined;
    const isClose = agrees || (isOfKind && tablesOf(shape)[0] === this.table);
    this.candidates.set(sql, isClose ? { sql, shape, agrees, likenesses: new Map() } : undefined);
    return this.candidates.get(sql);
  }

  private likenessOf({ shape, agrees, likenesses }: Candidate, slack: Slack): number {
    if (!likenesses.has(slack))
      likenesses.set(slack, Math.max(this.likeness(shape, slack), agrees ? LIKENESS_OF_START : 0));
    return likenesses.get(slack) ?? 0;
  }

  private consider(file: string, query: IndexedQuery, statement: IndexedStatement, candidate: Candidate): void {
    const { values, origin, fallback, isSketch } = statement;
    const { sql } = candidate;
    const slack = slackOf(query, statement);
    const likeness = isSketch ? LIKENESS_OF_SKETCH : this.likenessOf(candidate, slack);
    if (likeness < LEAST_LIKENESS) return;
    const shape = values && candidate.agrees ? shapeOf(sql, (_, number) => textOf(values[number])) : candidate.shape;
    const agreed = candidate.agrees && !isSketch ? agreement(this.logged, shape) : undefined;
    const { equal = 0, different = 0 } = agreed ?? {};
    // A text that looks whole is seldom one that was cut just between two clauses.
    const isDoubtful = agreed?.extent === "start" && !this.logged.isCut;
    const match =
      !agreed || isDoubtful ? "similar" : different > 0 ? "values" : agreed.extent === "whole" ? "exact" : "start";
    const doubts = [
      // All that it sends is known, and this is none of it.
      match === "similar" && slack === SLACKS.closed ? DOUBT.closed : 0,
      DOUBT.otherValue * (different + 1 / (1 + equal)),
      // Tools leave out a long list of columns sooner than a single one.
      this.logged.terms[1]?.text === GAP && /^SELECT [^,]*? FROM/.test(sql) ? DOUBT.oneColumn : 0,
      fallback === "rare" ? DOUBT.rare : 0,
      query.use === "possible" ? DOUBT.possible : 0,
      // A line that sends many statements, as a cascade or shared code does, is less likely for each.
      DOUBT.among * Math.log2(1 + query.statements.filter((each) => String(each.origin) === String(origin)).length),
    ];
    const evidence = doubts.reduce((left, doubt) => left - doubt, match === "similar" ? likeness : 1);
    const found = { match, sql, assumed: query.isAssumed === true } as const;
    const place = { ...(query.fetcher ?? query), scope: query.scope };
    if (query.form !== "call" || !isTestFile(this.index.root, file))
      this.add({ ...found, file, place, role: roleOf(query, statement) }, evidence);
    if (origin) this.throughCalls.push([origin, found, evidence]);
  }

  /** The query there that sends such a statement itself. Where there is none, only callers show that the line sends anything. */
  private placeAt(file: string, line: number): Lead["place"] {
    const whole = placeOfLine(file, this.index.textOf(file), line);
    const lines = Array.from({ length: whole.endLine - line + 1 }, (_, at) => line + at);
    const own = lines.flatMap((each) => this.leads.get(`${each} ${file}`) ?? []).filter(({ role }) => role !== "calls");
    return own.sort(inOrder)[0]?.place ?? whole;
  }

  private addSenders(): void {
    const places = new Map<string, Lead["place"]>();
    for (const [origin, found, evidence] of this.throughCalls) {
      const [[file], line] = [origin, this.index.lineOf(origin)];
      if (line === undefined) continue;
      const place = places.get(origin.join()) ?? this.placeAt(file, line);
      places.set(origin.join(), place);
      this.add({ ...found, file, place, role: "sends" }, evidence);
    }
  }

  private add(lead: Omit<Lead, "isTest" | "score">, evidence: number): void {
    const { root } = this.index;
    const { file, place, role } = lead;
    const name = file.slice(root.length);
    const score =
      evidence -
      DOUBTS[role] * (lead.match === "similar" ? WEIGHT_AMONG_SIMILAR : 1) -
      DOUBT.seldom * (Number(SELDOM_RUN.test(name)) - Number(OFTEN_RUN.test(name)));
    const leads = this.leads.get(`${place.line} ${file}`) ?? [];
    this.leads.set(`${place.line} ${file}`, leads);
    leads.push({ ...lead, isTest: isTestFile(root, file), score });
  }
}

/** The lines that can send a statement, the likeliest first. */
export function findIn(
  index: QueryIndex,
  logged: Shape,
  templates: () => readonly string[],
  limit: number,
): { matches: FoundQuery[]; total: number } {
  const leads = new Search(index, logged).run(templates);
  const matches = leads.slice(0, limit).map(({ file, place, match, role, sql, assumed }) => ({
    ...index.placeOf(file, place),
    column: place.column,
    exact: match === "exact",
    match,
    role,
    sql,
    assumed,
  }));
  return { matches, total: leads.length };
}
