import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { Raised } from "../values/errors";
import {
  CANCELLED,
  type EngineChoice,
  mayLoadNativeSqlite,
  type Order,
  overTimeLimit,
  type Reply,
  type Request,
  type Results,
  type ThreadData,
} from "./messages";
import type { Task } from "./task";
import { PreviewFailed } from "./types";

const STOPPED = "The database was stopped";

/** A statement that nobody waits for may run this long, since a database is slow to start again. */
const GRACE = 1_000;

/** Small, since a database's thread makes little garbage, and V8 would let this part of its heap grow to 48 MB. */
const YOUNG_GENERATION_MB = 2;

const FITS_IN_THREAD: Readonly<Record<EngineChoice["kind"], boolean>> = {
  sqlite: !mayLoadNativeSqlite(),
  pglite: false,
  server: false,
};

/**
 * Holds one database, where a query can be stopped at any time. For sql.js that is a thread, since WebAssembly ends with
 * its thread. Any other engine gets a child process. Once it has ended, every request fails with the reason.
 */
export class DatabaseWorker {
  private readonly thread: Worker;
  private readonly hasProcess: boolean;
  private readonly port: MessagePort;
  private readonly replies = new Int32Array(new SharedArrayBuffer(4));
  private readonly exited: Promise<unknown>;
  private whyEnded: string | undefined;
  private pending: { readonly request: Request; readonly answer: (reply: Reply) => void } | undefined;

  /** `onFailure` is told if it ends in any other way than by `stop`. */
  constructor(
    workerFile: string,
    engine: EngineChoice["kind"],
    private readonly onFailure?: () => void,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.hasProcess = !FITS_IN_THREAD[engine];
    const child = this.hasProcess ? { workerFile, usesNetwork: engine === "server" } : undefined;
    const workerData: ThreadData = { child, port: port2, replies: this.replies };
    this.thread = new Worker(workerFile, {
      workerData,
      transferList: [port2],
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
      // Its standard output must not be ours, which may carry the language server's protocol.
      stdout: true,
      stderr: true,
    });
    this.port = port1.on("message", (reply: Reply) => this.receive(reply));
    this.thread.on("error", (error) => this.end(`The database's process failed: ${error.message}`));
    this.exited = new Promise((resolve) => this.thread.once("exit", resolve));
    // Only the timer of a request keeps this process alive.
    this.thread.unref();
    this.port.unref();
  }

  get hasEnded(): boolean {
    return this.whyEnded !== undefined;
  }

  /** One at a time. A query can't be interrupted, so the time limit is kept by ending the worker. */
  *request<R extends Request>(request: R, timeLimit: number): Task<Results[R["kind"]]> {
    if (this.whyEnded !== undefined) throw new PreviewFailed(this.whyEnded);
    const late =
      request.kind === "execute" ? overTimeLimit(timeLimit) : `The database gave no answer in ${timeLimit / 1000} s`;
    const received: Reply[] = [];
    const answered = new Promise<void>((resolve) => {
      const answer = (reply: Reply): void => {
        received.push(reply);
        resolve();
      };
      this.pending = { request, answer };
    });
    const timer = this.endUnlessAnswered(timeLimit, late);
    this.send(request);
    yield { answered, waitFor: (milliseconds) => this.waitFor(Math.min(milliseconds, timeLimit)) };
    clearTimeout(timer);
    const [reply] = received;
    if (reply?.kind === "result") return reply.result as Results[R["kind"]];
    throw reply?.kind === "raised"
      ? new Raised(reply.exception, reply.message)
      : new PreviewFailed(reply?.message ?? late);
  }

  /** Nobody waits for the statement that is running. */
  abandon(): void {
    if (this.pending?.request.kind === "execute") this.endUnlessAnswered(GRACE, CANCELLED).unref();
  }

  async stop(): Promise<void> {
    this.thread.ref();
    this.end(STOPPED);
    await this.exited;
  }

  private send(order: Order): void {
    this.port.postMessage(order);
  }

  private waitFor(milliseconds: number): boolean {
    const deadline = performance.now() + milliseconds;
    while (this.pending) {
      const count = Atomics.load(this.replies, 0);
      const waiting = receiveMessageOnPort(this.port);
      if (waiting) this.receive(waiting.message as Reply);
      else if (Atomics.wait(this.replies, 0, count, deadline - performance.now()) === "timed-out") return false;
    }
    return true;
  }

  private receive(reply: Reply): void {
    if (reply.kind === "failure" && reply.isFatal) this.end(reply.message);
    else this.answer(reply);
  }

  private answer(reply: Reply): void {
    const { pending } = this;
    this.pending = undefined;
    pending?.answer(reply);
  }

  private endUnlessAnswered(timeLimit: number, reason: string): NodeJS.Timeout {
    const { pending } = this;
    // If this process was the busy one, a reply is already waiting.
    return setTimeout(() => this.pending === pending && !this.waitFor(0) && this.end(reason), timeLimit);
  }

  private end(reason: string): void {
    if (this.whyEnded === undefined && reason !== STOPPED) this.onFailure?.();
    this.whyEnded ??= reason;
    if (this.hasProcess) this.send({ kind: "kill" });
    else void this.thread.terminate();
    this.answer({ kind: "failure", message: this.whyEnded, isFatal: false });
  }
}
