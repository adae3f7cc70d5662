import type { Position } from "../answers";
import { explain } from "../explain";
import type { ExplainOptions } from "../options";
import { reportedFinding } from "../report/report";
import type { Detail } from "../report/types";
import type { Workspace } from "../workspace/workspace";
import { comparisonOf } from "./compare";
import { planOf } from "./plan";
import { stepsOf } from "./steps";

/** Undefined where there is no query, or none that can be compiled. */
export async function detailOf(
  kind: Detail["kind"],
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
): Promise<Detail | undefined> {
  if (kind === "compare") return comparisonOf(workspace, position, options);
  if (kind === "problems") {
    const explanation = await explain(workspace, position, { ...options, findings: "proven", wantsFix: () => true });
    if (!explanation || explanation.status === "unknown") return undefined;
    return { kind, findings: explanation.findings.map(reportedFinding) };
  }
  const file = await workspace.open(position.file, options);
  const located = file?.queryAt(position);
  if (!file || !located || located.kind === "unknown") return undefined;
  return (kind === "steps" ? stepsOf : planOf)(workspace, file, located, options);
}
