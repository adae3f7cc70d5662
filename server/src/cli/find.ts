import { text } from "node:stream/consumers";
import type { Found, FoundQuery } from "../analysis/api";
import { projectPath, review, type ReviewFlags } from "./review";
import { print, printText, shortPath } from "./terminal";

export interface FindFlags extends ReviewFlags {
  readonly format: "text" | "json";
  readonly limit?: number;
}

const HEADINGS: Readonly<Record<FoundQuery["match"], string>> = {
  exact: "These can send it:",
  start: "These agree with it as far as it goes:",
  values: "These send it with other values:",
  similar: "These send something like it:",
};

const ROLES: Readonly<Record<FoundQuery["role"], string>> = {
  sends: "",
  builds: ", which builds the queryset",
  "hands on": ", which hands the queryset on",
  calls: ", through a call",
};

/** After a line that agrees, a long list of others is only noise. */
const MOST_SIMILAR = 3;

function foundText({ matches, total }: Found): string {
  const agreeing = matches.filter(({ match }) => match !== "similar").length;
  const shown = agreeing > 0 ? matches.slice(0, agreeing + MOST_SIMILAR) : matches;
  const lines = shown.flatMap(({ file, line, scope, source, match, role }, at) => [
    ...(match === shown[at - 1]?.match ? [] : [at === 0 ? HEADINGS[match] : `\n${HEADINGS[match]}`]),
    `  ${shortPath(file)}:${line}${scope && ` in ${scope}`}${ROLES[role]}`,
    `      ${source}`,
  ]);
  const isCut = shown.length < total && (agreeing === 0 || agreeing === matches.length);
  return total === 0
    ? "No query matches."
    : [...lines, ...(isCut ? [`\n--limit ${total} lists them all.`] : [])].join("\n");
}

/** Gives the exit code. */
export async function findCommand(given: string, flags: FindFlags): Promise<number> {
  const sql = given === "-" ? await text(process.stdin) : given;
  const found = await review(flags, (analysis, file, options) =>
    analysis.find(sql, file, { ...options, limit: flags.limit }),
  );
  if (flags.format === "text") await printText(foundText(found));
  else
    await print(
      JSON.stringify(
        found.matches.map(({ isTest, ...match }) => ({ ...match, file: projectPath(found.root, match), test: isTest })),
      ),
    );
  return found.total > 0 ? 0 : 1;
}
