import { setTimeout as after } from "node:timers/promises";
import * as vscode from "vscode";

const POLL_MS = 250;
const MOST_POLLS = 120;

/** The editor makes a command for each channel that it knows. */
async function isKnown(extensionId: string): Promise<boolean> {
  const commands = await vscode.commands.getCommands(true);
  return commands.some((name) => name.startsWith(`workbench.action.output.show.${extensionId}`));
}

/** The editor learns of a new log some time after it is made, and until then drops a request to show it. */
export async function showLog(log: vscode.LogOutputChannel, extensionId: string): Promise<void> {
  for (let polls = 0; polls < MOST_POLLS; polls++) {
    const known = await isKnown(extensionId);
    if (known || polls === 0) log.show();
    if (known) return;
    await after(POLL_MS);
  }
}
