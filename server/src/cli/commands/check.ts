import { type Command, Option } from "commander";
import { threadCount } from "../arguments";
import type { CheckFlags } from "../check";
import { projectCommand, ZONE_HELP } from "./common";

export function defineCheck(program: Command): void {
  projectCommand(program, "check", "report the queries that Django would refuse, and those that mislead")
    .argument("<path...>", "Python files, or folders of them")
    .addOption(
      new Option("--format <name>", "how to print the findings")
        .choices(["text", "json", "github", "sarif"])
        .default("text"),
    )
    .option("--zone <name>", ZONE_HELP)
    .option("--fix", "apply the fixes that are safe, and report what is left")
    .option(
      "--jobs <n>",
      "the number of threads (default: as many as the cores, the memory and the work allow)",
      threadCount,
    )
    .action(async (paths: string[], flags: CheckFlags) => {
      process.exitCode = await (await import("../check")).checkCommand(paths, flags);
    });
}
