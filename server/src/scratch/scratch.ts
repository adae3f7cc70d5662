import type { Vendor } from "../orm/connection";
import { defaultCacheFolder } from "./cache-folder";
import { engineOf } from "./engines";
import { PlanDatabase, type PlanDatabaseOptions } from "./fill/plan-database";
import { Host } from "./host";
import type { EngineChoice } from "./messages";
import { Preview } from "./preview";
import { Sources } from "./sources";
import { Tables } from "./tables/tables";
import { PreviewFailed, type PreviewOptions } from "./types";
import { finished } from "./task";

export interface ScratchOptions {
  /** The bundle of worker/main.ts. */
  readonly workerFile: string;
  /** Where PostgreSQL's prepared data directory is kept. */
  readonly cacheFolder?: string;
  /** For one statement, in milliseconds. */
  readonly timeLimit?: number;
  /** How long a database that isn't used stays up, in milliseconds. */
  readonly idleLimit?: number;
}

const TIME_LIMIT = 5_000;
/** PostgreSQL holds hundreds of megabytes, SQLite a few. */
const IDLE_LIMITS = { sqlite: 3_600_000, pglite: 300_000, server: 60_000 };
/** Tables at real size take much longer to fill than their database takes to start. */
const FILLED_IDLE_LIMIT = 1_800_000;
/** Lets a server cancel a statement itself, which keeps the connection. */
const SERVER_GRACE = 2_000;

/** The databases that previews run on. Each starts on first need. */
export class Scratch {
  /** How often a database has crashed, run out of time or failed to start. Any other refusal would come again. */
  failures = 0;
  private readonly hosts = new Map<string, Host>();
  private readonly sources = new Sources();
  private readonly timeLimit: number;

  constructor(private readonly options: ScratchOptions) {
    this.timeLimit = options.timeLimit ?? TIME_LIMIT;
  }

  /** Never rejects: if the database can't start, `open` says why. */
  start(vendor: Vendor, serverUrl?: string): Promise<void> {
    return this.host(vendor, serverUrl).start();
  }

  /** Starts the database that gives a vendor's rows before anyone asks for it, if that costs little. */
  warmUp(vendor: Vendor): void {
    if (engineOf(vendor).isLight) void this.start(vendor);
  }

  isReady(vendor: Vendor, serverUrl?: string): boolean {
    return this.host(vendor, serverUrl).isReady;
  }

  /** Waits for the database, and for the preview before to close. */
  async open(options: PreviewOptions): Promise<Preview> {
    const { vendor } = options.connection;
    const { takesServer = false, takesSnapshots } = engineOf(vendor);
    const isOnServer = takesServer && options.serverUrl !== undefined;
    if (options.data.kind === "snapshot" && !takesSnapshots) {
      throw new PreviewFailed("A snapshot of a SQLite file can only be previewed on SQLite");
    }
    if (options.data.kind === "server" && !isOnServer) {
      throw new PreviewFailed(
        takesServer ? "No PostgreSQL server is set" : "A server's data can only be previewed on PostgreSQL",
      );
    }
    const source = await this.sources.choose(options);
    const { database, ...loan } = await this.host(vendor, options.serverUrl).borrow(options.ifReady, options.signal);
    const abandon = (): void => database.worker.abandon();
    const release = (): void => {
      options.signal?.removeEventListener("abort", abandon);
      loan.release();
    };
    options.signal?.addEventListener("abort", abandon);
    try {
      const { hasAllIndexes = false } = options;
      if (database.tables?.source !== source || database.tables.setting.hasAllIndexes !== hasAllIndexes) {
        database.tables = undefined;
        const timeLimit = this.timeLimit + (isOnServer ? SERVER_GRACE : 0);
        database.tables = await finished(
          Tables.reset(database.worker, source, { timeLimit, isOnServer, hasAllIndexes }),
        );
      }
      return new Preview(database.tables, options, release);
    } catch (error) {
      release();
      throw error;
    }
  }

  startForPlans(vendor: Vendor): void {
    void this.host(vendor, undefined, "plans").start();
  }

  /** Waits for the plan before to close. Plans have databases of their own, which keep their tables while they are up. */
  async openForPlans(options: PlanDatabaseOptions): Promise<PlanDatabase> {
    const { connection, serverUrl, snapshot, signal } = options;
    const host = this.host(connection.vendor, serverUrl, snapshot === undefined ? "plans" : "plans on a snapshot");
    const { database, release } = await host.borrow(false, signal);
    return new PlanDatabase(database, options, release);
  }

  async dispose(): Promise<void> {
    await Promise.all([...this.hosts.values()].map((host) => host.dispose()));
  }

  private host(vendor: Vendor, serverUrl: string | undefined, use = "previews"): Host {
    const engine = this.engine(vendor, serverUrl);
    const key = `${use} ${engine.kind === "server" ? `at ${engine.url}` : engine.kind}`;
    const isFilled = use === "plans" && engine.kind !== "server";
    const { workerFile, idleLimit = Math.max(IDLE_LIMITS[engine.kind], isFilled ? FILLED_IDLE_LIMIT : 0) } =
      this.options;
    const host = this.hosts.get(key) ?? new Host(workerFile, engine, idleLimit, () => this.failures++);
    this.hosts.set(key, host);
    return host;
  }

  private engine(vendor: Vendor, url: string | undefined): EngineChoice {
    const { embedded, takesServer } = engineOf(vendor);
    if (takesServer && url !== undefined) return { kind: "server", url, timeLimit: this.timeLimit };
    return { kind: embedded, cacheFolder: this.options.cacheFolder ?? defaultCacheFolder() };
  }
}
