import type { Region, Related } from "../answers";
import type { Route } from "../requests/api";
import type { Change } from "./site-code";
import type { Rows } from "./traced-page";

/** A finding on one page, before levels and comments are heeded and its changes are tried. */
export interface PageProblem {
  readonly rule: string;
  readonly region: Region;
  readonly message: string;
  readonly related: readonly Related[];
  /** The lines of Python on which the rule for functions may report the same. */
  readonly lines: readonly Region[];
  /** The likeliest first. */
  readonly changes: readonly Change[];
  readonly visit: {
    readonly route: Route;
    readonly rows: Rows;
    readonly status: number | undefined;
    readonly statements: number;
    /** What has to be gone once it is fixed, and all that repeats on the page, by `signatureOf`. */
    readonly own: readonly string[];
    readonly all: readonly string[];
  };
}
