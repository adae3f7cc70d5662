import path from "node:path";
import { type Statement, statementsIn } from "../../python";
import type { Finding, Fix, Region } from "../answers";
import type { OpenFile } from "../workspace/open-project";
import { overQueries, type WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import { RULES } from "./catalog";
import { Code, encloses, spanEncloses } from "./code/code";
import type { Edit, Suggestion } from "./code/edits";
import { isIgnored } from "./ignore";
import { inspect, type Inspected, violationsOf } from "./inspect";
import { type Levels, projectLevels } from "./levels";
import { type Placed, Placement, type Violation } from "./placement";
import type { CheckedQuery, Rule } from "./rule";
import { Sieve } from "./sieve";
import { partAround, Verifier } from "./verify-fix";

export interface CheckOptions extends WholeFileOptions {
  /** These win over those of pyproject.toml. */
  readonly levels?: Levels;
  /** Which fixes are wanted. Each is tried on a copy of the file, so without this a finding comes with none. */
  readonly wantsFix?: (finding: Region, isSafe: boolean) => boolean;
  /** The file won't be asked about again, so nothing is kept for that. */
  readonly isOnce?: boolean;
}

/** A finding, with what a proof of it needs. */
export interface Found extends Placed {
  readonly finding: Finding;
  /** Not verified. */
  readonly suggestions: readonly Suggestion[];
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
  violations: readonly Violation[],
  levels: Levels,
): Found[] {
  const placement = new Placement(new Code(file), queries, violations);
  const found = placement.place().flatMap((placed): Found[] => {
    const { rule, problem, checked, span } = placed;
    const [severity, { source }] = [levels.get(rule.id) ?? rule.severity, file];
    const isSilenced = [span, checked.located.span].some((each) => isIgnored(source, rule.id, source.region(each)));
    if (severity === "off" || isSilenced) return [];
    const offered = problem.suggestions?.filter((suggestion) => suggestion !== undefined) ?? [];
    const suggestions = placement.choosesRowsToWrite(placed)
      ? offered.map((each) => ({ ...each, isSafe: false }))
      : offered;
    const message = problem.message + pointer(placed);
    return [
      { ...placed, finding: { ...source.region(span), rule: rule.id, severity, message, fixes: [] }, suggestions },
    ];
  });
  return found.sort(({ finding: a }, { finding: b }) => a.line - b.line || a.column - b.column);
}

function withFixes(
  workspace: Workspace,
  file: OpenFile,
  all: readonly Found[],
  options: CheckOptions,
): readonly Found[] {
  const { wantsFix } = options;
  if (!wantsFix || all.length === 0) return all;
  const verifier = new Verifier(workspace, file, rulesFor(file, options).rules);
  return all.map((found) => {
    const fixes = found.suggestions.flatMap((suggestion): Fix[] => {
      const { title, isSafe: safe = false } = suggestion;
      const edits = (wantsFix(found.finding, safe) ? verifier.editsOf(suggestion, found) : undefined)?.map(
        ({ text, ...range }) => ({
          region: file.source.region({ file: file.source.file, ...range }),
          replacement: text,
        }),
      );
      return edits ? [{ title, edits, safe }] : [];
    });
    return { ...found, finding: { ...found.finding, fixes } };
  });
}

/** What is wrong in some of a file's queries, from top to bottom. Nothing is run. */
export function findIn(
  workspace: Workspace,
  file: OpenFile,
  queries: readonly CheckedQuery[],
  options: CheckOptions,
): readonly Found[] {
  const { rules, levels } = rulesFor(file, options);
  const violations = queries.flatMap((checked) => rules.flatMap((rule) => violationsOf(workspace, checked, rule)));
  return withFixes(workspace, file, placedIn(file, queries, violations, levels), options);
}

/** Spares the next check the functions in which nothing was found. */
function noteClean({ locator, clean }: OpenFile, inspected: readonly Inspected[], rules: string): void {
  const statements = [...statementsIn(locator.source.body, ({ kind }) => kind !== "function")];
  const owners = statements.filter((each) => each.kind === "function");
  const isIn = (owner: Statement, { checked }: Inspected): boolean => encloses(owner, checked.located.span);
  // Whether a problem outside functions persists is up to the functions that use the query.
  if (inspected.some((each) => each.violations.length > 0 && !owners.some((owner) => isIn(owner, each)))) return;
  for (const owner of owners.filter((each) => !clean.has(each, rules))) {
    const own = inspected.filter((each) => isIn(owner, each));
    if (own.some(({ violations }) => violations.length > 0)) continue;
    const reads = own.reduce((all, each) => all.include(each.reads), locator.readsOf(owner));
    reads.during(() => owner.definition.body);
    clean.add(owner, rules, reads);
  }
}

async function foundInFile(workspace: Workspace, name: string, options: CheckOptions): Promise<Found[]> {
  const opened = await workspace.open(name, options);
  if (!opened) return [];
  const { rules, levels } = rulesFor(opened, options);
  const ids = rules.map(({ id }) => id).join();
  // After a pause the walk may begin again, which a sieve can't follow.
  const sieve = options.isOnce && !options.pause ? new Sieve() : undefined;
  const enters = (statement: Statement, { clean, locator }: OpenFile): boolean => {
    sieve?.passed(statement, locator);
    return !clean.has(statement, ids);
  };
  const over = await overQueries(workspace, name, { ...options, enters }, (located, file) => {
    const inspected = inspect(workspace, file, located, rules);
    sieve?.add(inspected);
    return sieve ? [] : inspected;
  });
  if (!over) return [];
  const [{ file }, results] = [over, sieve?.inspected ?? over.results];
  if (!sieve) noteClean(file, results, ids);
  const [queries, violations] = [results.map(({ checked }) => checked), results.flatMap((each) => each.violations)];
  return placedIn(file, queries, violations, levels);
}

/** What is wrong in a file. */
export async function findings(workspace: Workspace, name: string, options: CheckOptions): Promise<Finding[]> {
  const all = await foundInFile(workspace, name, options);
  return (all[0] ? withFixes(workspace, all[0].checked.file, all, options) : []).map(({ finding }) => finding);
}

/** Safe fixes that can be made together. Two in one function may undo each other, so each function gets its first. */
export async function safeEdits(
  workspace: Workspace,
  name: string,
  options: CheckOptions,
): Promise<{ readonly edits: readonly Edit[]; readonly fixes: number }> {
  const all = await foundInFile(workspace, name, options);
  const file = all[0]?.checked.file;
  if (!file) return { edits: [], fixes: 0 };
  const verifier = new Verifier(workspace, file, rulesFor(file, options).rules);
  const [taken, done] = [new Array<Edit>(), new Set<Statement | undefined>()];
  const isClear = (edit: Edit): boolean => taken.every(({ start, end }) => end < edit.start || edit.end < start);
  let hasImport = false;
  for (const found of all) {
    for (const suggestion of found.suggestions.filter(({ isSafe }) => isSafe)) {
      const [part, imports] = [partAround(file, suggestion), Boolean(suggestion.imports?.length)];
      // The next pass sees the new import, and doesn't add it again.
      const edits = done.has(part) || (imports && hasImport) ? undefined : verifier.editsOf(suggestion, found);
      if (!edits?.every(isClear)) continue;
      taken.push(...edits);
      done.add(part);
      hasImport ||= imports;
    }
  }
  return { edits: taken, fixes: done.size };
}
