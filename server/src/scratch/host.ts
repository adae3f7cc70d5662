import { CANCELLED, type EngineChoice } from "./messages";
import { DatabaseWorker } from "./database-worker";
import type { Tables } from "./tables/tables";
import { finished } from "./task";
import { NotStarted, PreviewFailed } from "./types";

const START_TIME_LIMIT = 120_000;

interface Database {
  readonly worker: DatabaseWorker;
  /** What earlier previews left in it. */
  tables?: Tables;
}

interface Loan {
  readonly database: Database;
  readonly release: () => void;
}

/** Keeps one database running while it is in use, and lends it to one preview at a time. */
export class Host {
  private database: Database | undefined;
  private isStarted = false;
  private isDisposed = false;
  /** Why the last start failed, until one succeeds. */
  private failure: Error | undefined;
  private turn: Promise<void> = Promise.resolve();
  private users = 0;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly workerFile: string,
    private readonly engine: EngineChoice,
    private readonly idleLimit: number,
    private readonly onFailure: () => void,
  ) {}

  /** Also true after a failed start, so that the caller goes on and is told why. */
  get isReady(): boolean {
    return this.failure !== undefined || (this.isStarted && this.database?.worker.hasEnded === false);
  }

  /** Never rejects: if the database can't start, `borrow` says why. */
  async start(): Promise<void> {
    (await this.borrow().catch(() => undefined))?.release();
  }

  /** Fails as soon as `signal` is aborted. A start that is under way goes on, for the next preview. */
  async borrow(ifReady = false, signal?: AbortSignal): Promise<Loan> {
    if (signal?.aborted) throw new PreviewFailed(CANCELLED);
    const loan = this.lend(ifReady);
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        reject(new PreviewFailed(CANCELLED));
        loan.then(
          ({ release }) => release(),
          () => undefined,
        );
      };
      signal?.addEventListener("abort", giveUp);
      loan.finally(() => signal?.removeEventListener("abort", giveUp)).then(resolve, reject);
    });
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    await this.database?.worker.stop();
  }

  private async lend(ifReady: boolean): Promise<Loan> {
    if (ifReady && this.failure) {
      // A server that is out of reach takes seconds to fail again.
      if (this.users === 0) void this.start();
      throw this.failure;
    }
    const isFree = this.users++ === 0;
    clearTimeout(this.idleTimer);
    const previous = this.turn;
    let pass = (): void => undefined;
    this.turn = new Promise((resolve) => (pass = resolve));
    const release = (): void => {
      pass();
      if (--this.users > 0) return;
      this.idleTimer = setTimeout(() => void this.database?.worker.stop(), this.idleLimit).unref();
    };
    try {
      // With nothing to wait for, the process starts before the caller's next line, and beside its work.
      if (!isFree) await previous;
      if (ifReady && !this.isReady) throw new NotStarted("The database is not running");
      return { database: await this.running(), release };
    } catch (error) {
      release();
      throw error;
    }
  }

  private async running(): Promise<Database> {
    if (this.isDisposed) throw new PreviewFailed("The database was stopped");
    if (this.database?.worker.hasEnded === false) return this.database;
    const database = (this.database = {
      worker: new DatabaseWorker(this.workerFile, this.engine.kind, this.onFailure),
    });
    this.isStarted = false;
    try {
      await finished(database.worker.request({ kind: "start", engine: this.engine }, START_TIME_LIMIT));
      [this.isStarted, this.failure] = [true, undefined];
      return database;
    } catch (error) {
      if (error instanceof Error) this.failure = error;
      throw error;
    }
  }
}
