import { setFlagsFromString } from "node:v8";
import { createConnection } from "vscode-languageserver/node";
import { serve } from "./server";

// Left alone, V8 lets garbage grow to several times the project's size before it collects.
setFlagsFromString("--heap-growing-percent=15");

// The transport comes from the command line: `--stdio` or `--node-ipc`.
const connection = createConnection();

function log(error: unknown): void {
  connection.console.error(error instanceof Error ? (error.stack ?? error.message) : String(error));
}

process.on("uncaughtException", log);
process.on("unhandledRejection", log);
serve(connection, log);
