import { runQuery } from "../follow/to-query";
import type { Located } from "../locate";
import type { ExplainOptions } from "../options";
import { planStatements } from "../plans";
import type { PlanReport } from "../report/types";
import { dryRun } from "../run/dry-run";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";

/** What the database does for each statement of a query at real size, and the indexes that would help. */
export async function planOf(
  workspace: Workspace,
  file: OpenFile,
  located: Located,
  options: ExplainOptions,
): Promise<PlanReport> {
  const dry = dryRun(located.kind === "unknown" ? [] : located.operations, file.connect);
  // It is run first for the values of its parameters, and for the statements that its rows lead to.
  const { run, result } = await runQuery(workspace, file, located, options, undefined, dry);
  return planStatements(workspace, file, (result?.trace ?? dry).sent, run, options);
}
