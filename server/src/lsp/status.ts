import { MODEL_HEADING, modelRows, type ProjectStatus, statusFacts } from "../analysis/status";
import { literal, markdownTable, prose } from "./markdown";

export function statusMarkdown(status: ProjectStatus): string {
  const problems = status.problems.map((problem) => `- ${prose(problem)}`);
  // A table's cell ends at any `|`, even inside code.
  const rows = modelRows(status).map((row) => row.map(literal));
  return [
    "# Project status",
    statusFacts(status)
      .map(([title, text]) => `- **${title}:** ${prose(text)}`)
      .join("\n"),
    "## What could not be read",
    problems.length > 0 ? problems.join("\n") : "Nothing.",
    "## Models",
    markdownTable(MODEL_HEADING, rows),
  ].join("\n\n");
}
