import type { Run } from "../answers";
import type { ExplainOptions } from "../options";
import type { Planned } from "../report/plan-types";
import type { Sent } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";

/** An answer about `sent`, with their plans if the options ask for those. The code for plans is loaded only then. */
export async function withPlan<Answer extends { readonly status: string; readonly run?: Run }>(
  answer: Answer,
  sent: readonly Sent[],
  workspace: Workspace,
  file: OpenFile,
  options: ExplainOptions,
): Promise<Answer & Planned> {
  if (!options.plan || !answer.run) return answer;
  const { planStatements } = await import("./index");
  return { ...answer, plan: await planStatements(workspace, file, sent, answer.run, options) };
}
