import { fork } from "node:child_process";
import type { MessagePort } from "node:worker_threads";
import type { ChildOptions, Order, Reply } from "../messages";

/**
 * A thread between the evaluator's and a database's process. A thread that is blocked can't read from a child, but
 * another thread can wake it.
 */
export function relay(
  { workerFile, usesNetwork }: ChildOptions,
  port: MessagePort,
  answer: (reply: Reply) => void,
): void {
  const end = (message: string): void => {
    answer({ kind: "failure", message, isFatal: true });
    port.close();
  };
  const child = fork(workerFile, [String(process.pid)], {
    // Node reads extra certificates as it starts, which doubles that time.
    env: usesNetwork ? process.env : { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    // Its standard output must not be ours, which may carry the language server's protocol.
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    execArgv: [],
    serialization: "advanced",
  });
  child.on("message", answer);
  child.on("error", (error) => {
    child.kill("SIGKILL");
    end(`The database's process failed: ${error.message}`);
  });
  child.on("exit", (code, signal) => {
    end(`The database's process ended unexpectedly (${signal ?? `exit code ${String(code)}`})`);
  });
  port.on("message", (order: Order) => (order.kind === "kill" ? child.kill("SIGKILL") : child.send(order)));
}
