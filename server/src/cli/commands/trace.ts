import { statSync } from "node:fs";
import type { Command } from "commander";
import type { Position } from "../../analysis/api";
import { positions, wholeNumber } from "../arguments";
import { withPlanFlags } from "../plan-flags";
import type { RequestFlags } from "../trace-requests";
import { runningCommand } from "./common";

/** A path that starts with a slash is a URL's, unless it has the shape of a position in a Python file or names a file. */
function isUrl(text: string): boolean {
  const file = /^([^?#]+?):\d+(:\d+)?$/.exec(text)?.[1];
  const isPosition =
    file !== undefined && (/\.(py|querysight)$/.test(file) || statSync(file, { throwIfNoEntry: false })?.isFile());
  return /^(\/|https?:\/\/)/.test(text) && !isPosition;
}

function targets(text: string, earlier: readonly (Position | string)[] = []): (Position | string)[] {
  return [...earlier, ...(isUrl(text) ? [text] : positions(text))];
}

export function defineTrace(program: Command): void {
  withPlanFlags(runningCommand(program, "trace", "show every statement that a function or a request sends"))
    .argument("[target...]", "FILE:LINE of a def or of any line in it, or a URL's path such as /books/?page=2", targets)
    .option(
      "--user <name>",
      "the user who is signed in (default: nobody, or with sample data one who may see the page)",
    )
    .option("--all", "trace a request for each route, and print a table")
    .option("--max-queries <n>", "exit with 1 if a request sends more statements", wholeNumber)
    .option("--max-repeats <n>", "exit with 1 if a request repeats more statements", wholeNumber)
    .action(async (given: (Position | string)[], flags: RequestFlags) => {
      const [urls, places] = [
        given.filter((each) => typeof each === "string"),
        given.filter((each) => typeof each !== "string"),
      ];
      if (urls.length > 0 && places.length > 0) throw new Error("Give either positions or URLs.");
      if (flags.all ? given.length > 0 : given.length === 0) throw new Error("Give a position, a URL, or else --all.");
      if (flags.all && flags.plan) throw new Error("--plan is for one request at a time: give its URL.");
      if (places.length > 0 && (flags.user ?? flags.maxQueries ?? flags.maxRepeats) !== undefined)
        throw new Error("--user, --max-queries and --max-repeats are for requests: give a URL, or --all.");
      process.exitCode =
        places.length === 0
          ? await (await import("../trace-requests")).traceRequests(urls, flags)
          : await (await import("../explain")).answerEach("function", places, flags);
    });
}
