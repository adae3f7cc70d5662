import path from "node:path";
import { pathToFileURL } from "node:url";
import { version } from "../../../package.json";
import type { Finding, Region, Severity } from "../analysis/answers";
import { counted } from "../analysis/report/words";
import { RULES, ruleLink } from "../analysis/rules";
import { placeText } from "./terminal";

export type Format = "text" | "json" | "github" | "sarif";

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

/** From the working folder, with forward slashes. Undefined for a file outside it. */
function relativePath(file: string): string | undefined {
  const relative = path.relative(process.cwd(), file);
  return relative.startsWith(`..${path.sep}`) || path.isAbsolute(relative)
    ? undefined
    : relative.replaceAll(path.sep, "/");
}

function text(found: readonly Finding[], files: number): string {
  const lines = found.map((each) => `${placeText(each)}: ${each.severity}: ${each.message} [${each.rule}]`);
  const fixable = found.filter(({ fixes }) => fixes[0]?.safe).length;
  const hint = fixable > 0 ? ` --fix corrects ${fixable}.` : "";
  return [...lines, `${counted(found.length, "problem")} in ${counted(files, "file")}.${hint}`].join("\n");
}

/** GitHub Actions' workflow command. */
function annotation({ file, line, column, endLine, endColumn, rule, severity, message }: Finding): string {
  const columns = line === endLine ? { col: column, endColumn } : {};
  const properties = { file: relativePath(file) ?? file, line, endLine, ...columns, title: `Querysight (${rule})` };
  const listed = Object.entries(properties).map(
    ([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`,
  );
  return `::${GITHUB_LEVELS[severity]} ${listed.join()}::${message.replace(/[%\r\n]/g, encodeURIComponent)}`;
}

function sarifRegion({ line, column, endLine, endColumn }: Region): object {
  return { startLine: line, startColumn: column, endLine, endColumn };
}

function sarifResult(finding: Finding): object {
  const uri =
    relativePath(finding.file)?.split("/").map(encodeURIComponent).join("/") ?? pathToFileURL(finding.file).href;
  const artifactLocation = { uri };
  return {
    ruleId: finding.rule,
    ruleIndex: RULES.findIndex(({ id }) => id === finding.rule),
    level: SARIF_LEVELS[finding.severity],
    message: { text: finding.message },
    locations: [{ physicalLocation: { artifactLocation, region: sarifRegion(finding) } }],
    fixes: finding.fixes.map(({ title, edits }) => {
      const replacements = edits.map(({ region, replacement }) => ({
        deletedRegion: sarifRegion(region),
        insertedContent: { text: replacement },
      }));
      return { description: { text: title }, artifactChanges: [{ artifactLocation, replacements }] };
    }),
  };
}

function sarif(found: readonly Finding[]): object {
  const rules = RULES.map(({ id, summary, severity }) => ({
    id,
    shortDescription: { text: summary },
    helpUri: ruleLink(id),
    defaultConfiguration: { level: SARIF_LEVELS[severity] },
  }));
  const run = {
    tool: { driver: { name: "Querysight", version, rules } },
    columnKind: "utf16CodeUnits",
    results: found.map(sarifResult),
  };
  return { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] };
}

export function formatFindings(format: Format, found: readonly Finding[], files: number): string {
  switch (format) {
    case "text":
      return text(found, files);
    case "json":
      return JSON.stringify(found.map(({ fixes, ...finding }) => finding));
    case "github":
      return found.map(annotation).join("\n");
    case "sarif":
      return JSON.stringify(sarif(found), undefined, 2);
  }
}
