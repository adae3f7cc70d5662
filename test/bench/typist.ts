import { type ChildProcess, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import * as lsp from "vscode-languageserver-protocol/node";
import { URI } from "vscode-uri";
import { type Detail, detailRequest, requestTraceRequest, type TraceAnswer } from "../../server/src/protocol";
import { megabytesOf } from "./memory";
import type { Subject } from "./subjects";

/** Someone who edits a file of a project, on the other end of `querysight lsp --stdio`. */
export class Typist {
  private version = 1;
  private otherVersion = 1;
  private onDiagnostics: ((published: lsp.PublishDiagnosticsParams) => void) | undefined;

  private constructor(
    private readonly server: ChildProcess,
    private readonly connection: lsp.ProtocolConnection,
    private readonly uri: string,
  ) {
    connection.onNotification(lsp.PublishDiagnosticsNotification.type, (params) => this.onDiagnostics?.(params));
  }

  static async open(
    cli: string,
    { root, environment, variables }: Subject,
    text: string,
    vendor = "sqlite",
  ): Promise<Typist> {
    const server = spawn(process.execPath, [cli, "lsp", "--stdio"], {
      env: variables,
      stdio: ["pipe", "pipe", "inherit"],
    });
    const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
    const uri = URI.file(path.join(root, "edited.py")).toString();
    const typist = new Typist(server, connection, uri);
    connection.onRequest(lsp.ConfigurationRequest.type, ({ items }) => items.map(() => ({ vendor, environment })));
    connection.onRequest(lsp.RegistrationRequest.type, () => undefined);
    connection.listen();
    await connection.sendRequest(lsp.InitializeRequest.method, {
      processId: process.pid,
      workspaceFolders: [{ uri: URI.file(root).toString(), name: "" }],
      capabilities: { workspace: { configuration: true, workspaceFolders: true } },
    });
    await connection.sendNotification(lsp.InitializedNotification.type, {});
    await connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
      textDocument: { uri, version: 1, text, languageId: "python" },
    });
    return typist;
  }

  /** Sends the change alone, as an editor does. */
  replace(range: lsp.Range, text: string): Promise<void> {
    return this.connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
      textDocument: { uri: this.uri, version: ++this.version },
      contentChanges: [{ range, text }],
    });
  }

  /** Opens a second file beside the first. The result inserts a line into it, and saves nothing. */
  async openOther(file: string): Promise<(line: number, text: string) => Promise<void>> {
    const uri = URI.file(file).toString();
    await this.connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
      textDocument: { uri, version: this.otherVersion, text: readFileSync(file, "utf8"), languageId: "python" },
    });
    return (line, text) =>
      this.connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
        textDocument: { uri, version: ++this.otherVersion },
        contentChanges: [{ range: lsp.Range.create(line, 0, line, 0), text: `${text}\n` }],
      });
  }

  /** Opens a second file beside the first. The result replaces its text, and saves nothing. */
  async openToRewrite(file: string): Promise<(text: string) => Promise<void>> {
    await this.openOther(file);
    return (text) =>
      this.connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
        textDocument: { uri: URI.file(file).toString(), version: ++this.otherVersion },
        contentChanges: [{ text }],
      });
  }

  /** On the project's fixtures. */
  traceRequest(url: string): Promise<TraceAnswer | null> {
    return this.connection.sendRequest(requestTraceRequest, { uri: this.uri, url, choices: { data: "fixtures" } });
  }

  /** What the Plan tab shows for the query on a line. */
  plan(line: number): Promise<Detail | null> {
    const place = { textDocument: { uri: this.uri }, position: { line, character: 1 } };
    return this.connection.sendRequest(detailRequest, { ...place, kind: "plan", wait: true });
  }

  async hover(position: lsp.Position): Promise<string> {
    const hover = await this.connection.sendRequest(lsp.HoverRequest.type, {
      textDocument: { uri: this.uri },
      position,
    });
    return (hover?.contents as lsp.MarkupContent | undefined)?.value ?? "";
  }

  /** Those of the text as it is now. */
  diagnostics(): Promise<lsp.Diagnostic[]> {
    return new Promise((resolve) => {
      this.onDiagnostics = ({ uri, version, diagnostics }) => {
        if (uri === this.uri && version === this.version) resolve(diagnostics);
      };
    });
  }

  /** The resident megabytes of the server and its database together. */
  memory(): number {
    return megabytesOf(this.server, "VmRSS");
  }

  async quit(): Promise<void> {
    await this.connection.sendRequest(lsp.ShutdownRequest.type);
    await this.connection.sendNotification(lsp.ExitNotification.type);
    this.connection.dispose();
  }
}
