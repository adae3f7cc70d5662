import path from "node:path";
import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  HoverRequest,
  LanguageClient,
  type MessageSignature,
  type Middleware,
  type RequestParam,
  type RequestType,
  TransportKind,
  WorkDoneProgress,
} from "vscode-languageclient/node";
import {
  answersChanged,
  DJANGO_MENTION,
  type InitializationOptions,
  SERVER_URL_VARIABLE,
  workspaceTrusted,
} from "../../server/src/protocol";
import { DOCUMENTS, isServed, isTemplate, type Place, positionParams, SCRATCHPAD, TEMPLATES } from "./documents";
import { hoverLinks } from "./hover-links";
import { pythonEnvironments } from "./python-environment";
import type { ServerUrl } from "./server-url";

async function looksLikeDjango(document: vscode.TextDocument): Promise<boolean> {
  if (document.languageId === SCRATCHPAD || (isServed(document) && DJANGO_MENTION.test(document.getText())))
    return true;
  return (await vscode.workspace.findFiles("**/manage.py", "**/{node_modules,site-packages}/**", 1)).length > 0;
}

/** A request that is under way when the server stops has no answer, and that is no error to show. */
class StoppableClient extends LanguageClient {
  override handleFailedRequest<T>(
    type: MessageSignature,
    token: vscode.CancellationToken | undefined,
    error: unknown,
    defaultValue: T,
    ...options: [showNotification?: boolean, throwOnCancel?: boolean]
  ): T {
    return this.isRunning() ? super.handleFailedRequest(type, token, error, defaultValue, ...options) : defaultValue;
  }
}

/** The language server. It starts with the first file that looks like Django's, or the first command. */
export class Server {
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly hovered = new vscode.EventEmitter<Place>();
  /** Fires when earlier answers may no longer hold. */
  readonly onDidChange = this.changed.event;
  readonly onDidHover = this.hovered.event;
  readonly log = vscode.window.createOutputChannel("Querysight", { log: true });
  private started: Promise<LanguageClient> | undefined;
  private python: Awaited<ReturnType<typeof pythonEnvironments>>;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly serverUrl: ServerUrl,
  ) {
    context.subscriptions.push(
      this.changed,
      this.hovered,
      vscode.workspace.onDidOpenTextDocument((document) => this.startFor(document)),
      vscode.workspace.onDidSaveTextDocument((document) => this.startFor(document)),
      vscode.workspace.onDidChangeConfiguration(async (change) => {
        if (this.isStarted && change.affectsConfiguration("querysight.cache")) await this.restart();
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(async () => (await this.started)?.sendNotification(workspaceTrusted)),
    );
    for (const document of vscode.workspace.textDocuments) void this.startFor(document);
  }

  get isStarted(): boolean {
    return this.started !== undefined;
  }

  async ask<Params, Answer>(
    type: RequestType<Params, Answer, void>,
    params: RequestParam<Params>,
    token?: vscode.CancellationToken,
  ): Promise<Answer> {
    return (await this.start()).sendRequest(type, params, token);
  }

  /** Hears what the server reports of a request that was given this token. */
  async onProgress(token: string, report: (message: string | undefined) => void): Promise<vscode.Disposable> {
    return (await this.start()).onProgress(WorkDoneProgress.type, token, (value) => report(value.message));
  }

  client(): Promise<LanguageClient> {
    return this.start();
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }

  async stop(): Promise<void> {
    const stopping = this.started;
    this.started = undefined;
    // A server that doesn't answer is killed.
    await stopping?.then((client) => client.dispose()).catch((error: unknown) => this.log.warn(String(error)));
  }

  private async startFor(document: vscode.TextDocument): Promise<void> {
    if (this.started || !(isServed(document) || (isTemplate(document) && /\{[{%]/.test(document.getText())))) return;
    if (await looksLikeDjango(document)) await this.start();
    else this.log.info(`${path.basename(document.fileName)} doesn't look like Django's, so nothing is started.`);
  }

  private start(): Promise<LanguageClient> {
    return (this.started ??= this.launch());
  }

  private async launch(): Promise<LanguageClient> {
    // In the environment rather than in a message, because messages can be traced to the log.
    const url = await this.serverUrl.get();
    // The server's own compiled code is read from the cache before it can ask for a setting.
    const isCacheOff = vscode.workspace.getConfiguration("querysight").get("cache") === false;
    const options = {
      env: {
        ...(url === undefined ? {} : { [SERVER_URL_VARIABLE]: url }),
        ...(isCacheOff ? { QUERYSIGHT_NO_CACHE: "1" } : {}),
      },
    };
    const module = this.context.asAbsolutePath("dist/server.js");
    const client = new StoppableClient(
      "querysight",
      "Querysight",
      { module, transport: TransportKind.ipc, options },
      {
        documentSelector: [...DOCUMENTS, ...TEMPLATES],
        outputChannel: this.log,
        initializationOptions: (): InitializationOptions => ({ trusted: vscode.workspace.isTrusted }),
        middleware: this.middleware(),
      },
    );
    client.onNotification(answersChanged, () => this.changed.fire());
    await client.start();
    this.log.info("The language server has started.");
    this.changed.fire();
    if (!this.python) void this.followPython();
    return client;
  }

  /** The Python extension may take seconds to start, and no answer waits for it. */
  private async followPython(): Promise<void> {
    this.python = await pythonEnvironments();
    if (!this.python) return;
    const tell = async (): Promise<void> =>
      (await this.started)?.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
    this.context.subscriptions.push(this.python.onDidChangeActiveEnvironmentPath(tell));
    await tell();
  }

  private withInterpreter(settings: unknown, scopeUri: string | undefined): unknown {
    const chosen = this.python?.getActiveEnvironmentPath(scopeUri ? vscode.Uri.parse(scopeUri) : undefined).path;
    return chosen && path.isAbsolute(chosen) ? { ...(settings as object), interpreter: chosen } : settings;
  }

  private middleware(): Middleware {
    return {
      // The client's own request would drop what a hover says of its page.
      provideHover: async (document, position, token) => {
        const [place, client] = [{ document, position }, await this.start()];
        this.hovered.fire(place);
        const answer = await client
          .sendRequest(HoverRequest.type, positionParams(place), token)
          .catch((error: unknown) => client.handleFailedRequest(HoverRequest.type, token, error, null));
        if (!answer) return null;
        const { contents, range } = client.protocol2CodeConverter.asHover(answer);
        return new vscode.Hover([...hoverLinks(answer, place), ...contents], range);
      },
      workspace: {
        configuration: async (params, token, next) => {
          const sections = await next(params, token);
          if (!Array.isArray(sections)) return sections;
          return sections.map((section, index) => this.withInterpreter(section, params.items[index]?.scopeUri));
        },
      },
    };
  }
}
