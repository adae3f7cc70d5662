import type { ProjectReport } from "../analysis/api";
import { literal, markdownTable, prose } from "./markdown";

export function statusMarkdown(status: ProjectReport): string {
  const problems = status.problems.map((problem) => `- ${prose(problem)}`);
  // A table's cell ends at any `|`, even inside code.
  const rows = status.models.rows.map((row) => row.map(literal));
  return [
    "# Project status",
    status.facts.map(([title, text]) => `- **${title}:** ${prose(text)}`).join("\n"),
    "## What could not be read",
    problems.length > 0 ? problems.join("\n") : "Nothing.",
    "## Models",
    markdownTable(status.models.heading, rows),
  ].join("\n\n");
}
