import type { Rule } from "../rule";

// Only the trace of a whole page shows these, so `analysis/pages` finds their problems.

export const unusedPrefetch: Rule = {
  id: "unused-prefetch",
  severity: "hint",
  summary: "A page never reads what `select_related()` or `prefetch_related()` loads",
  isAdvisory: true,
};

export const duplicateQuery: Rule = {
  id: "duplicate-query",
  severity: "hint",
  summary: "A page sends the same query twice from one line",
  isAdvisory: true,
};

/** The rules whose findings a page's trace may add to a file. */
export const PAGE_RULES: readonly string[] = ["n-plus-one", unusedPrefetch.id, duplicateQuery.id];
