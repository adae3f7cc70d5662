// What an agent may ask. The SDK's bundle and the command line's share only these types.

/** A query is named by a file and a line, or written out. */
export interface QueryQuestion {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  readonly code?: string;
  readonly inputs?: Readonly<Record<string, string>>;
}

export interface ExplainQuestion extends QueryQuestion {
  readonly rows?: number;
}

export interface PlanQuestion extends QueryQuestion {
  readonly tableRows?: number;
}

export interface TraceQuestion {
  readonly file?: string;
  readonly line?: number;
  readonly url?: string;
  readonly user?: string;
  readonly inputs?: Readonly<Record<string, string>>;
}

export interface CheckQuestion {
  readonly paths?: readonly string[];
  readonly since?: string;
}

/** Each answer is plain text. A question that can't be answered throws its cause. */
export interface Answers {
  readonly root: string;
  explain(question: ExplainQuestion, signal: AbortSignal): Promise<string>;
  trace(question: TraceQuestion, signal: AbortSignal): Promise<string>;
  plan(question: PlanQuestion, signal: AbortSignal): Promise<string>;
  check(question: CheckQuestion, signal: AbortSignal): Promise<string>;
  find(question: { readonly sql: string }, signal: AbortSignal): Promise<string>;
  models(question: { readonly name?: string }, signal: AbortSignal): Promise<string>;
}
