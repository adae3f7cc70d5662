import { isMainThread } from "node:worker_threads";
import { Command, CommanderError, Option } from "commander";
import { version } from "../../../package.json";
import { DATA_KINDS, type Position, SERVER_URL_VARIABLE } from "../analysis/api";
import {
  directory,
  existingFile,
  existingFiles,
  existingPath,
  namedValues,
  positions,
  threadCount,
  vendor,
  versionNumber,
  wholeNumber,
} from "./arguments";
import type { CheckFlags } from "./check";
import type { ExplainFlags } from "./explain";
import type { ModelsFlags } from "./models";
import { COULD_NOT_RUN } from "./terminal";

const ZONE_HELP = "the current time zone, as timezone.activate() sets it (default: TIME_ZONE)";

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
    .option("--settings <module>", "the settings module (default: found through manage.py and the like)")
    .option("--environment <path>", "the virtual environment (default: found beside the project)", existingPath)
    .option(
      "--vendor <name>",
      "sqlite, postgresql, mysql, mariadb or oracle (default: the project's DATABASES)",
      vendor,
    )
    .option("--django <version>", "the version of Django to follow (default: the project's)", versionNumber)
    .option("--db-version <n>", "the server version to compile for (default: the newest)", (text) =>
      Number.parseFloat(versionNumber(text)),
    )
    .option("--no-cache", "neither read nor write the cache");
}

/** A command that runs statements on a scratch database. */
function runningCommand(name: string, description: string): Command {
  return projectCommand(name, description)
    .option("--fixture <file>", "load these rows and no others (repeatable)", existingFiles)
    .addOption(
      new Option(
        "--data <kind>",
        "where the rows come from, without --fixture (default: sample, and in a test its own rows)",
      ).choices(DATA_KINDS),
    )
    .option("--snapshot <file>", "take the rows from a copy of this SQLite file", existingFile)
    .option("--scratch-server", `preview PostgreSQL in a temporary schema on the server at $${SERVER_URL_VARIABLE}`)
    .option("--input <name=value>", "a value for a named parameter, instead of a sample (repeatable)", namedValues)
    .option("--now <iso>", "what timezone.now() returns (default: the clock)")
    .option("--zone <name>", ZONE_HELP)
    .option("--limit <n>", "the most rows kept per statement", wholeNumber, 50)
    .option("--no-run", "compile only")
    .option("--json", "one line of JSON per position");
}

runningCommand("explain", "show the SQL and the rows of the query at each position")
  .argument("<position...>", "FILE:LINE:COL, or FILE:LINE for the query of the statement that starts there", positions)
  .action(async (places: Position[], flags: ExplainFlags) => {
    process.exitCode = await (await import("./explain")).answerEach("query", places, flags);
  });

runningCommand("trace", "show every statement that the function at each position sends")
  .argument("<position...>", "FILE:LINE of a def, or of any line in it", positions)
  .action(async (places: Position[], flags: ExplainFlags) => {
    process.exitCode = await (await import("./explain")).answerEach("function", places, flags);
  });

projectCommand("check", "report the queries that Django would refuse, and those that mislead")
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
    process.exitCode = await (await import("./check")).checkCommand(paths, flags);
  });

projectCommand("models", "show the settings, databases and models that were found, and what could not be read")
  .option("--json", "print it all, with each model's fields, as JSON")
  .action(async (flags: ModelsFlags) => {
    await (await import("./models")).modelsCommand(flags);
  });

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

// The threads of `check` start from this file too.
if (isMainThread) runCommand();
else void import("./check-thread").then(({ checkBatches }) => checkBatches());
