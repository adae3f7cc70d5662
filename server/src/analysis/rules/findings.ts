import path from "node:path";
import { Raised, Undecidable } from "../../values/errors";
import type { Finding, Fix } from "../answers";
import { dryRun } from "../run/dry-run";
import type { OpenFile } from "../workspace/open-project";
import { overQueries, type WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import { RULES } from "./catalog";
import { Code, spanEncloses } from "./code/code";
import type { Remedy } from "./code/edits";
import { importEdits } from "./code/imports";
import { isIgnored } from "./ignore";
import { type Levels, projectLevels } from "./levels";
import { type Placed, Placement, type Sighting } from "./placement";
import type { CheckedQuery, Rule } from "./rule";

export interface CheckOptions extends WholeFileOptions {
  /** These win over those of pyproject.toml. */
  readonly levels?: Levels;
}

/** A finding, with what a proof of it needs. */
export interface Found {
  readonly finding: Finding;
  readonly rule: Rule;
  readonly checked: CheckedQuery;
  readonly remedies: readonly Remedy[];
}

function sightingsOf(workspace: Workspace, checked: CheckedQuery, rule: Rule): Sighting[] {
  try {
    return Array.from(rule.check(checked), (problem) => ({ checked, rule, problem }));
  } catch (error) {
    // What a rule can't work out, it says nothing about.
    if (!(error instanceof Raised || error instanceof Undecidable)) workspace.fault(error);
    return [];
  }
}

function fixOf(code: Code, { title, edits, imports = [], isSafe = false }: Remedy): Fix {
  const all = [...importEdits(code, imports), ...edits];
  const regioned = all.map((edit) => ({ region: code.file.source.region(code.span(edit)), replacement: edit.text }));
  return { title, edits: regioned, safe: isSafe };
}

/** Where the cause is written, if that is out of sight of the underline. */
function pointer({ checked: { file, located }, problem, span }: Placed): string {
  const culprit = problem.at.find((each) => each);
  if (!culprit || culprit === span || spanEncloses(located.span, culprit)) return "";
  const { line } = file.sourceOf(culprit).region(culprit);
  return culprit.file === span.file ? ` See line ${line}.` : ` See ${path.basename(culprit.file)}, line ${line}.`;
}

/** What is wrong in some of a file's queries, from top to bottom. Nothing is run. */
export function findIn(
  workspace: Workspace,
  file: OpenFile,
  queries: readonly CheckedQuery[],
  options: CheckOptions,
): Found[] {
  const code = new Code(file);
  const levels = new Map([...projectLevels(file), ...(options.levels ?? [])]);
  const rules = RULES.filter(({ id }) => levels.get(id) !== "off");
  const sightings = queries.flatMap((checked) => rules.flatMap((rule) => sightingsOf(workspace, checked, rule)));
  const found = new Placement(code, queries, sightings).place().flatMap((placed): Found[] => {
    const { rule, problem, checked, span } = placed;
    const [severity, { source }] = [levels.get(rule.id) ?? rule.severity, file];
    const isSilenced = [span, checked.located.span].some((each) => isIgnored(source, rule.id, source.region(each)));
    if (severity === "off" || isSilenced) return [];
    const remedies = problem.remedies?.filter((remedy) => remedy !== undefined) ?? [];
    const fixes = remedies.map((remedy) => fixOf(code, remedy));
    const finding = {
      ...source.region(span),
      rule: rule.id,
      severity,
      message: problem.message + pointer(placed),
      fixes,
    };
    return [{ finding, rule, checked, remedies }];
  });
  return found.sort(({ finding: a }, { finding: b }) => a.line - b.line || a.column - b.column);
}

/** What is wrong in a file. */
export async function findings(workspace: Workspace, name: string, options: CheckOptions): Promise<Finding[]> {
  const checked = await overQueries(workspace, name, options, (located, file): CheckedQuery[] => {
    try {
      return located.kind === "unknown" ? [] : [{ file, located, trace: dryRun(located.operations, file.connect) }];
    } catch (error) {
      workspace.fault(error);
      return [];
    }
  });
  return checked ? findIn(workspace, checked.file, checked.results, options).map(({ finding }) => finding) : [];
}
