import path from "node:path";
import type { Fix } from "../../../server/src/analysis/answers";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import { planStatements } from "../../../server/src/analysis/plans";
import type { PlanNode, PlanReport } from "../../../server/src/analysis/report/types";
import { applyEdits } from "../../../server/src/analysis/rules/code/edits";
import { dryRun } from "../../../server/src/analysis/run/dry-run";
import { SourceText } from "../../../server/src/analysis/workspace/source-text";
import { Workspace } from "../../../server/src/analysis/workspace/workspace";
import { Asking } from "../analysis/asking";

export const flat = (nodes: readonly PlanNode[]): PlanNode[] => nodes.flatMap((node) => [node, ...flat(node.children)]);

/** The text of a file after a fix. */
export function fixed({ edits }: Fix, text: string): string {
  const source = new SourceText("models.py", text);
  const changes = edits.map(({ region, replacement }) => ({
    start: source.offset(region.line, region.column) ?? NaN,
    end: source.offset(region.endLine, region.endColumn) ?? NaN,
    text: replacement,
  }));
  return applyEdits(source.text, changes);
}

/** Plans queries whose values are all stated, which needs no second database to run them on. */
export class Planning {
  readonly asking = new Asking();
  /** The title of each fill so far. */
  readonly fills: string[] = [];
  onFill: () => void = () => undefined;
  private readonly workspace = new Workspace(
    undefined,
    {
      fault(error) {
        throw error;
      },
      progress: async (title, work) => {
        if (title.startsWith("Filling")) {
          this.fills.push(title);
          this.onFill();
        }
        await work();
      },
    },
    this.asking.workspace.scratch,
  );

  edit(file: string, text: string | undefined): void {
    this.workspace.edit(path.normalize(file), text);
  }

  /** The queries of all lines are planned together, as those of a trace are. */
  async plan(source: string, given: Partial<ExplainOptions>, root?: string): Promise<PlanReport> {
    const [, position, options] = this.asking.about(source, given, root);
    this.workspace.edit(position.file, source);
    const file = await this.workspace.open(position.file, options);
    if (!file) throw new Error("The scratchpad could not be opened.");
    const operations = source.split("\n").flatMap((_, index) => {
      const located = file.queryAt({ ...position, line: index + 1 });
      return located && located.kind !== "unknown" ? located.operations : [];
    });
    return planStatements(this.workspace, file, dryRun(operations, file.connect).sent, { kind: "sample" }, options);
  }
}
