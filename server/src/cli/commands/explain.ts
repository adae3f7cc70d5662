import type { Command } from "commander";
import type { Position } from "../../analysis/api";
import { positions } from "../arguments";
import type { RunFlags } from "../run-flags";
import { runningCommand } from "./common";

export function defineExplain(program: Command): void {
  runningCommand(program, "explain", "show the SQL and the rows of the query at each position")
    .argument(
      "<position...>",
      "FILE:LINE:COL, or FILE:LINE for the query of the statement that starts there",
      positions,
    )
    .action(async (places: Position[], flags: RunFlags) => {
      process.exitCode = await (await import("../explain")).answerEach("query", places, flags);
    });
}
