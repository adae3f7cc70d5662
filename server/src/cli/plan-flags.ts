import { type Command, InvalidArgumentError } from "commander";
import type { Analysis, AnalysisOptions } from "../analysis";
import {
  DEFAULT_ROWS,
  MOST_ROWS_IN_TABLE,
  type PlanOptions,
  type QueryOptions,
  SERVER_URL_VARIABLE,
} from "../analysis/api";
import type { RunFlags } from "./run-flags";

export interface PlanFlags extends RunFlags {
  readonly plan?: boolean;
  readonly rows?: PlanOptions;
  readonly serverStatistics?: boolean;
}

/** Adds `N` or `MODEL=N` to the sizes read so far. */
function sizes(text: string, earlier: PlanOptions = {}): PlanOptions {
  const [, model, digits] = /^(?:([^=]+)=)?(\d+(?:[_,]\d{3})*)$/.exec(text) ?? [];
  if (digits === undefined) throw new InvalidArgumentError("Expected a number of rows, or MODEL=N.");
  const rows = Number(digits.replaceAll(/\D/g, ""));
  if (rows < 1 || rows > MOST_ROWS_IN_TABLE)
    throw new InvalidArgumentError(`A table may have from 1 to ${MOST_ROWS_IN_TABLE.toLocaleString("en")} rows.`);
  return model === undefined
    ? { ...earlier, rows }
    : { ...earlier, rowsByModel: new Map(earlier.rowsByModel).set(model, rows) };
}

export function withPlanFlags(command: Command): Command {
  return command
    .option("--plan", "plan each statement on tables of real size, and try indexes for it")
    .option(
      "--rows <[model=]n>",
      `with --plan: the rows of every table, or of one (repeatable; default: ${DEFAULT_ROWS})`,
      sizes,
    )
    .option("--server-statistics", `with --plan: plain EXPLAIN on the tables of the server at $${SERVER_URL_VARIABLE}`);
}

export function planOptions(flags: PlanFlags): Pick<QueryOptions, "plan" | "serverStatistics"> {
  const { plan, rows, serverStatistics, run, data, snapshot } = flags;
  if (!plan && (rows ?? serverStatistics)) throw new Error(`${rows ? "--rows" : "--server-statistics"} needs --plan.`);
  if (plan && !run) throw new Error("--plan needs a database, so it doesn't go with --no-run.");
  if (rows && (serverStatistics ?? snapshot ?? (data === "server" || data === "snapshot")))
    throw new Error("--rows sizes synthetic tables, so it doesn't go with a server's or a snapshot's own.");
  if (serverStatistics && (data === "server" || flags.scratchServer)) {
    const other = data === "server" ? "--data server" : "--scratch-server";
    throw new Error(`${other} runs the query on the server, and --server-statistics must not: give one.`);
  }
  return { plan: plan ? (rows ?? {}) : undefined, serverStatistics };
}

/** In a terminal, says which table is being filled. */
export function planProgress({ plan }: PlanFlags): Pick<AnalysisOptions, "progress"> {
  if (!plan || !process.stderr.isTTY) return {};
  const show = (text: string): boolean => process.stderr.write(`\r\x1b[K${text.replaceAll(/\p{Cc}/gu, "")}`);
  return {
    async progress(title, work) {
      show(`${title}…`);
      try {
        await work();
      } finally {
        show("");
      }
    },
  };
}

/** Refuses wrong sizes before any table is filled. `file` belongs to the project, or would if it existed. */
export async function preparePlans(analysis: Analysis, file: string, options: QueryOptions): Promise<void> {
  const fault = options.plan && (await analysis.preparePlans(file, options));
  if (fault !== undefined) throw new Error(`${fault}.`);
}
