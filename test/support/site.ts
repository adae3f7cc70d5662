import path from "node:path";
import { afterAll } from "vitest";
import type { DataOptions } from "../../server/src/analysis/api";
import { parseInstant } from "../../server/src/analysis/clock";
import { requestAnswer } from "../../server/src/analysis/requests";
import { Workspace } from "../../server/src/analysis/workspace/workspace";
import { Scratch } from "../../server/src/scratch/scratch";
import { buildForTest, ROOT } from "./build";

export const LIBRARY = path.join(ROOT, "examples/library");

/** A virtual environment with the library's requirements. */
export const ENVIRONMENT = process.env.QUERYSIGHT_TEST_ENVIRONMENT ?? path.join(ROOT, ".cache/venv");

/** What `trace --json` prints for a request. */
export interface TracedRequest {
  readonly response: { readonly status?: number; readonly user?: string };
  readonly statements: readonly {
    readonly sql: string;
    readonly rowCount?: number;
    readonly plumbing?: boolean;
    readonly stack: readonly { readonly file: string; readonly line: number }[];
  }[];
  readonly gaps: readonly { readonly file?: string; readonly line?: number; readonly reason: string }[];
  readonly assumptions: readonly string[];
}

/** A site in this process. An internal error, or an answer that is unknown, fails the test. */
export function siteTracer(
  root: string,
  environment: string,
): { workspace: Workspace; trace: (url: string, user?: string, data?: DataOptions) => Promise<TracedRequest> } {
  const scratch = new Scratch({ workerFile: path.join(buildForTest("scratch-worker"), "scratch-worker.js") });
  const fault = (error: unknown): never => {
    throw error;
  };
  const workspace = new Workspace(root, { fault }, scratch);
  afterAll(() => workspace.close());
  const options = { environment, now: parseInstant("2024-11-05T12:00:00Z"), run: "always", limit: 20 } as const;
  return {
    workspace,
    async trace(url, user, data = { data: "sample" }) {
      const { report, json } = await requestAnswer(workspace, { folder: root, url, user }, { ...options, ...data });
      if (report.status === "unknown") throw new Error(report.reason);
      return JSON.parse(json) as TracedRequest;
    },
  };
}
