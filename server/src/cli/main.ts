import { isMainThread, workerData } from "node:worker_threads";
import { Command, CommanderError } from "commander";
import { version } from "../../../package.json";
import type { ProjectFlags } from "./arguments";
import { projectCommand } from "./commands/common";
import { defineCheck } from "./commands/check";
import { defineExplain } from "./commands/explain";
import { defineModels } from "./commands/models";
import { defineReview } from "./commands/review";
import { defineReferences } from "./commands/references";
import { defineTrace } from "./commands/trace";
import { COULD_NOT_RUN } from "./terminal";

const program = new Command("querysight")
  .description("Shows the SQL, rows and time zones of Django queries, without running Python.")
  .version(version)
  .showHelpAfterError("(--help lists the commands and flags)")
  .exitOverride();

defineExplain(program);
defineTrace(program);
defineCheck(program);
defineReview(program);
defineModels(program);
defineReferences(program);

projectCommand(program, "mcp", "serve a coding agent over standard input and output, read-only").action(
  async (flags: ProjectFlags) => {
    await (await import("./mcp/main")).mcpCommand(flags);
  },
);

program
  .command("lsp")
  .description("start the language server")
  .requiredOption("--stdio", "talk over standard input and output")
  .option("--clientProcessId <pid>", "exit when this process does")
  .action(async () => {
    await import("../lsp/main");
  });

function runCommand(): void {
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) =>
    process.exit(error.code === "EPIPE" ? 0 : COULD_NOT_RUN),
  );

  // The process is left to end by itself: `process.exit` would cut off output that a pipe has yet to take.
  program.parseAsync().catch((error: unknown) => {
    if (!(error instanceof CommanderError))
      console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : COULD_NOT_RUN;
  });
}

// The threads of `check`, `diff` and `find` start from this file too.
if (isMainThread) runCommand();
else if ("review" in workerData) void import("./review").then(({ compileQueries }) => compileQueries());
else void import("./check-thread").then(({ checkBatches }) => checkBatches());
