import type { DataChoice } from "../scratch/types";
import type { DateTime } from "../values/datetime";
import type { Zone } from "../values/zone";
import type { Vendor } from "./answers";

/** What a query's SQL depends on, besides the project. Whatever is absent is the project's own, or the clock's. */
export interface CompileOptions {
  readonly vendor?: Vendor;
  readonly dbVersion?: number;
  readonly now?: DateTime;
  /** The current zone, wherever the code doesn't activate one. */
  readonly zone?: Zone;
}

/** Where the rows come from. */
export interface DataOptions {
  /** These rows and no others. */
  readonly fixtures?: readonly string[];
  /** Without `fixtures`. `auto`, the default, takes the project's fixtures where they hold rows of the query's model. */
  readonly data?: "auto" | "sample" | "empty";
}

export interface ExplainOptions extends CompileOptions, DataOptions {
  /** `ifReady` answers without rows rather than wait for PostgreSQL to start. */
  readonly run: "always" | "ifReady" | "never";
  /** The most rows kept per statement. */
  readonly limit: number;
  /** What the user typed for named parameters, in place of sample values. */
  readonly inputs?: ReadonlyMap<string, string>;
}

export function dataChoice({ fixtures, data = "auto" }: DataOptions, projectFixtures: () => readonly string[]): DataChoice {
  if (fixtures?.length) return { kind: "fixtures", files: fixtures };
  return data === "auto" ? { kind: "auto", files: projectFixtures() } : { kind: data };
}
