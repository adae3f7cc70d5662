// What an editor shows of a request beside the code: plain data.

import type { Region } from "../answers";
import type { ReportedStatement, TraceReport } from "../report/types";
import type { ResponseFacts } from "./api";

/** A statement that a page sends one or more times from the same lines. */
export interface PageStatement {
  /** The project's own lines that lead to it, the innermost first. */
  readonly stack: readonly Region[];
  readonly count: number;
  /** The first of them. */
  readonly statement: ReportedStatement;
}

export interface PageDigest extends Pick<TraceReport, "counts" | "database" | "data" | "assumptions"> {
  readonly status: "ok";
  readonly response: ResponseFacts;
  /** Without the plumbing. */
  readonly statements: readonly PageStatement[];
}

/** A template or a Python file. With `name`, only that class or function at the top of the file. */
export interface Reached {
  readonly file: string;
  readonly name?: string;
}

export interface ReachQuestion {
  /** The project's folder. */
  readonly root: string;
  readonly targets: readonly Reached[];
}

export interface SiteFacts {
  readonly root: string;
  /** It has routes, and Django is installed in its environment. */
  readonly isTraceable: boolean;
}
