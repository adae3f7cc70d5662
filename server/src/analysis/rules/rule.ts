import type { Statement } from "../../python";
import type { Span } from "../../values/span";
import type { Severity } from "../answers";
import type { Located } from "../locate";
import type { Trace } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import type { Code } from "./code/code";
import type { Suggestion } from "./code/edits";
import type { Purpose } from "./code/purpose";
import type { Proof } from "./row-diff";
import type { Trial } from "./trials/trial";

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
  /** Other places that it involves, in any file. */
  readonly related?: readonly { readonly span: Span | undefined; readonly message: string }[];
  /** It matters less than the rule's other problems, whatever level is chosen for those. */
  readonly atMost?: Severity;
  /** What it has in common with other problems, such as a loop or a cause. Only the first of those are more than hints. */
  readonly group?: Span;
  /** Earlier places in the project that may have the same problem, with the same message. If one has, this is a hint. */
  readonly twins?: () => readonly Span[];
  /** A released rule has since learned to see it, so it fails `check` only on request. */
  readonly isAdvisory?: boolean;
  /** For what needs no database to be shown. */
  readonly proof?: Proof;
  readonly trial?: Trial;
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
  /** Its findings fail `check` only on request, such as a level that is set for it. */
  readonly isAdvisory?: boolean;
  /** Of the queries of a function that suffer from one cause, only the first is underlined. */
  readonly isOncePerCause?: boolean;
  /** How many problems of one `group` are more than hints, if that is not one. */
  readonly mostOfGroup?: number;
  /** The kinds of file that it looks at. Absent for all. */
  readonly looksAt?: readonly Purpose[];
  check?(query: CheckedQuery): Iterable<Problem>;
  /** For what is no query. It sees one statement without its blocks, and a problem is underlined at its first place. */
  checkStatement?(statement: Statement, code: Code): Iterable<Problem>;
}
