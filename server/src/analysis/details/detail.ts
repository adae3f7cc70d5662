import type { Position } from "../answers";
import type { ExplainOptions } from "../options";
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
  const file = await workspace.open(position.file, options);
  const located = file?.queryAt(position);
  if (!file || !located || located.kind === "unknown") return undefined;
  switch (kind) {
    case "steps":
      return stepsOf(workspace, file, located.operations, options);
    case "plan":
      return planOf(workspace, file, located.operations, options);
    case "problems":
      return { kind, findings: [] };
  }
}
