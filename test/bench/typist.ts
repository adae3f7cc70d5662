import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import path from "node:path";
import * as lsp from "vscode-languageserver-protocol/node";
import { URI } from "vscode-uri";
import type { Subject } from "./subjects";

/** Resident megabytes of each process. */
export interface Memory {
  readonly server: number;
  readonly sqlite: number;
}

/** Someone who edits one file of a project, on the other end of `querysight lsp --stdio`. */
export class Typist {
  private version = 1;
  private onDiagnostics: ((published: lsp.PublishDiagnosticsParams) => void) | undefined;

  private constructor(
    private readonly server: ChildProcess,
    private readonly connection: lsp.ProtocolConnection,
    private readonly uri: string,
  ) {
    connection.onNotification(lsp.PublishDiagnosticsNotification.type, (params) => this.onDiagnostics?.(params));
  }

  static async open(cli: string, { root, environment }: Subject, text: string): Promise<Typist> {
    const server = spawn(process.execPath, [cli, "lsp", "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
    const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
    const uri = URI.file(path.join(root, "edited.py")).toString();
    const typist = new Typist(server, connection, uri);
    connection.onRequest(lsp.ConfigurationRequest.type, ({ items }) =>
      items.map(() => ({ vendor: "sqlite", environment })),
    );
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
      this.onDiagnostics = ({ version, diagnostics }) => {
        if (version === this.version) resolve(diagnostics);
      };
    });
  }

  memory(): Memory {
    const lines = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss="], { encoding: "utf8" }).trim().split("\n");
    const rows = lines.map((line) => line.trim().split(/\s+/).map(Number));
    const where = (column: number): number =>
      rows.reduce((sum, cells) => sum + (cells[column] === this.server.pid ? Number(cells[2]) : 0), 0) / 1024;
    return { server: where(0), sqlite: where(1) };
  }

  async quit(): Promise<void> {
    await this.connection.sendRequest(lsp.ShutdownRequest.type);
    await this.connection.sendNotification(lsp.ExitNotification.type);
    this.connection.dispose();
  }
}
