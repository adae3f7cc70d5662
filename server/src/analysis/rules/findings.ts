import path from "node:path";
import { Reads, type Statement, statementsIn } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Finding, Fix } from "../answers";
import type { Located } from "../locate";
import { dryRun } from "../run/dry-run";
import type { OpenFile } from "../workspace/open-project";
import { overQueries, type WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import { RULES } from "./catalog";
import { Code, encloses, spanEncloses } from "./code/code";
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

/** The rules that are on for a file, and the levels that were chosen. */
function rulesFor(file: OpenFile, options: CheckOptions): { readonly rules: readonly Rule[]; readonly levels: Levels } {
  const levels = new Map([...projectLevels(file), ...(options.levels ?? [])]);
  return { rules: RULES.filter(({ id }) => levels.get(id) !== "off"), levels };
}

function placedIn(
  file: OpenFile,
  queries: readonly CheckedQuery[],
  sightings: readonly Sighting[],
  levels: Levels,
): Found[] {
  const code = new Code(file);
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

/** What is wrong in some of a file's queries, from top to bottom. Nothing is run. */
export function findIn(
  workspace: Workspace,
  file: OpenFile,
  queries: readonly CheckedQuery[],
  options: CheckOptions,
): Found[] {
  const { rules, levels } = rulesFor(file, options);
  const sightings = queries.flatMap((checked) => rules.flatMap((rule) => sightingsOf(workspace, checked, rule)));
  return placedIn(file, queries, sightings, levels);
}

interface Inspected {
  readonly checked: CheckedQuery;
  readonly sightings: readonly Sighting[];
  readonly reads: Reads;
}

function inspect(workspace: Workspace, file: OpenFile, located: Located, rules: readonly Rule[]): Inspected[] {
  if (located.kind === "unknown") return [];
  const reads = new Reads();
  const work = (): Inspected[] => {
    const checked = { file, located, trace: dryRun(located.operations, file.connect) };
    return [{ checked, sightings: rules.flatMap((rule) => sightingsOf(workspace, checked, rule)), reads }];
  };
  return workspace.guarded(() => reads.during(work), []);
}

/** Spares the next check the functions in which nothing was sighted. */
function noteClean({ locator, clean }: OpenFile, inspected: readonly Inspected[], rules: string): void {
  const statements = [...statementsIn(locator.source.body, ({ kind }) => kind !== "function")];
  const owners = statements.filter((each) => each.kind === "function");
  const isIn = (owner: Statement, { checked }: Inspected): boolean => encloses(owner, checked.located.span);
  // Whether a problem outside functions lasts is up to the functions that use the query.
  if (inspected.some((each) => each.sightings.length > 0 && !owners.some((owner) => isIn(owner, each)))) return;
  for (const owner of owners.filter((each) => !clean.has(each, rules))) {
    const own = inspected.filter((each) => isIn(owner, each));
    if (own.some(({ sightings }) => sightings.length > 0)) continue;
    const reads = own.reduce((all, each) => all.include(each.reads), locator.readsOf(owner));
    reads.during(() => owner.definition.body);
    clean.add(owner, rules, reads);
  }
}

/** What is wrong in a file. */
export async function findings(workspace: Workspace, name: string, options: CheckOptions): Promise<Finding[]> {
  const opened = await workspace.open(name, options);
  if (!opened) return [];
  const { rules, levels } = rulesFor(opened, options);
  const ids = rules.map(({ id }) => id).join();
  const enters = (statement: Statement, { clean }: OpenFile): boolean => !clean.has(statement, ids);
  const over = await overQueries(workspace, name, { ...options, enters }, (located, file) =>
    inspect(workspace, file, located, rules),
  );
  if (!over) return [];
  const { file, results } = over;
  noteClean(file, results, ids);
  const [queries, sightings] = [results.map(({ checked }) => checked), results.flatMap((each) => each.sightings)];
  return placedIn(file, queries, sightings, levels).map(({ finding }) => finding);
}
