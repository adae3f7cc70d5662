import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { FileEvent } from "vscode-languageserver";
import type { Answer, Arguments, Call, FromThread, Method, ThreadData, ToThread, Urgency } from "./messages";

const IDLE_MS = 600_000;
/** A thread that doesn't close its databases in this time is in the middle of a trace, and is ended. */
const CLOSING_MS = 1_000;
/** Code that is nested too deeply must be given up at the same depth as on the main thread. */
const LIMITS = { stackSizeMb: (984 + 192) / 1024, maxOldGenerationSizeMb: 2048 };

export interface BackgroundOptions extends ThreadData {
  /** The program that the thread starts from. */
  readonly file: string;
  readonly idleLimit?: number;
  readonly log: (error: unknown) => void;
  /** Told of the changes that the thread's polling finds. */
  readonly changedOnDisk: (changes: readonly FileEvent[]) => void;
}

/** The thread that traces requests. It starts with the first question, and stops when it is idle. */
export class Background {
  private thread: Worker | undefined;
  private readonly texts = new Map<string, string>();
  /** The files whose text the thread lacks. They are sent with the next question, and not at each key. */
  private unsent = new Set<string>();
  private readonly jobs = new Map<number, (answer: unknown) => void>();
  private lastId = 0;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(private readonly options: BackgroundOptions) {}

  get isRunning(): boolean {
    return this.thread !== undefined;
  }

  /** The text of an open file. */
  textOf(file: string): string | undefined {
    return this.texts.get(file);
  }

  edit(file: string, text: string | undefined): void {
    if (text === undefined) this.texts.delete(file);
    else this.texts.set(file, text);
    this.unsent.add(file);
  }

  changedOnDisk(changes: readonly FileEvent[]): void {
    this.post({ kind: "disk", changes });
  }

  /** Undefined as soon as `signal` is aborted, and where the thread fails or is stopped. */
  ask<Name extends Method>(
    urgency: Urgency,
    signal: AbortSignal,
    method: Name,
    ...args: Arguments<Name>
  ): Promise<Answer<Name> | undefined> {
    if (signal.aborted) return Promise.resolve(undefined);
    clearTimeout(this.idleTimer);
    this.thread ??= this.start();
    for (const file of this.unsent) this.post({ kind: "edit", file, text: this.texts.get(file) });
    this.unsent.clear();
    const id = ++this.lastId;
    this.post({ kind: "job", job: { id, urgency, call: { method, args } as Call } });
    return new Promise((resolve) => {
      const cancel = (): void => {
        this.post({ kind: "cancel", id });
        resolve(undefined);
      };
      signal.addEventListener("abort", cancel);
      this.jobs.set(id, (answer) => {
        signal.removeEventListener("abort", cancel);
        resolve(answer as Answer<Name> | undefined);
      });
    });
  }

  /** Ends the thread, even in the middle of a trace. The next question starts another. */
  async stop(): Promise<void> {
    const { thread } = this;
    if (!thread) return;
    this.post({ kind: "close" });
    this.forget(thread);
    await once(thread, "exit", { signal: AbortSignal.timeout(CLOSING_MS) }).catch(() => thread.terminate());
  }

  private start(): Worker {
    const { file, pollsDisk, log } = this.options;
    const workerData: ThreadData = { pollsDisk };
    const thread = new Worker(file, { workerData, resourceLimits: LIMITS });
    thread.on("message", (message: FromThread) => thread === this.thread && this.received(message));
    thread.on("error", log);
    thread.on("exit", () => this.forget(thread));
    this.unsent = new Set(this.texts.keys());
    return thread;
  }

  private post(message: ToThread): void {
    this.thread?.postMessage(message);
  }

  private received(message: FromThread): void {
    const { log, changedOnDisk, idleLimit = IDLE_MS } = this.options;
    if (message.kind === "fault") log(message.text);
    if (message.kind === "disk") changedOnDisk(message.changes);
    if (message.kind !== "done") return;
    this.jobs.get(message.id)?.(message.answer);
    this.jobs.delete(message.id);
    if (this.jobs.size === 0) this.idleTimer = setTimeout(() => void this.stop(), idleLimit).unref();
  }

  private forget(thread: Worker): void {
    if (thread !== this.thread) return;
    this.thread = undefined;
    clearTimeout(this.idleTimer);
    for (const settle of this.jobs.values()) settle(undefined);
    this.jobs.clear();
  }
}
