import { existsSync } from "node:fs";
import path from "node:path";
import { version } from "../../../package.json";
import { Analysis } from "../analysis";
import { counted, type Finding, type Region, type Severity } from "../analysis/api";
import { ruleHelp } from "./check-help";
import { countsByRule, statisticsLines } from "./check-statistics";
import { placeText } from "./terminal";

export type Format = "text" | "json" | "github" | "sarif";

export interface Totals {
  readonly files: number;
  /** Sentences about the findings that are not shown. */
  readonly hidden: readonly string[];
}

const GITHUB_LEVELS: Record<Severity, string> = {
  error: "error",
  warning: "warning",
  information: "notice",
  hint: "notice",
};
const SARIF_LEVELS: Record<Severity, string> = {
  error: "error",
  warning: "warning",
  information: "note",
  hint: "note",
};

/** The top of the repository that a folder is in. */
function repositoryOf(folder: string): string | undefined {
  if (existsSync(path.join(folder, ".git"))) return folder;
  return folder === path.dirname(folder) ? undefined : repositoryOf(path.dirname(folder));
}

/** With forward slashes, from the top of the repository, where GitHub starts to look. Without one, from the working folder. */
function repositoryPath(file: string): string {
  const holds = (folder: string | undefined): folder is string =>
    folder !== undefined && file.startsWith(path.join(folder, path.sep));
  // A checkout from an archive has no `.git`. The working folder's repository comes before a submodule in it.
  const tops = [repositoryOf(process.cwd()), repositoryOf(path.dirname(file)), process.env.GITHUB_WORKSPACE];
  return path.relative(tops.filter(Boolean).find(holds) ?? process.cwd(), file).replaceAll(path.sep, "/");
}

function summary(found: readonly Finding[], { files, hidden }: Totals): string {
  const fixable = found.filter(({ fixes }) => fixes[0]?.safe).length;
  const hint = fixable > 0 ? [`--fix corrects ${fixable}.`] : [];
  return [`${counted(found.length, "problem")} in ${counted(files, "file")}.`, ...hint, ...hidden].join(" ");
}

function text(found: readonly Finding[], totals: Totals): string {
  const lines = found.map((each) => `${placeText(each)}: ${each.severity}: ${each.message} [${each.rule}]`);
  return [...lines, summary(found, totals)].join("\n");
}

/** GitHub Actions' workflow command. */
function annotation({ file, line, column, endLine, endColumn, rule, severity, message }: Finding): string {
  const columns = line === endLine ? { col: column, endColumn } : {};
  const properties = { file: repositoryPath(file), line, endLine, ...columns, title: `Querysight (${rule})` };
  const listed = Object.entries(properties).map(
    ([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`,
  );
  return `::${GITHUB_LEVELS[severity]} ${listed.join()}::${message.replace(/[%\r\n]/g, encodeURIComponent)}`;
}

function sarifRegion({ line, column, endLine, endColumn }: Region): object {
  return { startLine: line, startColumn: column, endLine, endColumn };
}

function sarifResult(finding: Finding): object {
  const artifactOf = ({ file }: Region): object => ({
    uri: repositoryPath(file).split("/").map(encodeURIComponent).join("/"),
  });
  const locationOf = (region: Region): object => ({
    physicalLocation: { artifactLocation: artifactOf(region), region: sarifRegion(region) },
  });
  const relatedLocations = finding.related?.map((each, id) => ({
    id,
    ...locationOf(each),
    message: { text: each.message },
  }));
  return {
    ruleId: finding.rule,
    ruleIndex: Analysis.rules.findIndex(({ id }) => id === finding.rule),
    level: SARIF_LEVELS[finding.severity],
    message: { text: finding.message },
    locations: [locationOf(finding)],
    ...(relatedLocations?.length && { relatedLocations }),
    fixes: finding.fixes.map(({ title, edits }) => {
      const replacements = edits.map(({ region, replacement }) => ({
        deletedRegion: sarifRegion(region),
        insertedContent: { text: replacement },
      }));
      const artifactLocation = artifactOf(edits[0]?.region ?? finding);
      return { description: { text: title }, artifactChanges: [{ artifactLocation, replacements }] };
    }),
  };
}

function sarif(found: readonly Finding[]): object {
  const rules = Analysis.rules.map(({ id, summary, severity }) => ({
    id,
    shortDescription: { text: summary },
    ...ruleHelp(id),
    // The rule's place in the package's manual. A link to this machine's copy would be dead in a report.
    helpUri: `querysight:docs/rules.md#${id}`,
    defaultConfiguration: { level: SARIF_LEVELS[severity] },
  }));
  const run = {
    tool: { driver: { name: "Querysight", version, rules } },
    columnKind: "utf16CodeUnits",
    results: found.map(sarifResult),
  };
  return { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] };
}

export function formatFindings(format: Format, found: readonly Finding[], totals: Totals): string {
  switch (format) {
    case "text":
      return text(found, totals);
    case "json":
      return JSON.stringify(found.map(({ fixes, ...finding }) => finding));
    case "github":
      return found.map(annotation).join("\n");
    case "sarif":
      return JSON.stringify(sarif(found), undefined, 2);
  }
}

export function formatStatistics(format: Format, found: readonly Finding[], totals: Totals): string {
  if (format === "json") return JSON.stringify(countsByRule(found));
  return [...statisticsLines(found), summary(found, totals)].join("\n");
}
