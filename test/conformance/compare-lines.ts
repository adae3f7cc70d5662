/** The comparator as a process, for oracle/comparator.py: a line of JSON in, a line of JSON out. */

import { createInterface } from "node:readline";
import { type Answer, type Case, difference, disagreement, isExact, whole } from "./compare";

type Request =
  | readonly ["difference" | "storyDifference", Case, Answer]
  | readonly ["disagreement", Case, Case]
  | readonly ["isExact", Answer];

function reply(request: Request): string | boolean | undefined {
  switch (request[0]) {
    case "difference":
      return difference(request[1], request[2]);
    case "storyDifference":
      return difference(whole(request[1]), request[2]);
    case "disagreement":
      return disagreement(request[1], request[2]);
    case "isExact":
      return isExact(request[1]);
  }
}

createInterface({ input: process.stdin }).on("line", (line) => {
  process.stdout.write(`${JSON.stringify(reply(JSON.parse(line) as Request) ?? null)}\n`);
});
