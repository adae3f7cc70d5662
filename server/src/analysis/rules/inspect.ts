import { Reads } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Located } from "../locate";
import { dryRun } from "../run/dry-run";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import type { Violation } from "./placement";
import type { CheckedQuery, Rule } from "./rule";

export interface Inspected {
  readonly checked: CheckedQuery;
  readonly violations: readonly Violation[];
  readonly reads: Reads;
}

export function violationsOf(workspace: Workspace, checked: CheckedQuery, rule: Rule): Violation[] {
  try {
    const violations: Violation[] = [];
    for (const problem of rule.check(checked)) violations.push({ checked, rule, problem });
    return violations;
  } catch (error) {
    // What a rule can't work out, it says nothing about.
    if (!(error instanceof Raised || error instanceof Undecidable)) workspace.fault(error);
    return [];
  }
}

/** Compiles one query and shows it to the rules. Nothing where it is unknown. */
export function inspect(workspace: Workspace, file: OpenFile, located: Located, rules: readonly Rule[]): Inspected[] {
  if (located.kind === "unknown") return [];
  const reads = new Reads();
  const work = (): Inspected[] => {
    const checked = { file, located, trace: dryRun(located.operations, file.connect) };
    return [{ checked, violations: rules.flatMap((rule) => violationsOf(workspace, checked, rule)), reads }];
  };
  return workspace.guarded(() => reads.during(work), []);
}
