import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { text } from "node:stream/consumers";
import type { ProjectFlags } from "../arguments";
import { COULD_NOT_RUN } from "../terminal";

function flagWords(flags: ProjectFlags): string[] {
  const { project, settings, environment, interpreter, vendor, django, dbVersion, cache } = flags;
  const valued = Object.entries({
    project,
    settings,
    environment,
    interpreter,
    vendor,
    django,
    "db-version": dbVersion,
  });
  return [
    ...valued.flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`)),
    ...(cache === false ? ["--no-cache"] : []),
  ];
}

export interface Printed {
  readonly output: string;
  readonly notes: string;
}

/**
 * Runs a command over the whole project in a process of its own. It has threads and the cache as in a terminal, holds up no
 * other question, can be stopped, and gives its memory back.
 */
export async function runSubcommand(
  [name, ...words]: readonly [string, ...string[]],
  flags: ProjectFlags,
  signal: AbortSignal,
  input = "",
): Promise<Printed> {
  const child = spawn(process.execPath, [path.join(__dirname, "cli.js"), name, ...flagWords(flags), ...words], {
    signal,
    windowsHide: true,
  });
  // A command that ends before it has read all says why on standard error.
  child.stdin.on("error", () => undefined).end(input);
  const [output, notes] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  const hasAnswer = child.exitCode !== null && child.exitCode <= COULD_NOT_RUN && output !== "";
  if (hasAnswer) return { output: output.trim(), notes: notes.trim() };
  throw new Error(
    notes.trim().replace(/^error: /, "") || `${name} ended with ${child.signalCode ?? `code ${child.exitCode}`}.`,
  );
}
