import { Reads, type Statement } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Located } from "../locate";
import { dryRun } from "../run/dry-run";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { Code } from "./code/code";
import { type Placed, Placement, type Violation } from "./placement";
import type { CheckedQuery, Problem, Rule } from "./rule";

/** What the rules make of one query or one statement. */
export interface Inspected {
  readonly span: Span;
  /** Absent for a statement. */
  readonly checked?: CheckedQuery;
  readonly violations: readonly Violation[];
  /** The problems of a statement, which need no placing. */
  readonly placed: readonly Placed[];
  readonly reads: Reads;
}

export const isFlawed = ({ violations, placed }: Inspected): boolean => violations.length + placed.length > 0;

function problemsOf(workspace: Workspace, check: () => Iterable<Problem> | undefined): Problem[] {
  try {
    return [...(check() ?? [])];
  } catch (error) {
    // What a rule can't work out, it says nothing about.
    if (!(error instanceof Raised || error instanceof Undecidable)) workspace.fault(error);
    return [];
  }
}

export function violationsOf(workspace: Workspace, checked: CheckedQuery, rule: Rule): Violation[] {
  return problemsOf(workspace, () => rule.check?.(checked)).map((problem) => ({ checked, rule, problem }));
}

/** Compiles one query and shows it to the rules. Nothing where it is unknown. */
export function inspect(workspace: Workspace, file: OpenFile, located: Located, rules: readonly Rule[]): Inspected[] {
  if (located.kind === "unknown") return [];
  const reads = new Reads();
  const work = (): Inspected[] => {
    const checked = { file, located, trace: dryRun(located.operations, file.connect) };
    const violations = rules.flatMap((rule) => violationsOf(workspace, checked, rule));
    return [{ span: located.span, checked, violations, placed: [], reads }];
  };
  return workspace.guarded(() => reads.during(work), []);
}

/** Shows a statement to the rules that look at more than queries. */
export function inspectStatement(
  workspace: Workspace,
  file: OpenFile,
  statement: Statement,
  rules: readonly Rule[],
): Inspected[] {
  const looking = rules.filter((rule) => rule.checkStatement !== undefined);
  if (looking.length === 0) return [];
  const [code, reads] = [new Code(file), new Reads()];
  const span = code.span(statement);
  const placedBy = (rule: Rule): Placed[] =>
    problemsOf(workspace, () => rule.checkStatement?.(statement, code)).map((problem) => ({
      rule,
      problem,
      span: problem.at[0] ?? span,
    }));
  return [{ span, violations: [], placed: reads.during(() => looking.flatMap(placedBy)), reads }];
}

/** Where the problems of some queries and statements are underlined. */
export function placeAll(
  file: OpenFile,
  inspected: readonly Pick<Inspected, "checked" | "violations" | "placed">[],
): { readonly placement: Placement; readonly placed: readonly Placed[] } {
  const queries = inspected.flatMap(({ checked }) => checked ?? []);
  const violations = inspected.flatMap((each) => each.violations);
  const placement = new Placement(new Code(file), queries, violations);
  return { placement, placed: [...placement.place(), ...inspected.flatMap((each) => each.placed)] };
}
