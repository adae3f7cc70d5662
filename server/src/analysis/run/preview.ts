import type { Vendor } from "../../orm/connection";
import type { Operation } from "../../orm/operation";
import { engineOf } from "../../scratch/engines";
import { findFixtures } from "../../scratch/fixtures/find";
import type { Preview } from "../../scratch/preview";
import { type DataChoice, NotStarted, PreviewFailed } from "../../scratch/types";
import type { Run } from "../answers";
import { type DataOptions, type ExplainOptions, SERVER_URL_VARIABLE } from "../options";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { BlockingPreview } from "./blocking-preview";
import { LiveDatabase } from "./live-database";
import { scratchConnection } from "./stand-in";

export interface Previewed<Result> {
  readonly run: Run;
  /** Absent when nothing ran. */
  readonly result?: Result;
  readonly problems: readonly string[];
}

const STARTING: Previewed<never> = { run: { kind: "starting" }, problems: [] };

/** What the database and its rows are chosen for. */
export type Subject = Pick<Operation, "database" | "zone" | "query" | "model">;

function dataChoice({ project }: OpenFile, { database }: Subject, options: DataOptions): DataChoice {
  const { fixtures = [], data = fixtures.length > 0 ? "fixtures" : "auto" } = options;
  if (data === "snapshot") {
    const file = options.snapshot ?? project.django.settings.database(database).file;
    if (file === undefined) throw new PreviewFailed("`DATABASES` names no SQLite file to take a snapshot of");
    return { kind: data, file };
  }
  if (data === "sample") return { kind: data, isFilled: options.isFilled };
  if (data !== "auto" && data !== "fixtures") return { kind: data };
  const files = fixtures.length > 0 ? fixtures : findFixtures(project.fixtureFolders());
  if (data === "fixtures" && files.length === 0) throw new PreviewFailed("the project has no fixtures");
  return { kind: data, files };
}

function serverUrlFor(vendor: Vendor, { data, scratchServer }: DataOptions): string | undefined {
  if (!engineOf(vendor).takesServer || (data !== "server" && !scratchServer)) return undefined;
  const url = process.env[SERVER_URL_VARIABLE];
  if (url) return url;
  throw new PreviewFailed(
    `no PostgreSQL server is set. Use Querysight: Set PostgreSQL Server, or \`${SERVER_URL_VARIABLE}\``,
  );
}

/**
 * Does some work on the database of `operation`, if the options allow it and the database is up, and rolls it back.
 * The work may be run several times, each with a database that has run nothing yet.
 */
export async function withPreview<Result>(
  workspace: Workspace,
  file: OpenFile,
  operation: Subject,
  options: ExplainOptions,
  work: (database: LiveDatabase) => Result,
): Promise<Previewed<Result>> {
  if (options.run === "never") return { run: { kind: "notAsked" }, problems: [] };
  if (options.run === "untrusted") return { run: { kind: "untrusted" }, problems: [] };
  const connection = scratchConnection(file.connect(operation, () => undefined));
  let preview: Preview | undefined;
  let serverUrl: string | undefined;
  try {
    serverUrl = serverUrlFor(connection.vendor, options);
    const data = dataChoice(file, operation, options);
    const isSlow = !engineOf(connection.vendor).isLight;
    const ifReady = isSlow && options.run === "ifReady";
    if (isSlow && workspace.startPostgres(serverUrl) && ifReady) return STARTING;
    const { schema } = file.project.django;
    const { allowsRawSql, signal } = options;
    const model = operation.query?.model ?? operation.model;
    preview = await workspace.scratch.open({
      schema,
      connection,
      data,
      migrated: options.migrated,
      model,
      serverUrl,
      allowsRawSql,
      ifReady,
      isClockSet: options.now !== undefined,
      signal,
    });
    const blocking = new BlockingPreview(preview, signal !== undefined);
    const result = await blocking.run(() =>
      file.withItsOptions(() => work(new LiveDatabase(blocking, file.connect, options.inputs))),
    );
    return { run: preview.data, result, problems: [...preview.problems] };
  } catch (error) {
    // The preview before this one ended with the database stopped.
    if (error instanceof NotStarted && workspace.startPostgres(serverUrl)) return STARTING;
    const reason = error instanceof PreviewFailed ? error.message : workspace.fault(error);
    return { run: { kind: "failed", reason }, problems: [...(preview?.problems ?? [])] };
  } finally {
    // The answer needn't wait for the rollback, as the next preview does. Only a server's is seen by others.
    const closed = preview?.close();
    if (serverUrl !== undefined) await closed;
  }
}
