import type { Finding } from "./answers";
import { invalidQuery } from "./invalid-query";
import type { CompileOptions } from "./options";
import type { CheckedQuery, Problem, Rule } from "./rule";
import { dryRun } from "./run/dry-run";
import type { Workspace } from "./workspace/workspace";

const RULES: readonly Rule[] = [invalidQuery];

function findingOf(rule: Rule, { span, message, fixes = [] }: Problem, { file, located }: CheckedQuery): Finding {
  const { source } = file;
  return {
    ...source.region(span?.file === source.file ? span : located.span),
    rule: rule.id,
    severity: rule.severity,
    message,
    fixes: fixes
      .filter((fix) => fix.span.file === source.file)
      .map(({ title, span, replacement }) => ({ title, region: source.region(span), replacement })),
  };
}

export function findingsOf(query: CheckedQuery): Finding[] {
  return RULES.flatMap((rule) => Array.from(rule.check(query), (problem) => findingOf(rule, problem, query)));
}

/** What is wrong in a file's queries, from top to bottom. Nothing is run. */
export async function findings(workspace: Workspace, name: string, options: CompileOptions): Promise<Finding[]> {
  const file = await workspace.open(name, options);
  if (!file) return [];
  const found = file.locator
    .all()
    .flatMap((located) =>
      located.kind === "unknown" ? [] : findingsOf({ file, located, trace: dryRun(located.operations, file.connect) }),
    );
  // A fault in a queryset shows again in each query that is built on it.
  const distinct = new Map(found.map((each) => [[each.line, each.column, each.rule, each.message].join(), each]));
  return [...distinct.values()].sort((a, b) => a.line - b.line || a.column - b.column);
}
