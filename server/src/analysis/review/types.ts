// The plain data of `find` and `diff`.

import type { Vendor } from "../answers";

/** Where a query is written. */
export interface QueryPlace {
  /** Absolute. */
  readonly file: string;
  readonly line: number;
  readonly endLine: number;
  /** The classes and functions around it, as a dotted name. Empty at the top level. */
  readonly scope: string;
  /** Its Python on one line, shortened. */
  readonly source: string;
  readonly isTest: boolean;
}

export interface ReviewChoices {
  /** The most threads to compile on, for a program whose threads call `Analysis.serveReviewThread`. Default: none. */
  readonly threads?: (files: readonly string[]) => {
    readonly threads: number;
    readonly batches: readonly (readonly string[])[];
  };
  /** Told how far the work is, in words. */
  readonly progress?: (message: string) => void;
}

export interface FindChoices extends ReviewChoices {
  /** The most matches to give. Default: 20. */
  readonly limit?: number;
}

export interface FoundQuery extends QueryPlace {
  readonly column: number;
  /** Whether the line sends this very statement, with some values. */
  readonly exact: boolean;
  /**
   * With `start`, the statement was cut off and agrees as far as it goes. With `values`, a value in the code is another. With
   * `name`, a template or untyped code reads an attribute that is named like a relation which sends it.
   */
  readonly match: "exact" | "start" | "values" | "name" | "similar";
  /**
   * A queryset that is built or handed on here is fetched by other code. A call leads to the line that sends it. For a class that
   * declares its model, Django sends it.
   */
  readonly role: "sends" | "builds" | "hands on" | "calls" | "declares";
  /** The line's own statement. Empty where only the words of its code fit, and ending in `…` where only its start is known. */
  readonly sql: string;
  /** Whether that rests on assumptions, which `explain` lists. */
  readonly assumed: boolean;
}

export interface Found {
  readonly root: string;
  /** The database that the queries were compiled for. Absent in a project without any. */
  readonly vendor?: Vendor;
  /** The best first. */
  readonly matches: readonly FoundQuery[];
  /** How many there were before `limit`. */
  readonly total: number;
  /** What could not be read, and why nothing matched. */
  readonly notes: readonly string[];
}

export interface DiffChoices extends ReviewChoices {
  /** Counts another value in the code as a change too, and writes such values into the SQL. */
  readonly values?: boolean;
  /** The most routes to trace on both sides, those nearest to the change first. It starts a database. Default: none. */
  readonly routes?: number;
  /** Traces fewer routes where they take long. */
  readonly isBrief?: boolean;
  /** The most characters in a line of each change's `text`. */
  readonly width?: number;
}

/** What a GET request sends, with sample data. */
export interface RouteCount {
  readonly statements: number;
  readonly repeats: number;
  /** Some code was not followed, so it may send more. */
  readonly hasGaps: boolean;
  readonly status?: number;
}

export interface RouteChange {
  readonly pattern: string;
  readonly view: string;
  /** Of the view, where it is the project's own. */
  readonly file?: string;
  readonly line?: number;
  /** Absent for a new route. */
  readonly before?: RouteCount;
  readonly after: RouteCount;
}

export interface RoutesDiff {
  /** The routes that send more statements now, the largest growth first. */
  readonly changes: readonly RouteChange[];
  readonly traced: number;
  readonly total: number;
  /** Why none could be traced. */
  readonly problem?: string;
}

/** Its place is that in the working tree, or at the ref if it was removed. */
export interface SqlChange extends QueryPlace {
  readonly change: "added" | "removed" | "changed";
  readonly before: readonly string[];
  readonly after: readonly string[];
  /** What only one side sends on other ways through its branches, where `before` and `after` don't show that. */
  readonly branches?: { readonly before: readonly string[]; readonly after: readonly string[] };
  /** `before` and `after` with a clause to a line, for a reader to compare. */
  readonly text: { readonly before: string; readonly after: string };
  /** Its Python at the ref, where that was another. */
  readonly sourceBefore?: string;
  /** Whether either rests on assumptions, which `explain` lists. */
  readonly assumed: boolean;
  /** The line only calls a function that sends the statements. */
  readonly indirect: boolean;
  /** What Django now raises in place of sending anything. */
  readonly error?: string;
}

/** A query that may have changed, but whose SQL is unknown on at least one side. */
export interface Uncompared extends QueryPlace {
  readonly reason: string;
}

export interface SqlDiff {
  readonly root: string;
  readonly ref: string;
  readonly commit: string;
  /** In the order of files and lines, with tests last. */
  readonly changes: readonly SqlChange[];
  readonly uncompared: readonly Uncompared[];
  /** Absent where it was not asked for, or no code or template has changed. */
  readonly routes?: RoutesDiff;
  /** What could not be read. */
  readonly notes: readonly string[];
}
