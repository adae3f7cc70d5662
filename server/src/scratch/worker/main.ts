import { isMainThread, workerData } from "node:worker_threads";
import type { Reply, ThreadData } from "../messages";

async function startThread({ child, port, replies }: ThreadData): Promise<void> {
  const answer = (reply: Reply): void => {
    port.postMessage(reply);
    Atomics.add(replies, 0, 1);
    Atomics.notify(replies, 0);
  };
  if (child) (await import("./relay")).relay(child, port, answer);
  else (await import("./serve")).serve(port, answer);
}

// One bundle serves as a database's thread, as a database's process, and as the thread that talks to that process.
if (isMainThread) void import("./serve").then(({ serveParent }) => serveParent());
else void startThread(workerData as ThreadData);
