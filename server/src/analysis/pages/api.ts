// The plain data about the findings of whole pages that goes into `Analysis` and comes out of it.

import type { Finding } from "../answers";
import type { Route } from "../requests/api";

/** Which pages of a site are to be traced. Without `routes`, `urls` or `files`, all are. */
export interface PageQuestion {
  /** The project's folder, or one inside it. */
  readonly folder: string;
  /** Some of those that `Analysis.routes` gave. */
  readonly routes?: readonly Route[];
  /** Paths such as `/books/3/`. Their routes are traced, with the keys of sample rows. */
  readonly urls?: readonly string[];
  /** Python files and templates. The routes that are likely to reach them are traced. */
  readonly files?: readonly string[];
  /** In place of the usual limits on routes and on work. The likeliest to repeat a statement come first. */
  readonly mostRoutes?: number;
  /** For a command, which asks once: the answer is kept in the cache on disk, and the site is not kept in memory. */
  readonly isOnce?: boolean;
  /** Told before each page. */
  readonly progress?: (done: number, total: number) => void;
  /** Ends the work before the next page. The answer then has what was found so far. */
  readonly signal?: AbortSignal;
}

export interface PageFindings {
  /**
   * In any of the project's files, with levels and `ignore` comments applied, and without those that `Analysis.findings`
   * gives. Two routes may give the same finding, at the same place. A fix edits one file, often not that of its finding.
   */
  readonly findings: readonly Finding[];
  /** How many routes were traced, and how many of those that were asked for a limit has left out. */
  readonly traced: number;
  readonly leftOut: number;
  /** The URLs of the pages that were not followed to their end. What they sent until then counts. */
  readonly unfinished?: readonly string[];
  /** Why the project is no site whose pages can be traced, such as that Django is not installed. */
  readonly problem?: string;
  /** Why some pages of a site were not traced, such as that its database did not start. */
  readonly untraced?: string;
}
