import path from "node:path";
import { BUILT_IN_FOLDER } from "../../django";
import type { Statement } from "../../python";
import type { Span } from "../../values/span";
import type { Finding, Fix, Region, Severity } from "../answers";
import type { OpenFile } from "../workspace/open-project";
import { overQueries, type WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import { RULES } from "./catalog";
import { spanEncloses } from "./code/code";
import type { Edit, Suggestion } from "./code/edits";
import { purposeOf } from "./code/purpose";
import { withEchoesAsHints } from "./echoes";
import { usesSuppliedBase } from "./guesses";
import { Ignores } from "./ignore";
import { inspect, type Inspected, inspectStatement, placeAll, violationsOf } from "./inspect";
import { type Levels, projectLevels } from "./levels";
import type { Placed } from "./placement";
import { Recheck } from "./recheck";
import type { CheckedQuery, Rule } from "./rule";
import { Sieve } from "./sieve";
import { PAGE_RULES } from "./traps/on-pages";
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
  readonly file: OpenFile;
  readonly finding: Finding;
  /** Not verified. */
  readonly suggestions: readonly Suggestion[];
}

const LOUDEST_FIRST: readonly Severity[] = ["error", "warning", "information", "hint"];

/** Where the cause is written, if that is out of sight of the underline. */
function causeOf({ checked, problem, span }: Placed): Span | undefined {
  const culprit = problem.at.find((each) => each);
  return !checked || culprit === span || spanEncloses(checked.located.span, culprit) ? undefined : culprit;
}

function pointer(file: OpenFile, cause: Span | undefined): string {
  if (!cause) return "";
  const { line } = file.sourceOf(cause).region(cause);
  return cause.file === file.source.file ? ` See line ${line}.` : ` See ${path.basename(cause.file)}, line ${line}.`;
}

function findingOf(file: OpenFile, placed: Placed, chosen: Severity | undefined): Finding {
  const { rule, problem, span } = placed;
  const ranks = [chosen ?? rule.severity, problem.atMost ?? "error"].map((each) => LOUDEST_FIRST.indexOf(each));
  const cause = causeOf(placed);
  const related = [{ span: cause, message: "The cause is written here." }, ...(problem.related ?? [])].flatMap(
    ({ span: place, message }) =>
      place && !place.file.startsWith(BUILT_IN_FOLDER) ? { ...file.sourceOf(place).region(place), message } : [],
  );
  // The first release could not read such a query, so it passed.
  const isNewlySeen = rule.severity !== "error" && placed.checked !== undefined && usesSuppliedBase(placed.checked);
  const isAdvisory = problem.isAdvisory === true || ((rule.isAdvisory === true || isNewlySeen) && chosen === undefined);
  return {
    ...file.source.region(span),
    rule: rule.id,
    severity: LOUDEST_FIRST[Math.max(...ranks)] ?? rule.severity,
    message: problem.message + pointer(file, cause),
    related,
    ...(isAdvisory && { advisory: true }),
    fixes: [],
  };
}

/** The rules that are on for a file, and the levels that were chosen. */
function rulesFor(file: OpenFile, options: CheckOptions): { readonly rules: readonly Rule[]; readonly levels: Levels } {
  const levels = new Map([...projectLevels(file), ...(options.levels ?? [])]);
  const purpose = purposeOf(file);
  const isOn = ({ id, looksAt }: Rule): boolean => levels.get(id) !== "off" && (looksAt?.includes(purpose) ?? true);
  return { rules: RULES.filter(isOn), levels };
}

function placedIn(
  workspace: Workspace,
  file: OpenFile,
  inspected: Parameters<typeof placeAll>[1],
  levels: Levels,
  isWhole = false,
): Found[] {
  const ignores = new Ignores(file.source);
  const { placement, placed: all } = placeAll(file, inspected);
  const found = withEchoesAsHints(workspace, file, all).flatMap((placed): Found[] => {
    const { rule, problem, checked, span } = placed;
    const chosen = levels.get(rule.id);
    const places = [span, checked?.located.span ?? span];
    if (chosen === "off" || ignores.hide(rule.id, places)) return [];
    const offered = problem.suggestions?.filter((suggestion) => suggestion !== undefined) ?? [];
    const suggestions = placement.choosesRowsToWrite(placed)
      ? offered.map((each) => ({ ...each, isSafe: false }))
      : offered;
    return [{ ...placed, file, finding: findingOf(file, placed, chosen), suggestions }];
  });
  // A comment may hide what only the trace of a page finds.
  const hasPages = file.project.django.environment?.djangoVersion !== undefined;
  const isUnseen = (id: string): boolean => levels.get(id) === "off" || (hasPages && PAGE_RULES.includes(id));
  for (const placed of isWhole ? ignores.unused(RULES, isUnseen) : []) {
    const chosen = LOUDEST_FIRST.find((each) => each === levels.get(placed.rule.id));
    found.push({ ...placed, file, finding: findingOf(file, placed, chosen), suggestions: [] });
  }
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
  const inspected = queries.map((checked) => {
    return { checked, violations: rules.flatMap((rule) => violationsOf(workspace, checked, rule)), placed: [] };
  });
  return withFixes(workspace, file, placedIn(workspace, file, inspected, levels), options);
}

async function foundInFile(workspace: Workspace, name: string, options: CheckOptions): Promise<Found[]> {
  const opened = await workspace.open(name, options);
  if (!opened) return [];
  const { rules, levels } = rulesFor(opened, options);
  const ids = rules.map(({ id }) => id).join();
  // After a pause the walk may begin again, which a sieve can't follow.
  const sieve = options.isOnce && !options.pause ? new Sieve() : undefined;
  let latest = new Recheck(opened, ids);
  const recheck = (file: OpenFile): Recheck => (latest.file === file ? latest : (latest = new Recheck(file, ids)));
  const enters = (statement: Statement, file: OpenFile): boolean => {
    sieve?.passed(statement, file.locator);
    return recheck(file).wantsBodyOf(statement);
  };
  const kept = (inspected: readonly Inspected[]): readonly Inspected[] => {
    sieve?.add(inspected);
    return sieve ? [] : inspected;
  };
  const over = await overQueries(
    workspace,
    name,
    { ...options, enters, wantsQueries: (statement, file) => recheck(file).wantsQueriesOf(statement) },
    (located, file) => kept(inspect(workspace, file, located, rules)),
    (statement, file) =>
      recheck(file).wants(statement) ? kept(inspectStatement(workspace, file, statement, rules)) : [],
  );
  if (!over) return [];
  const [{ file }, results] = [over, sieve?.inspected ?? over.results];
  if (!sieve) recheck(file).noteClean(results);
  return placedIn(workspace, file, results, levels, true);
}

/** What is wrong in a file. */
export async function findings(workspace: Workspace, name: string, options: CheckOptions): Promise<Finding[]> {
  const all = await foundInFile(workspace, name, options);
  return (all[0] ? withFixes(workspace, all[0].file, all, options) : []).map(({ finding }) => finding);
}

/** Safe fixes that can be made together. Two in one function may undo each other, so each function gets its first. */
export async function safeEdits(
  workspace: Workspace,
  name: string,
  options: CheckOptions,
): Promise<{ readonly edits: readonly Edit[]; readonly fixes: number }> {
  const all = await foundInFile(workspace, name, options);
  const file = all[0]?.file;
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
