import path from "node:path";
import { isRunnable } from "../../scratch/engines";
import { type Run, type Vendor, VENDOR_NAMES } from "../answers";
import { listed } from "./words";

const MOST_FIXTURES_NAMED = 2;

/** Where the rows come from, or why there are none. */
export function dataText(run: Run, vendor: Vendor): string {
  const hasRows = !["notAsked", "untrusted", "starting", "failed"].includes(run.kind);
  const text = sourceText(run, vendor);
  return hasRows && !isRunnable(vendor) ? `${text}, run on SQLite and not on ${VENDOR_NAMES[vendor]}` : text;
}

function sourceText(run: Run, vendor: Vendor): string {
  switch (run.kind) {
    case "fixtures": {
      const names = run.files.map((file) => `\`${path.basename(file)}\``);
      if (names.length > MOST_FIXTURES_NAMED) return `rows from ${names.length} fixtures`;
      return `rows from the ${names.length > 1 ? "fixtures" : "fixture"} ${listed(names)}`;
    }
    case "sample":
      return "sample data";
    case "snapshot":
      return `rows from a copy of \`${path.basename(run.file)}\``;
    case "server":
      return "rows from your server";
    case "empty":
      return "empty tables";
    case "notAsked":
      return "not run";
    case "untrusted":
      return "not run: this workspace isn't trusted";
    case "starting":
      return `no rows yet: ${VENDOR_NAMES[vendor]} is starting`;
    case "failed":
      return `not run: ${run.reason}`;
  }
}
