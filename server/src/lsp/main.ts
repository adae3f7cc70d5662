import { parentPort, workerData } from "node:worker_threads";
import { createConnection } from "vscode-languageserver/node";
import type { ThreadData } from "./pages/messages";
import { serveTraces } from "./pages/thread";
import { serve } from "./server";

function serveEditor(): void {
  // The transport comes from the command line: `--stdio` or `--node-ipc`.
  const connection = createConnection();
  const log = (error: unknown): void =>
    connection.console.error(error instanceof Error ? (error.stack ?? error.message) : String(error));
  process.on("uncaughtException", log);
  process.on("unhandledRejection", log);
  serve(connection, log);
}

// The thread that traces requests starts from this file too.
if (parentPort) serveTraces(parentPort, workerData as ThreadData);
else serveEditor();
