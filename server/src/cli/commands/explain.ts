import type { Command } from "commander";
import type { Position } from "../../analysis/api";
import { positions } from "../arguments";
import type { ExplainFlags } from "../explain";
import { withPlanFlags } from "../plan-flags";
import { runningCommand } from "./common";

export function defineExplain(program: Command): void {
  withPlanFlags(runningCommand(program, "explain", "show the SQL and the rows of the query at each position"))
    .argument(
      "[position...]",
      "FILE:LINE:COL, or FILE:LINE for the query of the statement that starts there",
      positions,
    )
    .option("-e, --expression <code>", "explain this code, with every model in scope; - reads standard input")
    .action(async (places: Position[], flags: ExplainFlags, command: Command) => {
      const hasCode = flags.expression !== undefined;
      if (!hasCode && places.length === 0) command.error("error: missing required argument 'position', or -e");
      if (hasCode && places.length > 0) command.error("error: positions and -e each name the query: give one");
      process.exitCode = await (await import("../explain")).answerEach("query", places, flags);
    });
}
