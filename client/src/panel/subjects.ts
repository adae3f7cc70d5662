import type { RequestType } from "vscode-languageclient";
import {
  type ExplainParams,
  explainRequest,
  type QueryAnswer,
  type Region,
  type TraceAnswer,
  traceRequest,
} from "../../../server/src/protocol";

/** A kind of thing that the panel follows. */
export interface Subject<Answer> {
  readonly name: string;
  readonly request: RequestType<ExplainParams, Answer | null, void>;
  /** Why an answer is not a good one; undefined for one that is. */
  faultOf(answer: Answer): string | undefined;
  /** The text by which it is found again. */
  landmarkOf(answer: Answer): Region;
}

export const QUERY: Subject<QueryAnswer> = {
  name: "query",
  request: explainRequest,
  faultOf(answer) {
    if (answer.status !== "unknown" && answer.isBroken) return "The query has a syntax error.";
    if (answer.status === "unknown") return `Querysight can't tell the SQL: ${answer.reason}`;
    // An error from the database comes with its SQL, and is an answer.
    return answer.error && answer.statements.length === 0 ? `${answer.error.type}: ${answer.error.message}` : undefined;
  },
  landmarkOf: ({ region }) => region,
};

export const FUNCTION: Subject<TraceAnswer> = {
  name: "function",
  request: traceRequest,
  faultOf: (answer) => (answer.status === "unknown" ? answer.reason : undefined),
  // Its first line, which edits of its body leave alone.
  landmarkOf: ({ region }) => ({ ...region, endLine: region.line, endColumn: Number.MAX_SAFE_INTEGER }),
};
