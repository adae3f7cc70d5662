import path from "node:path";
import { Analysis } from "../analysis";
import { type Checked, counted, type FailOn, type FileChoices, type FileOptions } from "../analysis/api";
import {
  type Finding,
  type FindingChoices,
  type FindingFilter,
  isTemplateFile,
  type WantedFixes,
} from "../analysis/api";
import type { ProjectFlags } from "./arguments";
import { writeBaseline } from "./check-baseline";
import { fixFile, writeFixed } from "./check-fix";
import { type Format, formatFindings, formatStatistics } from "./check-formats";
import { type PageFlags, PagesRun } from "./check-pages";
import { chosenRules, type RuleFlags } from "./check-rules";
import { CheckRun, showProgress } from "./check-run";
import { analysisFor, chosenZone, projectOptions } from "./project-flags";
import { COULD_NOT_RUN, print, printText, shortPath } from "./terminal";

export interface CheckFlags extends ProjectFlags, RuleFlags, PageFlags, FileChoices {
  readonly format: Format;
  readonly fix?: boolean;
  readonly zone?: string;
  readonly jobs?: number;
  readonly failOn?: FailOn;
  readonly statistics?: boolean;
  /** False after `--no-baseline`. */
  readonly baseline?: string | false;
  readonly writeBaseline?: string;
  readonly since?: string;
}

const SEVERITIES: readonly FailOn[] = ["error", "warning", "information", "hint"];

/** The fixes that a format shows or counts. The others aren't worth verifying. */
const WANTED_FIXES: Record<Format, WantedFixes> = { text: "safe", sarif: "all", json: "none", github: "none" };

/** What could not be read, project by project. It must not depend on which thread met it first. */
function notesOf(results: readonly Checked[]): string[] {
  return [...new Set(results.map(({ project }) => project))].flatMap((root) => {
    const own = results.filter(({ project }) => project === root);
    const later = own.flatMap(({ laterNotes }) => laterNotes).sort();
    return [...new Set([...(own.at(-1)?.notes ?? []), ...later])];
  });
}

/** Each thread loads a project for itself, and what goes wrong in that counts once. */
function faultsIn(results: readonly Checked[]): number {
  const loading = new Map(results.map(({ project, faults }) => [project, faults.loading]));
  return [...loading.values(), ...results.map(({ faults }) => faults.checking)].reduce((sum, each) => sum + each, 0);
}

async function withProgress(title: string, work: () => unknown): Promise<void> {
  showProgress(title);
  await work();
}

/** A template's finding is met through each view that renders it. */
function findingsOf(results: readonly Pick<Checked, "findings">[]): Finding[] {
  const placeOf = ({ file, line, column, rule, message }: Finding): string =>
    [file, line, column, rule, message].join();
  return [
    ...new Map(results.flatMap(({ findings }) => findings.map((each) => [placeOf(each), each] as const))).values(),
  ];
}

/** An advisory finding counts only where a level to fail on was given, or its rule was asked for by name. */
function fails(found: readonly Finding[], failOn: FailOn | undefined, flags: RuleFlags): boolean {
  const failing = SEVERITIES.slice(0, SEVERITIES.indexOf(failOn ?? "warning") + 1);
  const named = [...(flags.select ?? []), ...(flags.extendSelect ?? [])];
  const isAsked = (rule: string): boolean => failOn !== undefined || named.includes(rule) || named.includes("ALL");
  return found.some(({ severity, advisory, rule }) => failing.includes(severity) && (!advisory || isAsked(rule)));
}

/** One run of `check`. */
class Check {
  private faultsHere = 0;
  private keepNew: FindingFilter = (found) => found;
  private readonly analysis: Analysis;
  private readonly files: readonly string[];
  private readonly choices: FindingChoices;
  private readonly failOn: FailOn | undefined;
  private readonly options: FileOptions;
  private readonly fixes: WantedFixes;
  private readonly run: CheckRun;
  private readonly pages: PagesRun;
  private readonly hasPages: boolean;
  private readonly fixed = new Map<string, number>();
  private readonly unfixed = new Map<string, string>();

  constructor(
    private readonly paths: readonly string[],
    private readonly flags: CheckFlags,
  ) {
    if (flags.statistics && flags.format !== "text" && flags.format !== "json")
      throw new Error("--statistics goes with the formats text and json.");
    this.analysis = analysisFor(flags, { fault: () => this.faultsHere++, progress: withProgress, cache: {} });
    this.files = this.analysis.selection.files(paths, flags);
    const settings = this.analysis.selection.settings(this.files);
    const { levels, ...rules } = chosenRules(flags, settings.off);
    this.choices = { ...rules, baseline: flags.writeBaseline === undefined && flags.baseline };
    this.failOn = flags.failOn ?? settings.failOn;
    this.options = { ...projectOptions(flags), zone: chosenZone(flags.zone), levels, isMidMonth: true };
    const fixes = flags.statistics ? "safe" : WANTED_FIXES[flags.format];
    this.fixes = fixes;
    this.run = new CheckRun(this.analysis, this.pythonFiles, { flags, options: this.options, fixes });
    this.pages = new PagesRun(this.analysis, paths, this.files, this.options, flags);
    this.hasPages =
      flags.pages !== false &&
      Analysis.pageRules.some((id) => rules.select?.includes(id) !== false && !rules.ignore?.includes(id));
  }

  /** Gives the exit code. */
  async perform(): Promise<number> {
    const { analysis, files, flags, choices } = this;
    const hasBaseline = analysis.selection.readBaselines(files, choices);
    const hidesAny = hasBaseline || (choices.select ?? choices.ignore ?? flags.since) !== undefined;
    try {
      if (flags.since !== undefined) await this.compareWith(flags.since);
      else if (!flags.fix) await this.run.all(flags.jobs);
      const shown: FindingFilter = (all) => this.keepNew(analysis.selection.shown(all, choices).findings);
      if (flags.fix) {
        await this.fixAll(hidesAny ? shown : undefined);
        await this.fixPages(shown);
      }
      if (flags.fix || flags.since === undefined) await this.tracePages();
    } finally {
      showProgress("");
      await analysis.close();
    }
    const results = files.flatMap((file) => this.run.results.get(file) ?? []);
    const isWhole = this.tellProblems(results);
    const hasFailed = await this.report(findingsOf([...results, this.pages]));
    return isWhole ? Number(hasFailed) : COULD_NOT_RUN;
  }

  /** A template that is named is reached through its pages. */
  private get pythonFiles(): string[] {
    return this.files.filter((file) => !isTemplateFile(file));
  }

  /** The roots of the projects whose pages are traced. */
  private async sites(): Promise<string[]> {
    if (!this.hasPages) return [];
    const roots = [...this.run.results.values()].map(({ project }) => project);
    for (const file of this.files.filter(isTemplateFile))
      roots.push((await this.analysis.site(file, this.options)).root);
    return [...new Set(roots.map((root) => path.resolve(root)))].sort();
  }

  private async tracePages(): Promise<void> {
    const { pages } = this;
    pages.findings.length = pages.notes.length = 0;
    for (const root of await this.sites()) await pages.trace(root, this.fixes);
  }

  private async fixPages(shown: FindingFilter): Promise<void> {
    for (const root of await this.sites()) {
      showProgress("Trying the fixes of pages");
      for (const [file, fixed] of await this.pages.fixes(root, shown)) {
        await this.fixOne(file, () => writeFixed(this.analysis, file, fixed));
      }
    }
  }

  private async fixOne(file: string, fix: () => number | Promise<number>): Promise<void> {
    try {
      const [name, count] = [shortPath(file), await fix()];
      if (count > 0) this.fixed.set(name, count + (this.fixed.get(name) ?? 0));
    } catch (error) {
      this.unfixed.set(file, error instanceof Error ? error.message : String(error));
    }
    await this.run.one(file);
  }

  private async compareWith(ref: string): Promise<void> {
    const { analysis, files, options, run } = this;
    // A wrong name should not cost a whole check first.
    await analysis.newSince({ ref, files, flagged: [] }, options);
    await run.all(this.flags.jobs);
    const shown = new Set(
      analysis.selection.shown(
        [...run.results.values()].flatMap(({ findings }) => findings),
        this.choices,
      ).findings,
    );
    const flagged = files.filter((file) => run.results.get(file)?.findings.some((each) => shown.has(each)));
    await this.tracePages();
    const onPages = analysis.selection.shown(this.pages.findings, this.choices).findings;
    const pages = (onPages.length > 0 ? await this.sites() : []).map((root) => this.pages.questionFor(root));
    showProgress(`Checking the code at ${ref}`);
    this.keepNew = await analysis.newSince({ ref, files, flagged, pages }, options);
  }

  /** A fix may change what is found in the next file, so they take turns. */
  private async fixAll(shown: FindingFilter | undefined): Promise<void> {
    const { analysis, options } = this;
    for (const file of this.pythonFiles) {
      await this.fixOne(file, () => {
        const isClean = analysis.recall(file, options, "none")?.findings.length === 0;
        return isClean ? 0 : fixFile(analysis, file, options, shown);
      });
    }
  }

  /** Says whether every file could be read and written. */
  private tellProblems(results: readonly Checked[]): boolean {
    const { flags, fixed } = this;
    const failures = this.files.flatMap((file) => {
      const [unreadable, reason] = [this.run.results.get(file)?.unreadable, this.unfixed.get(file)];
      if (unreadable !== undefined) return `${shortPath(file)} can't be read: ${unreadable}.`;
      return reason === undefined ? [] : `${shortPath(file)} was not fixed: ${reason}.`;
    });
    if (this.files.length === 0) console.error("note: Every file that was named is excluded.");
    // Without its settings a project may look clean only because its models were never found.
    for (const note of [...notesOf(results), ...this.pages.notes]) console.error(`note: ${note}`);
    const faults = flags.fix ? this.faultsHere : faultsIn(results);
    if (faults > 0)
      console.error(
        `note: ${counted(faults, "internal error")} left queries unchecked. QUERYSIGHT_DEBUG=1 shows where.`,
      );
    for (const failure of failures) console.error(`error: ${failure}`);
    for (const [name, count] of fixed) console.error(`Fixed ${counted(count, "problem")} in ${name}.`);
    if (flags.fix && fixed.size === 0) console.error("Fixed 0 problems.");
    return failures.length === 0;
  }

  /** Says whether the findings fail the check. */
  private async report(found: readonly Finding[]): Promise<boolean> {
    const { analysis, files, flags, choices, paths } = this;
    const unreadable = files.filter((file) => this.run.results.get(file)?.unreadable !== undefined);
    const coverage = { ...choices, paths, unreadable };
    const { findings: selected, known } = analysis.selection.shown(found, choices);
    const findings = this.keepNew(selected);
    const old = selected.length - findings.length;
    if (flags.writeBaseline !== undefined) {
      await printText(writeBaseline(analysis, flags.writeBaseline, files, findings, coverage));
      return false;
    }
    const outdated = analysis.selection.outdated(files, found, coverage);
    const hidden = [
      ...(old > 0 ? [`${old} more ${old === 1 ? "was" : "were"} there at ${flags.since ?? ""} already.`] : []),
      ...(known > 0 ? [`The baseline hides ${known}.`] : []),
      ...(outdated > 0
        ? [`--write-baseline would drop ${outdated} that no longer ${outdated === 1 ? "occurs" : "occur"}.`]
        : []),
    ];
    const format = flags.statistics ? formatStatistics : formatFindings;
    await (flags.format === "text" ? printText : print)(
      format(flags.format, findings, { files: files.length, hidden }),
    );
    return fails(findings, this.failOn, flags);
  }
}

/** Gives the exit code. */
export function checkCommand(paths: readonly string[], flags: CheckFlags): Promise<number> {
  return new Check(paths, flags).perform();
}
