import { setImmediate as nextTurn } from "node:timers/promises";
import {
  type CancellationToken,
  type ClientCapabilities,
  CodeActionKind,
  type Connection,
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  type ServerCapabilities,
  TextDocuments,
  TextDocumentSyncKind,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  type DetailParams,
  detailRequest,
  type ExplainParams,
  explainRequest,
  formatRowsRequest,
  projectRequest,
  vendorRequest,
  workspaceTrusted,
} from "../protocol";
import { completionList, definitionLocation, TRIGGER_CHARACTERS } from "./completion";
import { rowsText } from "./rows-text";
import { Session } from "./session";
import { WATCHERS } from "./watching";

type Log = (error: unknown) => void;

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: TextDocumentSyncKind.Incremental,
  hoverProvider: true,
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  completionProvider: { triggerCharacters: TRIGGER_CHARACTERS },
  definitionProvider: true,
  inlayHintProvider: true,
  codeLensProvider: {},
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

function routeRequests(connection: Connection, session: Session, log: Log): void {
  /** A request that the editor has given up on is dropped. One that fails is logged, and answered with nothing. */
  const answering =
    <Params, Answer>(answer: (params: Params) => Promise<Answer>) =>
    async (params: Params, token: CancellationToken): Promise<Answer | null> => {
      await nextTurn();
      if (token.isCancellationRequested) return null;
      return answer(params).catch((error: unknown) => {
        log(error);
        return null;
      });
    };
  const { answers } = session;
  connection.onHover(answering((params) => answers.hover(params)));
  connection.onCompletion(answering((params) => answers.at(params, completionList)));
  connection.onDefinition(answering((params) => answers.at(params, definitionLocation)));
  connection.onCodeAction(answering((params) => session.codeActions(params)));
  connection.onCodeLens(answering(({ textDocument }) => answers.codeLenses(textDocument.uri)));
  connection.languages.inlayHint.on(
    answering(({ textDocument, range }) => answers.inlayHints(textDocument.uri, range)),
  );
  connection.onRequest(
    explainRequest,
    answering((params: ExplainParams) => answers.explain(params)),
  );
  connection.onRequest(
    detailRequest,
    answering((params: DetailParams) => answers.detail(params)),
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
    routeRequests(connection, session, log);
    return { capabilities: CAPABILITIES, serverInfo: { name: "Querysight" } };
  });
  connection.listen();
}
