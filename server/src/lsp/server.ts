import {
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
import { explainRequest, vendorRequest, workspaceTrusted } from "../protocol";
import { Session } from "./session";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: TextDocumentSyncKind.Incremental,
  hoverProvider: true,
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
};

const WATCHED = ["**/*.py", "**/*.json"];

async function subscribe({ client }: Connection, { workspace }: ClientCapabilities): Promise<void> {
  if (workspace?.didChangeWatchedFiles?.dynamicRegistration) {
    const watchers = WATCHED.map((globPattern) => ({ globPattern }));
    await client.register(DidChangeWatchedFilesNotification.type, { watchers });
  }
  if (workspace?.didChangeConfiguration?.dynamicRegistration) {
    await client.register(DidChangeConfigurationNotification.type, { section: "querysight" });
  }
}

/** Routes the editor's messages to a session. A request that fails is answered with its error, and the server goes on. */
export function serve(connection: Connection, log: (error: unknown) => void): void {
  const documents = new TextDocuments(TextDocument);
  documents.listen(connection);

  connection.onInitialize((params) => {
    const session = new Session(connection, params, log);
    documents.onDidChangeContent(({ document }) => session.edited(document));
    documents.onDidClose(({ document }) => session.closed(document.uri).catch(log));
    connection.onInitialized(() => void subscribe(connection, params.capabilities).catch(log));
    connection.onDidChangeWatchedFiles(({ changes }) => session.changedOnDisk(changes.map(({ uri }) => uri)));
    connection.onDidChangeConfiguration(({ settings }) => session.settingsChanged(settings));
    connection.onNotification(workspaceTrusted, () => session.trust());
    connection.onHover((hover, token) => (token.isCancellationRequested ? null : session.hover(hover)));
    connection.onCodeAction((action) => session.codeActions(action));
    connection.onRequest(explainRequest, (explain) => session.explain(explain));
    connection.onRequest(vendorRequest, ({ uri }) => session.vendor(uri));
    connection.onShutdown(() => session.close());
    return { capabilities: CAPABILITIES, serverInfo: { name: "Querysight" } };
  });
  connection.listen();
}
