import type { Finding, Severity } from "../analysis/api";

interface RuleCount {
  readonly rule: string;
  readonly severity: Severity;
  readonly count: number;
  /** How many of them `--fix` corrects. */
  readonly fixable: number;
}

/** The most frequent first. */
export function countsByRule(found: readonly Finding[]): RuleCount[] {
  const counts = new Map<string, RuleCount>();
  for (const { rule, severity, fixes } of found) {
    const { count = 0, fixable = 0 } = counts.get(`${rule} ${severity}`) ?? {};
    const now = { rule, severity, count: count + 1, fixable: fixable + Number(fixes[0]?.safe === true) };
    counts.set(`${rule} ${severity}`, now);
  }
  return [...counts.values()].sort((a, b) => b.count - a.count || a.rule.localeCompare(b.rule, "en"));
}

export function statisticsLines(found: readonly Finding[]): string[] {
  const counts = countsByRule(found);
  const digits = String(counts[0]?.count).length;
  const width = Math.max(...counts.map(({ rule }) => rule.length));
  return counts.map(({ rule, severity, count, fixable }) => {
    const hint = fixable > 0 ? `, ${fixable} fixable` : "";
    return `${String(count).padStart(digits)}  ${rule.padEnd(width)}  ${severity}${hint}`;
  });
}
