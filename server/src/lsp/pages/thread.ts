import { constants, setPriority } from "node:os";
import type { MessagePort } from "node:worker_threads";
import { Analysis } from "../../analysis";
import type { Pause } from "../../analysis/api";
import { applyChanges, pollDisk } from "../watching";
import { JobQueue } from "./job-queue";
import type { Call, FromThread, ThreadData, ToThread } from "./messages";

/** A single trace gets no signal: it would give up its work whenever the database is slow, and then do it again. */
function answer(analysis: Analysis, { method, args }: Call, signal: AbortSignal, pause: Pause): Promise<unknown> {
  switch (method) {
    case "routes":
      return analysis.routes(...args);
    case "routesReaching":
      return analysis.routesReaching(...args);
    case "pageDigest":
      return analysis.pageDigest(...args);
    case "traceRequest":
      return analysis.traceRequest(...args);
    case "pageFindings":
      return analysis.pageFindings({ ...args[0], signal }, { ...args[1], pause }, args[2]);
  }
}

/** Lets a hover go first where cores are short. Only on Linux has a thread a priority of its own. */
function giveWay(): void {
  const { PRIORITY_BELOW_NORMAL } = constants.priority;
  try {
    if (process.platform === "linux") setPriority(PRIORITY_BELOW_NORMAL);
  } catch {
    // It is lower already, or a sandbox forbids the change.
  }
}

/** The life of the thread that traces requests. It has an analysis and databases of its own. */
export function serveTraces(port: MessagePort, { pollsDisk }: ThreadData): void {
  const post = (message: FromThread): void => port.postMessage(message);
  const fault = (error: unknown): void =>
    post({ kind: "fault", text: error instanceof Error ? (error.stack ?? error.message) : String(error) });
  giveWay();
  const analysis = new Analysis({ fault });
  const queue = new JobQueue(
    ({ id, call }, signal, pause) =>
      answer(analysis, call, signal, pause)
        .then((answer) => post({ kind: "done", id, answer: signal.aborted ? undefined : answer }))
        .catch((error: unknown) => {
          fault(error);
          post({ kind: "done", id });
        }),
    (id) => post({ kind: "done", id }),
  );
  if (pollsDisk) pollDisk(analysis, (changes) => changes.length > 0 && post({ kind: "disk", changes }));

  port.on("message", (message: ToThread) => {
    if (message.kind === "job") queue.add(message.job);
    else if (message.kind === "cancel") queue.cancel(message.id);
    else if (message.kind === "edit") analysis.edit(message.file, message.text);
    else if (message.kind === "disk") applyChanges(analysis, message.changes, true);
    else void analysis.close().finally(() => process.exit());
  });
}
