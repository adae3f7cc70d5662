import { type Command, Option } from "commander";
import { DATA_KINDS, SERVER_URL_VARIABLE } from "../../analysis/api";
import { directory, existingFile, existingFiles, existingPath, namedValues } from "../arguments";
import { vendor, versionNumber, wholeNumber } from "../arguments";
import { assumedConditions } from "../assumed-conditions";

export const ZONE_HELP = "the current time zone, as timezone.activate() sets it (default: TIME_ZONE)";

export function projectCommand(program: Command, name: string, description: string): Command {
  return (
    program
      .command(name)
      .description(description)
      .option("--project <dir>", "the project's root (default: found from each file)", directory)
      .option("--settings <module>", "the settings module (default: found through manage.py and the like)")
      .option("--environment <path>", "the virtual environment (default: found beside the project)", existingPath)
      // The extension passes on the editor's choice, which counts only where it is a virtual environment's.
      .addOption(new Option("--interpreter <path>").hideHelp())
      .option(
        "--vendor <name>",
        "sqlite, postgresql, mysql, mariadb or oracle (default: the project's DATABASES)",
        vendor,
      )
      .option("--django <version>", "the version of Django to follow (default: the project's)", versionNumber)
      .option("--db-version <n>", "the server version to compile for (default: the newest)", (text) =>
        Number.parseFloat(versionNumber(text)),
      )
      .option("--no-cache", "neither read nor write the cache")
  );
}

/** A command that runs statements on a scratch database. */
export function runningCommand(program: Command, name: string, description: string): Command {
  return projectCommand(program, name, description)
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
    .option(
      "--assume <condition>",
      "take an assumed condition the other way, or as in CONDITION=false (repeatable)",
      assumedConditions,
    )
    .option("--now <iso>", "what timezone.now() returns (default: the clock)")
    .option("--zone <name>", ZONE_HELP)
    .option("--limit <n>", "the most rows kept per statement", wholeNumber, 50)
    .option("--no-run", "compile only")
    .option("--json", "one line of JSON per position");
}
