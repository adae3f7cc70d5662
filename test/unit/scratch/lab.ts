import path from "node:path";
import { afterAll } from "vitest";
import type { Compiled, Explanation } from "../../../server/src/analysis/answers";
import { explain } from "../../../server/src/analysis/explain";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import { Workspace } from "../../../server/src/analysis/workspace/workspace";
import { Scratch, type ScratchOptions } from "../../../server/src/scratch/scratch";
import { DateTime } from "../../../server/src/values/datetime";
import { pythonStr } from "../../../server/src/values/repr";
import { buildForTest, ROOT } from "../../support/build";

const NOW = DateTime.fromIso("2024-11-05T12:00:00+00:00");
export const VENDORS = ["sqlite", "postgresql"] as const;
export const workerFile = path.join(buildForTest("scratch-worker"), "scratch-worker.js");
/** Shared by the test files, so that PostgreSQL's data directory is prepared once. */
export const cacheFolder = path.join(ROOT, ".cache", "querysight");

const IMPORTS = [
  "import datetime as dt",
  "from django.db.models import *",
  "from django.db.models.expressions import RawSQL",
  "from django.db.models.functions import *",
  "from django.utils import timezone",
];

/** Databases that are stopped after the tests of the calling file or suite. */
export function scratchForTest(options: Partial<ScratchOptions> = {}): Scratch {
  const scratch = new Scratch({ workerFile, cacheFolder, ...options });
  afterAll(() => scratch.dispose());
  return scratch;
}

/** Explains queries on one project. A name that isn't defined is an argument of the function around the query. */
export class Lab {
  private readonly workspace: Workspace;

  constructor(
    private readonly root: string,
    scratch: Scratch,
    private readonly app = "shop",
  ) {
    const fault = (error: unknown) => {
      throw error;
    };
    this.workspace = new Workspace(root, { fault }, scratch);
  }

  async explain(source: string, options: Partial<ExplainOptions> = {}): Promise<Explanation & Compiled> {
    const file = path.join(this.root, "query.py");
    const body = source.split("\n").map((line) => `    ${line}`);
    const lines = [
      ...IMPORTS,
      `from ${this.app}.models import *`,
      "def view(request, term, since, until, key):",
      ...body,
    ];
    this.workspace.edit(file, lines.join("\n"));
    const given = {
      run: "always",
      limit: 1000,
      now: NOW,
      data: options.fixtures ? "fixtures" : "sample",
      ...options,
    } as const;
    const answer = await explain(this.workspace, { file, line: lines.length }, given);
    if (!answer || answer.status === "unknown") throw new Error(answer?.reason ?? "There is no query");
    return answer;
  }

  /** The rows of the last statement, each as Python prints its cells, with `|` between them. */
  async rows(source: string, options?: Partial<ExplainOptions>): Promise<string[]> {
    return rowsOf(await this.explain(source, options));
  }

  /** Why the preview didn't run. */
  async failure(source: string, options?: Partial<ExplainOptions>): Promise<string | undefined> {
    const { run } = await this.explain(source, options);
    return run.kind === "failed" ? run.reason : undefined;
  }
}

export function rowsOf(answer: Explanation & Compiled): string[] {
  const rows = answer.statements.at(-1)?.rows;
  if (!rows) throw new Error(JSON.stringify([answer.run, answer.status === "error" && answer.error, answer.problems]));
  return rows.map((row) => row.map(pythonStr).join("|"));
}
