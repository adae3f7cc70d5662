import { type ChildProcess, fork } from "node:child_process";
import { Raised } from "../values/errors";
import { CANCELLED, overTimeLimit, type Reply, type Request, type Results } from "./messages";
import { PreviewFailed } from "./types";

/** A statement that nobody waits for may run this long, since a database is slow to start again. */
const GRACE = 1_000;

/** The child process that holds one database. Once it has ended, every request fails with the reason. */
export class DatabaseProcess {
  private readonly child: ChildProcess;
  private readonly exited: Promise<unknown>;
  private whyEnded: string | undefined;
  private receive: ((reply: Reply) => void) | undefined;
  private pending: Request | undefined;

  constructor(workerFile: string, usesNetwork = false) {
    // Its standard output must not be ours, which may carry the language server's protocol.
    const stdio = ["ignore", "ignore", "ignore", "ipc"] as const;
    // Node reads extra certificates as it starts, which doubles that time.
    const env = usesNetwork ? process.env : { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
    this.child = fork(workerFile, [String(process.pid)], {
      env,
      stdio: [...stdio],
      execArgv: [],
      serialization: "advanced",
    });
    this.child.on("message", (reply: Reply) => this.receive?.(reply));
    this.child.on("error", (error) => this.end(`The database's process failed: ${error.message}`));
    this.child.on("exit", (code, signal) => {
      this.end(`The database's process ended unexpectedly (${signal ?? `exit code ${String(code)}`})`);
    });
    this.exited = new Promise((resolve) => this.child.once("exit", resolve).once("error", resolve));
    // Only the timer of a request keeps this process alive.
    this.child.unref();
    this.child.channel?.unref();
  }

  get hasEnded(): boolean {
    return this.whyEnded !== undefined;
  }

  /** One at a time. A query can't be interrupted, so the time limit is kept by killing the process. */
  async request<R extends Request>(request: R, timeLimit: number): Promise<Results[R["kind"]]> {
    if (this.whyEnded !== undefined) throw new PreviewFailed(this.whyEnded);
    const late =
      request.kind === "execute" ? overTimeLimit(timeLimit) : `The database gave no answer in ${timeLimit / 1000} s`;
    this.pending = request;
    const timer = this.endUnlessAnswered(timeLimit, late);
    const reply = await new Promise<Reply>((resolve) => {
      this.receive = resolve;
      this.child.send(request);
    });
    this.pending = undefined;
    clearTimeout(timer);
    if (reply.kind === "result") return reply.result as Results[R["kind"]];
    if (reply.kind === "raised") throw new Raised(reply.exception, reply.message);
    if (reply.isFatal) this.end(reply.message);
    throw new PreviewFailed(reply.message);
  }

  /** Nobody waits for the statement that is running. */
  abandon(): void {
    if (this.pending?.kind === "execute") this.endUnlessAnswered(GRACE, CANCELLED).unref();
  }

  async stop(): Promise<void> {
    this.child.ref();
    this.end("The database was stopped");
    await this.exited;
  }

  private endUnlessAnswered(timeLimit: number, reason: string): NodeJS.Timeout {
    const { pending } = this;
    // If this process was the busy one, a reply is already waiting, and is read before the immediate runs.
    return setTimeout(() => setImmediate(() => this.pending === pending && this.end(reason)), timeLimit);
  }

  private end(reason: string): void {
    this.whyEnded ??= reason;
    this.child.kill("SIGKILL");
    this.receive?.({ kind: "failure", message: this.whyEnded, isFatal: false });
  }
}
