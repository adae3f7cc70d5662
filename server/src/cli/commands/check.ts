import { type Command, InvalidArgumentError, Option } from "commander";
import { threadCount } from "../arguments";
import type { CheckFlags } from "../check";
import { projectCommand, ZONE_HELP } from "./common";

const FAIL_ON = ["error", "warning", "information", "hint", "never"];

/** Adds to the items read so far. A comma in braces belongs to its pattern. */
function commaList(text: string, earlier: readonly string[] = []): string[] {
  const items = text.split(/,(?![^{]*\})/).map((item) => item.trim());
  if (items.every((item) => item === "")) throw new InvalidArgumentError("Expected a list, separated by commas.");
  return [...earlier, ...items.filter(Boolean)];
}

function pageCount(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError("Expected a number of pages, such as 500.");
  return Number(text);
}

export function defineCheck(program: Command): void {
  projectCommand(program, "check", "report the queries that Django would refuse, and those that mislead")
    .argument("[path...]", "Python files, or folders of them", ["."])
    .addOption(
      new Option("--format <name>", "how to print the findings")
        .choices(["text", "json", "github", "sarif"])
        .default("text"),
    )
    .option("--zone <name>", ZONE_HELP)
    .option("--fix", "apply the fixes that are safe, and report what is left")
    .option("--select <rules>", "report only these rules, separated by commas", commaList)
    .option("--extend-select <rules>", "also report these rules, though pyproject.toml turns them off", commaList)
    .option("--ignore <rules>", "don't report these rules", commaList)
    .addOption(new Option("--fail-on <level>", "exit with 1 from this severity up (default: warning)").choices(FAIL_ON))
    .option("--statistics", "count the findings of each rule instead of listing them")
    .option("--baseline <file>", "hide the findings that this file knows")
    .option("--no-baseline", "don't use the baseline that pyproject.toml names")
    .addOption(
      new Option("--write-baseline <file>", "record the findings in this file as known").conflicts([
        "fix",
        "since",
        "statistics",
      ]),
    )
    .option("--since <ref>", "report only what is new since this commit; main... is where the branch left main")
    .option("--no-pages", "don't trace the site's pages for repeated queries")
    .option("--page <urls>", "trace only the pages at these paths, separated by commas", commaList)
    .option("--max-pages <n>", "trace up to this many pages, however much work they take", pageCount)
    .option("--exclude <patterns>", "leave out these files and folders, instead of the configured ones", commaList)
    .option("--extend-exclude <patterns>", "leave out these as well as the configured ones", commaList)
    .option("--force-exclude", "leave out excluded files even where they are named")
    .option("--no-force-exclude", "check the files that are named, excluded or not (default)")
    .option("--respect-gitignore", "leave out what git ignores (default)")
    .option("--no-respect-gitignore", "check what git ignores too")
    .option(
      "--jobs <n>",
      "the number of threads (default: as many as the cores, the memory and the work allow)",
      threadCount,
    )
    .action(async (paths: string[], flags: CheckFlags) => {
      process.exitCode = await (await import("../check")).checkCommand(paths, flags);
    });
}
