export { ruleLink, RULES } from "./catalog";
export { applyEdits } from "./code/edits";
export type { Proof } from "./row-diff";
export { type CheckOptions, findIn, findings, type Found, safeEdits } from "./findings";
export { type Levels, parseLevels } from "./levels";
export { notesOf } from "./notes";
export { proofOf } from "./proof";
export type { CheckedQuery } from "./rule";
export { withSafeFixes } from "./safe-fixes";
