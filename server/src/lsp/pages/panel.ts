import type { Analysis } from "../../analysis";
import type { FunctionReport, Routes } from "../../analysis/api";
import type { RequestTraceParams, TraceAnswer } from "../../protocol";
import { TRACE_ROWS, WIDTH } from "../panel-answers";
import { fileOf } from "../positions";
import { type SettingsStore, withClock, withProblemsOf } from "../settings";
import type { Background } from "./background";

const UNTRUSTED = "Querysight follows a request only in a workspace that you trust.";
const NO_FILE = "Open a Django project, or a file of one, then try again.";
const STOPPED = "The trace was stopped. If you didn't cancel it, Querysight: Show Log has the reason.";

/** The answers to Trace Request. The user waits for them, so they go before the background's other work. */
export class RequestAnswers {
  constructor(
    private readonly analysis: Analysis,
    private readonly settings: SettingsStore,
    private readonly background: Background,
    private readonly isTrusted: () => boolean,
  ) {}

  async routes(uri: string, signal: AbortSignal): Promise<Routes> {
    const file = fileOf(uri);
    if (file === undefined || !this.isTrusted()) return { routes: [], problem: file ? UNTRUSTED : NO_FILE };
    const settings = await this.settings.of(file);
    const { root } = await this.analysis.site(file, settings);
    return (await this.background.ask("command", signal, "routes", root, settings)) ?? { routes: [], problem: STOPPED };
  }

  async trace(params: RequestTraceParams, signal: AbortSignal): Promise<TraceAnswer | null> {
    const { uri, url, user, template, choices = {} } = params;
    const file = fileOf(uri);
    if (file === undefined) return null;
    const settings = await this.settings.of(file);
    const { problems: ignored, ...chosen } = withClock({ ...settings, problems: [] }, choices.zone, choices.now);
    const options = {
      ...chosen,
      data: choices.data ?? chosen.data,
      inputs: new Map(choices.inputs),
      limit: TRACE_ROWS,
      run: "always" as const,
    };
    const region = { file, line: 1, column: 1, endLine: 1, endColumn: 1 };
    const unknown = (reason: string): FunctionReport => ({ status: "unknown", region, reason, problems: [] });
    const traced = async (): Promise<FunctionReport> => {
      const target = { folder: (await this.analysis.site(file, settings)).root, url, user, template };
      return (await this.background.ask("command", signal, "traceRequest", target, options, WIDTH)) ?? unknown(STOPPED);
    };
    const report = this.isTrusted() ? await traced() : unknown(UNTRUSTED);
    return { ...withProblemsOf(settings, report), context: { scope: "request", conditions: [], ignored } };
  }
}
