import type { Fix, Region } from "../answers";

export interface PlanNode {
  readonly label: string;
  /** Whether it reads a whole table, or finds its rows through an index. */
  readonly access?: "scan" | "index";
  readonly details: readonly string[];
  /** These four are PostgreSQL's. `rows` and `milliseconds` are absent where the statement was not run. */
  readonly estimatedRows?: number;
  readonly cost?: number;
  readonly rows?: number;
  readonly milliseconds?: number;
  /** The same in words: "20 rows (12 estimated) · 0.31 ms". */
  readonly measure?: string;
  /** No other node of the plan takes as much by itself. */
  readonly isCostliest?: boolean;
  /** The Python that calls for it. */
  readonly region?: Region;
  /** Its text, shortened. Absent where that is the whole statement. */
  readonly python?: string;
  readonly children: readonly PlanNode[];
}

/** An index that was built in the scratch database, and that the planner then used. */
export interface Advice {
  /** `app_label.ModelName`. */
  readonly model: string;
  /** Python source for `Meta.indexes`. It takes `models` to be `django.db.models`. */
  readonly index: string;
  /** The other imports that it needs, as lines of Python. */
  readonly imports: readonly string[];
  readonly costBefore: number;
  readonly costAfter: number;
  /** The two in words: "Cost 2,870 → 4.3". */
  readonly gain: string;
  /** What the statement does once it has the index. */
  readonly summary: string;
  /** What has to be done besides `makemigrations`. */
  readonly needs: readonly string[];
  /** In the advice of a whole report: the places of the statements that it serves. */
  readonly statements?: readonly number[];
  /** Adds it to the model. */
  readonly fix?: Fix;
}

/** Another way to write a query, which was planned too. */
export interface Rewrite {
  readonly title: string;
  /** How it is written. */
  readonly hint: string;
  readonly costBefore: number;
  /** With the indexes that its plan advises. */
  readonly costAfter: number;
  readonly gain: string;
  readonly plan: Plan;
}

export interface Plan {
  readonly sql: string;
  /** The places, among the statements that are sent, of those that have this SQL. */
  readonly statements: readonly number[];
  readonly region?: Region;
  readonly nodes: readonly PlanNode[];
  /** Why the database gave none. */
  readonly reason?: string;
  /** Such as "Reads all 100,000 books to return 20." */
  readonly summary?: string;
  readonly cost?: number;
  readonly notes: readonly string[];
  readonly advice: readonly Advice[];
  readonly rewrites: readonly Rewrite[];
}

export interface PlanReport {
  readonly kind: "plan";
  /** One for each statement that doesn't repeat an earlier one's SQL. */
  readonly plans: readonly Plan[];
  /** That of all plans, each index once. Its costs are the sums over the statements that it serves. */
  readonly advice: readonly Advice[];
  /** PostgreSQL's planner has a unit of its own. SQLite's has none, so its statements are timed. */
  readonly costUnit?: "planner" | "ms";
  readonly indexes: readonly {
    readonly model: string;
    readonly table: string;
    /** Absent on a server. */
    readonly rows?: number;
    readonly indexes: readonly string[];
  }[];
  /** Which data the plans are for. */
  readonly caveat: string;
  /** There are statements, but they could not be planned. `caveat` says why. */
  readonly hasFailed?: boolean;
  /** What an index has to achieve to be advised. Absent where none was tried. */
  readonly rule?: string;
  readonly notes: readonly string[];
}

/** An answer that has its plans, where they were asked for. */
export interface Planned {
  readonly plan?: PlanReport;
}
