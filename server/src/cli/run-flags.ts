import { Analysis } from "../analysis";
import type { DataKind, QueryOptions } from "../analysis/api";
import type { ProjectFlags } from "./arguments";
import { chosenZone, projectOptions } from "./project-flags";

/** The flags of a command that runs statements. */
export interface RunFlags extends ProjectFlags {
  readonly fixture?: readonly string[];
  readonly data?: DataKind;
  readonly snapshot?: string;
  readonly scratchServer?: boolean;
  readonly input?: ReadonlyMap<string, string>;
  readonly assume?: readonly string[];
  readonly zone?: string;
  readonly now?: string;
  readonly limit: number;
  readonly run: boolean;
  readonly json?: boolean;
}

export function runOptions(flags: RunFlags): QueryOptions {
  const { fixture: fixtures, snapshot, scratchServer, input: inputs, limit, now } = flags;
  if (now !== undefined && !Analysis.isInstant(now))
    throw new Error(`--now takes a time such as 2024-11-05T12:00:00+00:00, not "${now}".`);
  const zone = chosenZone(flags.zone);
  if (fixtures && snapshot !== undefined) throw new Error("--fixture and --snapshot each choose the rows: give one.");
  const data = fixtures ? "fixtures" : snapshot === undefined ? (flags.data ?? "sample") : "snapshot";
  const run = flags.run ? "always" : "never";
  return {
    ...projectOptions(flags),
    data,
    isDataChosen: flags.data !== undefined,
    fixtures,
    snapshot,
    scratchServer,
    allowsRawSql: true,
    findings: flags.json ? "listed" : "proven",
    inputs,
    flipped: flags.assume,
    now,
    zone,
    limit,
    run,
  };
}
