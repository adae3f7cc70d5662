import type { AssumedBranch, Position } from "../analysis/answers";
import { detailOf } from "../analysis/details/detail";
import { Surroundings } from "../analysis/details/surroundings";
import { explain } from "../analysis/explain";
import type { ExplainOptions } from "../analysis/options";
import { reportOf } from "../analysis/report/report";
import { traceReportOf } from "../analysis/report/trace";
import { traceFunction } from "../analysis/trace-function";
import type { Workspace } from "../analysis/workspace/workspace";
import type { Context, Detail, DetailParams, ExplainParams, QueryAnswer, TraceAnswer } from "../protocol";
import { positionOf } from "./positions";
import { type SettingsStore, withClock } from "./settings";

const ROWS = 1000;
/** A trace may have hundreds of statements. */
const TRACE_ROWS = 100;
const WIDTH = 72;

/** A request with the panel's choices applied. */
interface Question {
  readonly position: Position;
  readonly options: ExplainOptions;
  /** What is wrong with the settings. */
  readonly problems: readonly string[];
  readonly surroundings: Surroundings;
  readonly context: Pick<Context, "scope" | "ignored" | "snapshot">;
}

/** A branch that was flipped may leave no trace in the answer, and the user needs a way back. */
function conditionsOf({ options, surroundings }: Question, met: readonly AssumedBranch[] = []): Context["conditions"] {
  const gone = (options.flipped ?? []).filter((each) => !met.some(({ condition }) => condition === each));
  return surroundings.ordered([...met, ...gone.map((condition) => ({ condition }))]);
}

/** The answers to the panel's requests. */
export class PanelAnswers {
  constructor(
    private readonly workspace: Workspace,
    private readonly settings: SettingsStore,
    private readonly run: (waits: boolean) => ExplainOptions["run"],
  ) {}

  async explain(params: ExplainParams, signal: AbortSignal): Promise<QueryAnswer | null> {
    const question = await this.question(params, signal);
    if (!question) return null;
    const { position, options, problems, surroundings } = question;
    const found = await explain(this.workspace, position, { ...options, inFull: true, findings: "listed" });
    if (!found) return null;
    const { line, endLine } = found.region;
    const flaw = (): string | undefined =>
      surroundings.syntaxError(endLine) ??
      surroundings.refusalAbove(line) ??
      surroundings.detourTo(position, options.flipped);
    const context = {
      ...question.context,
      conditions: conditionsOf(question, found.status === "unknown" ? [] : found.branches),
      flaw: this.workspace.guarded(flaw, undefined),
    };
    return { ...reportOf({ ...found, problems: [...problems, ...found.problems] }, WIDTH), context };
  }

  async detail(params: DetailParams, signal: AbortSignal): Promise<Detail | null> {
    const question = await this.question(params, signal);
    return (question && (await detailOf(params.kind, this.workspace, question.position, question.options))) ?? null;
  }

  async trace(params: ExplainParams, signal: AbortSignal): Promise<TraceAnswer | null> {
    const question = await this.question(params, signal);
    if (!question) return null;
    const { position, options, problems, surroundings } = question;
    const found = await traceFunction(this.workspace, position, { ...options, limit: TRACE_ROWS });
    if (!found) return null;
    const context = {
      ...question.context,
      conditions: conditionsOf(question, found.status === "unknown" ? [] : found.branches),
      flaw: surroundings.syntaxError(),
    };
    const trace = { ...found, problems: [...problems, ...found.problems] };
    return { ...(trace.status === "unknown" ? trace : traceReportOf(trace, WIDTH)), context };
  }

  private async question(params: ExplainParams, signal: AbortSignal): Promise<Question | undefined> {
    const position = positionOf(params);
    if (!position) return undefined;
    const { choices = {}, choicesByScope } = params;
    const { problems, ...saved } = await this.settings.of(position.file);
    const { problems: ignored, ...settings } = withClock({ ...saved, problems: [] }, choices.zone, choices.now);
    const file = await this.workspace.open(position.file, settings);
    if (!file) return undefined;
    const surroundings = new Surroundings(file, position.line);
    const scope = `${position.file}#${surroundings.name}`;
    const { inputs, flipped } = new Map(choicesByScope).get(scope) ?? choices;
    const data = choices.data ?? settings.data;
    const options = {
      ...settings,
      data,
      isDataChosen: choices.data !== undefined,
      flipped,
      inputs: new Map(inputs),
      allowsRawSql: params.explicit,
      limit: ROWS,
      run: this.run(params.wait),
      signal,
    };
    const snapshot =
      data === "snapshot" ? (settings.snapshot ?? file.project.django.settings.database("default").file) : undefined;
    return {
      position: { ...position, orNearby: true },
      options,
      problems,
      surroundings,
      context: { scope, ignored, snapshot },
    };
  }
}
