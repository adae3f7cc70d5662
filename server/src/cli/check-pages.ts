import path from "node:path";
import type { Analysis } from "../analysis";
import { counted, type FileOptions, type Finding, type FindingFilter, type FixedFile } from "../analysis/api";
import type { PageQuestion, WantedFixes } from "../analysis/api";
import { showProgress } from "./check-run";

export interface PageFlags {
  /** False after `--no-pages`. */
  readonly pages?: boolean;
  readonly page?: readonly string[];
  readonly maxPages?: number;
}

const holds = (folder: string, file: string): boolean =>
  path.join(file, path.sep).startsWith(path.join(folder, path.sep));

/** The part of a check that traces the pages of each project. */
export class PagesRun {
  readonly findings: Finding[] = [];
  readonly notes: string[] = [];
  private readonly paths: readonly string[];

  /** `files` are the Python files at `paths`, and the templates that were named. */
  constructor(
    private readonly analysis: Analysis,
    paths: readonly string[],
    private readonly files: readonly string[],
    private readonly options: FileOptions,
    private readonly flags: PageFlags,
  ) {
    this.paths = paths.map((name) => path.resolve(name));
  }

  /** A project that is checked in full has all its pages traced, and a part of one those that reach it. */
  questionFor(root: string): PageQuestion {
    const isWhole = this.paths.some((each) => holds(each, root));
    const files = isWhole ? undefined : this.files.filter((file) => holds(root, file));
    return { folder: root, files, urls: this.flags.page, mostRoutes: this.flags.maxPages, isOnce: true };
  }

  async trace(root: string, fixes: WantedFixes): Promise<void> {
    const progress = (done: number, total: number): void => showProgress(`Tracing page ${done + 1} of ${total}`);
    const question = { ...this.questionFor(root), progress };
    const {
      findings,
      traced,
      leftOut,
      untraced,
      unfinished = [],
    } = await this.analysis.pageFindings(question, this.options, fixes);
    this.findings.push(...findings.filter((finding) => this.concerns(finding)));
    if (untraced !== undefined) this.notes.push(untraced);
    if (unfinished.length > 0) {
      const ended = unfinished.length === 1 ? "was not followed to its end" : "were not followed to their end";
      this.notes.push(
        `${counted(unfinished.length, "page")} ${ended}. \`querysight trace ${unfinished[0] ?? ""}\` shows why.`,
      );
    }
    if (leftOut === 0) return;
    const advice = "Check fewer files, or raise --max-pages, to reach the others.";
    this.notes.push(
      `Only ${traced} of ${counted(traced + leftOut, "page")} ${traced === 1 ? "was" : "were"} traced. ${advice}`,
    );
  }

  /** Only the files that are checked are changed. */
  fixes(root: string, shown: FindingFilter): Promise<ReadonlyMap<string, FixedFile>> {
    const files = new Set(this.files);
    const wanted: FindingFilter = (found) =>
      shown(found.filter((finding) => this.concerns(finding))).map((finding) => ({
        ...finding,
        fixes: finding.fixes.filter(({ edits }) => edits.every(({ region }) => files.has(region.file))),
      }));
    return this.analysis.withSafePageFixes(this.questionFor(root), this.options, wanted);
  }

  /** A template's finding concerns the view whose queryset causes it, too. A Python file that is left out has none. */
  private concerns(finding: Finding): boolean {
    const isChecked = (file: string): boolean =>
      file.endsWith(".py") ? this.files.includes(file) : this.paths.some((each) => holds(each, file));
    const isLeftOut = !isChecked(finding.file) && this.paths.some((each) => holds(each, finding.file));
    return !isLeftOut && [finding, ...(finding.related ?? [])].some(({ file }) => isChecked(file));
  }
}
