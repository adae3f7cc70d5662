import type { Span } from "../../values/span";
import type { Severity } from "../answers";
import type { Located } from "../locate";
import type { Trace } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import type { Suggestion } from "./code/edits";

/** One query of a file, compiled and not run. Each statement of `trace.sent` has its resolved query and its connection. */
export interface CheckedQuery {
  readonly file: OpenFile;
  readonly located: Exclude<Located, { kind: "unknown" }>;
  readonly trace: Trace;
}

export interface Problem {
  /** The places that together make the problem. The first tells it from others; any may be underlined. */
  readonly at: readonly (Span | undefined)[];
  /** The first place is at fault wherever the query is used, and is underlined even from afar. */
  readonly isExact?: boolean;
  readonly message: string;
  /** The likeliest first. One that the source leaves no place for is undefined. */
  readonly suggestions?: readonly (Suggestion | undefined)[];
}

export interface Rule {
  readonly id: string;
  readonly severity: Severity;
  readonly summary: string;
  /** A later step of the queryset, or its use as a subquery, may put the problem right. */
  readonly isProvisional?: boolean;
  /** The rows are right, so there are none to show as a proof. */
  readonly isNotAboutRows?: boolean;
  /** The rows may be right for most of the day. */
  readonly showsNearMidnight?: boolean;
  check(query: CheckedQuery): Iterable<Problem>;
}
