import { Command, CommanderError, Option } from "commander";
import { version } from "../../../package.json";
import { directory, existingFile, positions, vendor, wholeNumber } from "./arguments";
import type { CheckFlags } from "./check";
import type { ExplainFlags } from "./explain";
import type { Position } from "../analysis/answers";

const COULD_NOT_RUN = 2;

const program = new Command("querysight")
  .description("Shows the SQL, rows and time zones of Django queries, without running Python.")
  .version(version)
  .showHelpAfterError("(--help lists the commands and flags)")
  .exitOverride();

function projectCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option("--project <dir>", "the project's root (default: found from each file)", directory)
    .option("--vendor <name>", "sqlite or postgresql (default: the project's DATABASES)", vendor)
    .option("--db-version <n>", "the server version to compile for (default: the newest)", wholeNumber);
}

projectCommand("explain", "show the SQL and the rows of the query at each position")
  .argument("<position...>", "FILE:LINE:COL, or FILE:LINE for the query of the statement that starts there", positions)
  .option("--fixture <file>", "load these rows and no others (repeatable)", (file, files: string[] = []) => [
    ...files,
    existingFile(file),
  ])
  .addOption(new Option("--data <kind>", "without --fixture: made-up rows, none, or the project's fixtures where they fit").choices(["sample", "empty", "auto"]).default("sample"))
  .option("--now <iso>", "what timezone.now() returns (default: the clock)")
  .option("--zone <name>", "the current time zone, as timezone.activate() sets it (default: TIME_ZONE)")
  .option("--limit <n>", "the most rows kept per statement", wholeNumber, 50)
  .option("--no-run", "compile only")
  .option("--json", "one line of JSON per position")
  .action(async (places: Position[], flags: ExplainFlags) => {
    process.exitCode = await (await import("./explain")).explainCommand(places, flags);
  });

projectCommand("check", "report the queries that Django would refuse")
  .argument("<path...>", "Python files, or folders of them")
  .addOption(new Option("--format <name>", "how to print the findings").choices(["text", "json"]).default("text"))
  .action(async (paths: string[], flags: CheckFlags) => {
    process.exitCode = await (await import("./check")).checkCommand(paths, flags);
  });

program
  .command("lsp")
  .description("start the language server")
  .requiredOption("--stdio", "talk over standard input and output")
  .option("--clientProcessId <pid>", "exit when this process does")
  .action(async () => {
    await import("../lsp/main");
  });

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : COULD_NOT_RUN));

// The process is left to end by itself: `process.exit` would cut off output that a pipe has yet to take.
program.parseAsync().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : COULD_NOT_RUN;
});
