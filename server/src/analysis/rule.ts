import type { Span } from "../values/span";
import type { Finding } from "./answers";
import type { Located } from "./locate";
import type { Trace } from "./run/trace";
import type { OpenFile } from "./workspace/open-project";

/** One query of a file, compiled and not run. Each statement of `trace.sent` has its resolved query and its connection. */
export interface CheckedQuery {
  readonly file: OpenFile;
  readonly located: Exclude<Located, { kind: "unknown" }>;
  readonly trace: Trace;
}

export interface Problem {
  /** Where it is absent or in another file, the whole query is underlined and there are no fixes. */
  readonly span: Span | undefined;
  readonly message: string;
  /** The likeliest first. */
  readonly fixes?: readonly { readonly title: string; readonly span: Span; readonly replacement: string }[];
}

export interface Rule {
  readonly id: string;
  readonly severity: Finding["severity"];
  check(query: CheckedQuery): Iterable<Problem>;
}
