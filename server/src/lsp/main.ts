import { createConnection } from "vscode-languageserver/node";
import { serve } from "./server";

// The transport comes from the command line: `--stdio` or `--node-ipc`.
const connection = createConnection();

function log(error: unknown): void {
  connection.console.error(error instanceof Error ? (error.stack ?? error.message) : String(error));
}

process.on("uncaughtException", log);
process.on("unhandledRejection", log);
serve(connection, log);
