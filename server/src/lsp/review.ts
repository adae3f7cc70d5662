import type { CancellationToken, Connection, ProgressToken } from "vscode-languageserver";
import { WorkDoneProgress } from "vscode-languageserver";
import type { Analysis } from "../analysis";
import { type FileOptions, type ReviewChoices, ReviewError } from "../analysis/api";
import { findRequest, type Refused, type ReviewParams, sqlChangesRequest } from "../protocol";
import { fileOf } from "./positions";
import type { Priority } from "./priority";
import type { SettingsStore } from "./settings";

/** Each side of a diff view has half of the editor. */
const DIFF_WIDTH = 64;

interface Parts {
  readonly analysis: Analysis;
  readonly settings: SettingsStore;
  readonly priority: Priority;
  readonly answers: { readonly trusted: boolean };
}

function reporter(connection: Connection, token: ProgressToken | undefined): ReviewChoices["progress"] {
  return (message) => {
    if (token !== undefined) void connection.sendProgress(WorkDoneProgress.type, token, { kind: "report", message });
  };
}

/** Answers the requests about all of a project's queries. They give way to others between files. */
export function serveReview(connection: Connection, { analysis, settings, priority, answers }: Parts): void {
  const answer = async <Answer>(
    { uri, workDoneToken }: ReviewParams,
    token: CancellationToken,
    ask: (file: string, options: FileOptions & ReviewChoices) => Promise<Answer>,
  ): Promise<Answer | Refused | null> => {
    const file = fileOf(uri);
    if (file === undefined) return { refusal: "Open a Django project, or a file of one, then try again." };
    const request = new AbortController();
    token.onCancellationRequested(() => request.abort());
    const choices = { pause: priority.pause(request.signal), progress: reporter(connection, workDoneToken) };
    try {
      return await ask(file, { ...(await settings.of(file)), ...choices });
    } catch (error) {
      if (!(error instanceof ReviewError)) throw error;
      return request.signal.aborted ? null : { refusal: error.message };
    }
  };
  connection.onRequest(findRequest, (params, token) =>
    answer(params, token, (file, options) => analysis.find(params.sql, file, options)),
  );
  connection.onRequest(sqlChangesRequest, (params, token) =>
    // A repository's own configuration can make git run programs.
    answers.trusted
      ? answer(params, token, (file, options) => analysis.diff(params.ref, file, { ...options, width: DIFF_WIDTH }))
      : { refusal: "Querysight runs git only in a workspace that you trust." },
  );
}
