import { type Command, Option } from "commander";
import { threadCount, wholeNumber } from "../arguments";
import type { DiffFlags } from "../diff";
import type { FindFlags } from "../find";
import { projectCommand } from "./common";

function reviewCommand(program: Command, name: string, description: string, formats: readonly string[]): Command {
  return projectCommand(program, name, description)
    .addOption(new Option("--format <name>", "how to print the answer").choices(formats).default("text"))
    .addOption(new Option("--json", "the same as --format json").implies({ format: "json" }))
    .option(
      "--jobs <n>",
      "the number of threads (default: as many as the cores, the memory and the work allow)",
      threadCount,
    );
}

export function defineReview(program: Command): void {
  reviewCommand(program, "diff", "show the SQL that the working tree adds, removes or alters", [
    "text",
    "json",
    "markdown",
  ])
    .argument("<ref>", "a branch, a tag or a commit; `main...` is where the current branch left main")
    .option("--values", "also count another value in the code as a change")
    .option(
      "--routes [n]",
      "trace this many routes, or without a number all (default: up to 20, and none for JSON)",
      wholeNumber,
    )
    .option("--no-routes", "trace no routes, which is quicker")
    .option("--exit-code", "exit with 1 if any SQL differs, or a route sends more")
    .action(async (ref: string, flags: DiffFlags) => {
      process.exitCode = await (await import("../diff")).diffCommand(ref, flags);
    });

  reviewCommand(program, "find", "rank the lines that can send a statement from a log", ["text", "json"])
    .argument("<sql>", "the statement as it was logged, or - to read standard input")
    .option("--limit <n>", "the most lines to list (default: 20)", wholeNumber)
    .action(async (sql: string, flags: FindFlags) => {
      process.exitCode = await (await import("../find")).findCommand(sql, flags);
    });
}
