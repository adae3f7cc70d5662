import path from "node:path";
import { afterAll } from "vitest";
import type { Position } from "../../../server/src/analysis/answers";
import { parseInstant } from "../../../server/src/analysis/clock";
import { explain } from "../../../server/src/analysis/explain";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import { reportOf } from "../../../server/src/analysis/report/report";
import type { QueryReport } from "../../../server/src/analysis/report/types";
import { Workspace } from "../../../server/src/analysis/workspace/workspace";
import { Scratch } from "../../../server/src/scratch/scratch";
import { buildForTest, ROOT } from "../../support/build";

const BOOKSHOP = path.join(ROOT, "examples/bookshop");

const OPTIONS: ExplainOptions = { run: "always", limit: 50, now: parseInstant("2024-11-05T12:00Z"), inFull: true };

/** Asks about the last line of a scratchpad. An internal error fails the test. */
export class Asking {
  readonly workspace: Workspace;

  constructor() {
    const scratch = new Scratch({ workerFile: path.join(buildForTest("scratch-worker"), "scratch-worker.js") });
    const fault = (error: unknown): never => {
      throw error;
    };
    this.workspace = new Workspace(undefined, { fault }, scratch);
    afterAll(() => this.workspace.close());
  }

  /** The arguments that `explain` and its kin take. */
  about(source: string, options: Partial<ExplainOptions> = {}, root = BOOKSHOP): [Workspace, Position, ExplainOptions] {
    const file = path.join(root, "test.querysight");
    this.workspace.edit(file, source);
    return [this.workspace, { file, line: source.split("\n").length }, { ...OPTIONS, ...options }];
  }

  async report(...question: Parameters<Asking["about"]>): Promise<QueryReport> {
    const explanation = await explain(...this.about(...question));
    const report = explanation && reportOf(explanation, 1000);
    if (!report || report.status === "unknown") throw new Error(report?.reason ?? "There is no query.");
    return report;
  }
}
