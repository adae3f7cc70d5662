import type { Operation } from "../../orm/operation";
import type { Preview } from "../../scratch/preview";
import type { Scratch } from "../../scratch/scratch";
import { PreviewFailed } from "../../scratch/types";
import type { Run } from "../answers";
import { dataChoice, type ExplainOptions } from "../options";
import type { OpenFile } from "../workspace/open-project";

export interface Previewed<Result> {
  readonly run: Run;
  /** Absent when nothing ran. */
  readonly result?: Result;
  readonly problems: readonly string[];
}

/** Does some work on the database of `operation`, if the options allow it and the database is up, and rolls it back. */
export async function withPreview<Result>(
  scratch: Scratch,
  { project, connect }: OpenFile,
  operation: Operation,
  options: ExplainOptions,
  work: (preview: Preview) => Promise<Result>,
): Promise<Previewed<Result>> {
  if (options.run === "never") return { run: { kind: "notAsked" }, problems: [] };
  const connection = connect(operation, () => undefined);
  if (options.run === "ifReady" && connection.vendor === "postgresql" && !scratch.isReady(connection.vendor)) {
    void scratch.start(connection.vendor);
    return { run: { kind: "starting" }, problems: [] };
  }
  let preview: Preview | undefined;
  try {
    const data = dataChoice(options, () => project.fixtureFiles());
    preview = await scratch.open({ schema: project.django.schema, connection, data, model: operation.query?.model });
    const result = await work(preview);
    return { run: preview.data, result, problems: [...preview.problems] };
  } catch (error) {
    if (!(error instanceof PreviewFailed)) throw error;
    return { run: { kind: "failed", reason: error.message }, problems: [...(preview?.problems ?? [])] };
  } finally {
    await preview?.close();
  }
}
