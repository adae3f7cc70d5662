import type { Command } from "commander";
import type { Position } from "../../analysis/api";
import { positions } from "../arguments";
import type { RunFlags } from "../run-flags";
import { runningCommand } from "./common";

export function defineTrace(program: Command): void {
  runningCommand(program, "trace", "show every statement that the function at each position sends")
    .argument("<position...>", "FILE:LINE of a def, or of any line in it", positions)
    .action(async (places: Position[], flags: RunFlags) => {
      process.exitCode = await (await import("../explain")).answerEach("function", places, flags);
    });
}
