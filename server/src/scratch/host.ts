import type { EngineChoice } from "./messages";
import { DatabaseProcess } from "./process";
import type { Tables } from "./tables/tables";
import { PreviewFailed } from "./types";

const START_TIME_LIMIT = 120_000;

export interface Database {
  readonly process: DatabaseProcess;
  /** What earlier previews left in it. */
  tables?: Tables;
}

/** Keeps one database running while it is in use, and lends it to one preview at a time. */
export class Host {
  private database: Database | undefined;
  private state: "starting" | "started" | "failed" | "disposed" = "starting";
  private turn: Promise<void> = Promise.resolve();
  private users = 0;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly workerFile: string,
    private readonly engine: EngineChoice,
    private readonly idleLimit: number,
  ) {}

  /** Also true after a failed start, so that the caller goes on and is told why. */
  get isReady(): boolean {
    return this.state === "failed" || (this.state === "started" && this.database?.process.hasEnded === false);
  }

  async borrow(): Promise<{ readonly database: Database; readonly release: () => void }> {
    const isFree = this.users++ === 0;
    clearTimeout(this.idleTimer);
    const previous = this.turn;
    let pass = (): void => undefined;
    this.turn = new Promise((resolve) => (pass = resolve));
    const release = (): void => {
      pass();
      if (--this.users > 0) return;
      this.idleTimer = setTimeout(() => void this.database?.process.stop(), this.idleLimit).unref();
    };
    try {
      // With nothing to wait for, the process starts before the caller's next line, and beside its work.
      if (!isFree) await previous;
      return { database: await this.running(), release };
    } catch (error) {
      release();
      throw error;
    }
  }

  async dispose(): Promise<void> {
    this.state = "disposed";
    await this.database?.process.stop();
  }

  private async running(): Promise<Database> {
    if (this.state === "disposed") throw new PreviewFailed("The database was stopped");
    if (this.database?.process.hasEnded === false) return this.database;
    const database = (this.database = { process: new DatabaseProcess(this.workerFile, this.engine.kind === "server") });
    this.state = "starting";
    try {
      await database.process.request({ kind: "start", engine: this.engine }, START_TIME_LIMIT);
      this.settle("started");
      return database;
    } catch (error) {
      this.settle("failed");
      throw error;
    }
  }

  private settle(outcome: "started" | "failed"): void {
    if (this.state === "starting") this.state = outcome;
  }
}
