import { setImmediate as nextTurn } from "node:timers/promises";
import {
  type CancellationToken,
  type ClientCapabilities,
  CodeActionKind,
  type CodeLens,
  type Connection,
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  TextDocuments,
  TextDocumentSyncKind,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Pause } from "../analysis/api";
import {
  type DetailParams,
  detailRequest,
  type ExplainParams,
  explainRequest,
  formatRowsRequest,
  projectRequest,
  type RequestTraceParams,
  requestTraceRequest,
  routesRequest,
  traceRequest,
  vendorRequest,
  workspaceTrusted,
} from "../protocol";
import { TRIGGER_CHARACTERS } from "./completion";
import { hintsInEditorsFormat, inEditorsFormat } from "./plain-text";
import { serveReferences } from "./references";
import { serveReview } from "./review";
import { rowsText } from "./rows-text";
import { Session } from "./session";
import { WATCHERS } from "./watching";

type Log = (error: unknown) => void;
type Answerer<Params, Answer> = (params: Params, signal: AbortSignal) => Promise<Answer>;
type Handler<Params, Answer> = (params: Params, token: CancellationToken) => Promise<Answer | null>;

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: TextDocumentSyncKind.Incremental,
  hoverProvider: true,
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  completionProvider: { triggerCharacters: TRIGGER_CHARACTERS },
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  inlayHintProvider: true,
  codeLensProvider: { resolveProvider: true },
  workspace: { workspaceFolders: { supported: true } },
};

async function subscribe(connection: Connection, { workspace }: ClientCapabilities, session: Session): Promise<void> {
  if (workspace?.workspaceFolders) {
    connection.workspace.onDidChangeWorkspaceFolders((change) => session.foldersChanged(change));
  }
  if (workspace?.didChangeWatchedFiles?.dynamicRegistration) {
    await connection.client.register(DidChangeWatchedFilesNotification.type, { watchers: WATCHERS });
  }
  if (workspace?.didChangeConfiguration?.dynamicRegistration) {
    await connection.client.register(DidChangeConfigurationNotification.type, { section: "querysight" });
  }
}

function routeRequests(
  connection: Connection,
  { answers, pages, priority, progress }: Session,
  editor: ClientCapabilities,
  log: Log,
): void {
  /**
   * A request that the editor gives up on is dropped. One that fails is logged, and answered with nothing. One with a `title`
   * shows progress: if the user cancels that, the answer is what was known by then.
   */
  const answering =
    <Params, Answer>(answer: Answerer<Params, Answer>, title?: string): Handler<Params, Answer> =>
    async (params, token) => {
      const isDropped = (): boolean => token.isCancellationRequested;
      await nextTurn();
      if (isDropped()) return null;
      const request = new AbortController();
      const cancel = (): void => request.abort();
      token.onCancellationRequested(cancel);
      const work = answer(params, request.signal).catch(log);
      const answered = await (title === undefined ? work : progress.ifLong(title, work, cancel));
      return isDropped() ? null : (answered ?? null);
    };
  const urgently =
    <Params, Answer>(answer: Answerer<Params, Answer>, title?: string): Handler<Params, Answer> =>
    (params, token) =>
      priority.first(() => answering(answer, title)(params, token));
  const inTurns = <Params, Answer>(
    answer: (params: Params, pause: Pause) => Promise<Answer>,
  ): Handler<Params, Answer> => answering((params, signal) => answer(params, priority.pause(signal)));

  /** Its progress has a button that ends the thread, since a trace can't be interrupted in any other way. */
  const inBackground = <Params, Answer>(answer: Answerer<Params, Answer>, title: string): Handler<Params, Answer> =>
    answering((params, signal) =>
      progress.ifLong(title, answer(params, signal), () => void pages.background.stop().catch(log)),
    );

  connection.onHover(
    urgently(async (params, signal) =>
      inEditorsFormat((await answers.hover(params, signal)) ?? (await pages.hover(params)), editor),
    ),
  );
  connection.onCompletion(urgently((params) => answers.completions(params)));
  connection.onDefinition(urgently((params) => answers.definition(params)));
  connection.onCodeAction(
    answering(async (params, signal) => [
      ...(await answers.codeActions(params, priority.pause(signal))),
      ...(await pages.codeActions(params, signal)),
    ]),
  );
  connection.onCodeLens(
    inTurns(async ({ textDocument: { uri } }, pause) => [
      ...(await answers.codeLenses(uri, pause)),
      ...((await pause()) ? await pages.lenses(uri) : []),
    ]),
  );
  const resolveLens = answering((lens: CodeLens, signal) => pages.resolve(lens, signal));
  connection.onCodeLensResolve(async (lens, token) => (await resolveLens(lens, token)) ?? lens);
  connection.languages.inlayHint.on(
    inTurns(async ({ textDocument, range }, pause) =>
      hintsInEditorsFormat(await answers.inlayHints(textDocument.uri, range, pause), editor),
    ),
  );
  connection.onRequest(
    explainRequest,
    urgently((params: ExplainParams, signal) => answers.panel.explain(params, signal), "Running the query"),
  );
  connection.onRequest(
    detailRequest,
    answering((params: DetailParams, signal) => answers.panel.detail(params, signal), "Running the query"),
  );
  connection.onRequest(
    traceRequest,
    answering((params: ExplainParams, signal) => answers.panel.trace(params, signal), "Tracing the function"),
  );
  connection.onRequest(
    routesRequest,
    answering(({ uri }: TextDocumentIdentifier, signal) => pages.requests.routes(uri, signal)),
  );
  connection.onRequest(
    requestTraceRequest,
    inBackground((params: RequestTraceParams, signal) => pages.requests.trace(params, signal), "Tracing the request"),
  );
  connection.onRequest(vendorRequest, ({ uri }) => answers.vendor(uri));
  connection.onRequest(projectRequest, ({ uri }) => answers.project(uri));
  connection.onRequest(formatRowsRequest, ({ table, format }) => rowsText(table, format));
}

/** Routes the editor's messages to a session. */
export function serve(connection: Connection, log: Log): void {
  const documents = new TextDocuments(TextDocument);
  documents.listen(connection);

  connection.onInitialize((params) => {
    const session = new Session(connection, params, log);
    documents.onDidChangeContent(({ document }) => session.edited(document));
    documents.onDidClose(({ document }) => session.closed(document.uri).catch(log));
    connection.onInitialized(() => void subscribe(connection, params.capabilities, session).catch(log));
    connection.onDidChangeWatchedFiles(({ changes }) => session.changedOnDisk(changes));
    connection.onDidChangeConfiguration(({ settings }) => session.settingsChanged(settings));
    connection.onNotification(workspaceTrusted, () => session.trust());
    connection.onShutdown(() => session.close());
    routeRequests(connection, session, params.capabilities, log);
    serveReview(connection, session);
    serveReferences(connection, session, params.capabilities);
    return { capabilities: CAPABILITIES, serverInfo: { name: "Querysight" } };
  });
  connection.listen();
}
