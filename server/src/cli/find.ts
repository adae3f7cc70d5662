import { buffer } from "node:stream/consumers";
import type { Found, FoundQuery } from "../analysis/api";
import { projectPath, review, type ReviewFlags } from "./review";
import { print, printText, shortPath } from "./terminal";

export interface FindFlags extends ReviewFlags {
  readonly format: "text" | "json";
  readonly limit?: number;
}

const HEADINGS: Readonly<Record<FoundQuery["match"], string>> = {
  exact: "These can send it",
  start: "These agree with it as far as it goes",
  values: "These send it with other values",
  name: "These templates read a relation of the name that sends it",
  similar: "These send something like it",
};

const ROLES: Readonly<Record<FoundQuery["role"], string>> = {
  sends: "",
  builds: ", which builds the queryset",
  "hands on": ", which hands the queryset on",
  declares: ", for which Django sends it",
  calls: ", through a call",
};

/** After a line that agrees, a long list of others is only noise. */
const MOST_SIMILAR = 3;

function foundText({ matches, total }: Found): string {
  const similar = matches.filter(({ match }) => match === "similar");
  const isSettled = matches.some(({ match, isTest }) => match !== "similar" && !isTest);
  const hidden = new Set(isSettled ? similar.slice(MOST_SIMILAR) : []);
  const shown = matches.filter((each) => !hidden.has(each));
  const headings = shown.map(({ match, isTest }) => `${HEADINGS[match]}${isTest ? ", in tests" : ""}:`);
  const lines = shown.flatMap(({ file, line, scope, source, role }, at) => [
    ...(headings[at] === headings[at - 1] ? [] : [`${at === 0 ? "" : "\n"}${headings[at] ?? ""}`]),
    `  ${shortPath(file)}:${line}${scope && ` in ${scope}`}${ROLES[role]}`,
    `      ${source}`,
  ]);
  const isCut = shown.length < total && (!isSettled || similar.length === 0);
  return total === 0
    ? "No query matches."
    : [...lines, ...(isCut ? [`\n--limit ${total} lists them all.`] : [])].join("\n");
}

/** Windows PowerShell writes a redirected log as UTF-16. */
function textOf(bytes: Buffer): string {
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
}

/** Gives the exit code. */
export async function findCommand(given: string, flags: FindFlags): Promise<number> {
  const sql = given === "-" ? textOf(await buffer(process.stdin)) : given;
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
