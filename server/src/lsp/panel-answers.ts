import type { Analysis } from "../analysis";
import type { FunctionReport, InContext, Position, QueryOptions, Report } from "../analysis/api";
import type { Context, Detail, DetailParams, ExplainParams, QueryAnswer, TraceAnswer } from "../protocol";
import { pythonPositionOf } from "./positions";
import { type Settings, type SettingsStore, withClock, withProblemsOf } from "./settings";

const ROWS = 1000;
/** A trace may have hundreds of statements. */
export const TRACE_ROWS = 100;
export const WIDTH = 72;

/** A request with the panel's choices applied. */
interface Question {
  readonly position: Position;
  readonly options: QueryOptions;
  readonly settings: Settings;
  /** Why some of the choices were ignored. */
  readonly ignored: readonly string[];
}

function answerTo<Answer extends Report | FunctionReport>(
  { settings, ignored }: Question,
  answer: InContext<Answer> | undefined,
): (Answer & { readonly context: Context }) | null {
  return answer ? { ...withProblemsOf(settings, answer), context: { ...answer.context, ignored } } : null;
}

/** The answers to the panel's requests. */
export class PanelAnswers {
  constructor(
    private readonly analysis: Analysis,
    private readonly settings: SettingsStore,
    private readonly run: (waits: boolean) => QueryOptions["run"],
  ) {}

  async explain(params: ExplainParams, signal: AbortSignal): Promise<QueryAnswer | null> {
    const question = await this.question(params, signal);
    if (!question) return null;
    return answerTo<Report>(question, await this.analysis.explainInContext(question.position, question.options, WIDTH));
  }

  async detail(params: DetailParams, signal: AbortSignal): Promise<Detail | null> {
    const question = await this.question(params, signal);
    return (question && (await this.analysis.detail(params.kind, question.position, question.options))) ?? null;
  }

  async trace(params: ExplainParams, signal: AbortSignal): Promise<TraceAnswer | null> {
    const question = await this.question(params, signal);
    if (!question) return null;
    const options = { ...question.options, limit: TRACE_ROWS };
    return answerTo<FunctionReport>(question, await this.analysis.traceInContext(question.position, options, WIDTH));
  }

  private async question(params: ExplainParams, signal: AbortSignal): Promise<Question | undefined> {
    const position = pythonPositionOf(params);
    if (!position) return undefined;
    const { choices = {}, choicesByScope } = params;
    const settings = await this.settings.of(position.file);
    const { problems: ignored, ...chosen } = withClock({ ...settings, problems: [] }, choices.zone, choices.now);
    const scope = await this.analysis.scopeAt(position, chosen);
    if (scope === undefined) return undefined;
    const { inputs, flipped } = new Map(choicesByScope).get(scope) ?? choices;
    const options = {
      ...chosen,
      data: choices.data ?? chosen.data,
      isDataChosen: choices.data !== undefined,
      flipped,
      inputs: new Map(inputs),
      allowsRawSql: params.explicit,
      limit: ROWS,
      run: this.run(params.wait),
      signal,
    };
    return { position: { ...position, orNearby: true }, options, settings, ignored };
  }
}
