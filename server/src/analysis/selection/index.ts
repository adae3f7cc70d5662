import path from "node:path";
import type { Finding } from "../answers";
import { type Files, sourcePath } from "../workspace/files";
import { BaselineError, baselineText, type Entry, parseBaseline } from "./baseline";
import { Configurations, levelsByPath } from "./configuration";
import { entriesOf, knownAmong } from "./known-findings";
import { SourceFiles } from "./source-files";
import type { CheckSettings, Coverage, FileChoices, FindingChoices, Shown } from "./types";

const isSelected = (rule: string, { select, ignore }: FindingChoices): boolean =>
  select?.includes(rule) !== false && !ignore?.includes(rule);

function isCovered({ file, rule }: Entry, coverage: Coverage): boolean {
  const holds = (name: string): boolean => `${file}/`.startsWith(path.posix.join(sourcePath(name), "/"));
  return isSelected(rule, coverage) && coverage.paths.some(holds) && !coverage.unreadable.some(holds);
}

/**
 * Which files are checked, and which of their findings are reported. It comes after the cache and loads no project, so a new
 * baseline or another choice of rules costs no new check.
 */
export class Selection {
  private readonly baselines = new Map<string, { readonly text: string; readonly entries: readonly Entry[] }>();
  private readonly read = (file: string): string | undefined => this.disk.read(file);
  private readonly exists = (file: string): boolean => this.disk.inspect(file) !== undefined;

  constructor(private readonly disk: Files) {}

  /** The Python files at some paths. Throws where one has none. */
  files(paths: readonly string[], choices: FileChoices = {}): string[] {
    const sources = new SourceFiles(new Configurations(this.disk), choices);
    return [...new Set(paths.flatMap((name) => sources.at(name)))];
  }

  settings(files: readonly string[]): CheckSettings {
    const configurations = new Configurations(this.disk);
    const all = [...new Set(files.flatMap((file) => configurations.of(sourcePath(file)) ?? []))];
    const off = all.flatMap(({ levels }) => [...levels.keys()].filter((id) => levels.get(id) === "off"));
    return { failOn: all.find(({ failOn }) => failOn)?.failOn, off };
  }

  /** Throws where a baseline that these files need can't be used. Says whether they have any. */
  readBaselines(files: readonly string[], choices: FindingChoices): boolean {
    return [...this.baselinesOf(files, choices).keys()].map((baseline) => this.entriesIn(baseline)).length > 0;
  }

  /** Throws where a baseline can't be used. */
  shown(found: readonly Finding[], choices: FindingChoices): Shown {
    const selected = this.selected(found, choices);
    const known = this.known(selected, choices);
    return { findings: selected.filter((each) => !known.has(each)), known: known.size };
  }

  /** For an editor, which shows nothing in an excluded file. A baseline that can't be used hides nothing, and says why. */
  shownInEditor(found: readonly Finding[]): readonly Finding[] {
    const sources = new SourceFiles(new Configurations(this.disk), {});
    const included = found.filter(({ file }) => !sources.isExcluded(file));
    try {
      return this.shown(included, {}).findings;
    } catch (error) {
      if (!(error instanceof BaselineError)) throw error;
      return included.map((each) => ({ ...each, message: `${each.message} (${error.message})` }));
    }
  }

  /** How many entries of the baselines stand for nothing any more. */
  outdated(files: readonly string[], found: readonly Finding[], choices: FindingChoices & Coverage): number {
    const used = new Set(this.known(this.selected(found, choices), choices).values());
    const entries = [...this.baselinesOf(files, choices).keys()].flatMap((baseline) => this.entriesIn(baseline));
    return entries.filter((entry) => !used.has(entry) && isCovered(entry, choices)).length;
  }

  /** The new text of a baseline. It keeps what it says about all that was not checked. Throws where the file is something else. */
  baselineText(name: string, found: readonly Finding[], coverage: Coverage): string {
    const now = entriesOf(found, this.read);
    const reported = new Set(now.map(({ file, rule }) => `${rule} ${file}`));
    const kept = this.replaceableEntries(name).filter(
      (entry) => !isCovered(entry, coverage) && !reported.has(`${entry.rule} ${entry.file}`),
    );
    const folder = path.posix.dirname(sourcePath(name));
    return baselineText([...kept, ...now].map((each) => ({ ...each, file: path.posix.relative(folder, each.file) })));
  }

  /** Whether `[tool.querysight]` names this baseline for a file. */
  isConfigured(baseline: string, file: string): boolean {
    return this.baselinesOf([file], {}).has(sourcePath(baseline));
  }

  private replaceableEntries(name: string): readonly Entry[] {
    try {
      return this.exists(sourcePath(name)) ? this.entriesIn(sourcePath(name)) : [];
    } catch (error) {
      if (!(error instanceof BaselineError)) throw error;
      if (error.isReplaceable) return [];
      throw new BaselineError(`${error.message} It was left as it is.`);
    }
  }

  private selected(found: readonly Finding[], choices: FindingChoices): Finding[] {
    const configurations = new Configurations(this.disk);
    const sources = new SourceFiles(configurations, {});
    return found.filter(({ file, rule }) => {
      const configured = configurations.of(sourcePath(file));
      const isOff = configured && levelsByPath(configured, file).get(rule) === "off";
      // A template is reached through the view that renders it, and not by the walk that heeds `exclude`.
      return isSelected(rule, choices) && !isOff && (file.endsWith(".py") || !sources.isExcluded(file));
    });
  }

  private known(found: readonly Finding[], choices: FindingChoices): Map<Finding, Entry> {
    const baselines = this.baselinesOf([...new Set(found.map(({ file }) => file))], choices);
    return new Map(
      [...baselines].flatMap(([baseline, files]) => {
        const own = found.filter(({ file }) => files.has(file));
        const isGone = (file: string): boolean => this.disk.stamp("files", file) === "-";
        return [...knownAmong(own, this.entriesIn(baseline), this.read, isGone)];
      }),
    );
  }

  /** Each baseline, and the files that it is for. */
  private baselinesOf(files: readonly string[], { baseline }: FindingChoices): Map<string, Set<string>> {
    const configurations = new Configurations(this.disk);
    const groups = new Map<string, Set<string>>();
    for (const file of files) {
      const name = baseline ?? configurations.of(sourcePath(file))?.baseline;
      if (name) groups.set(sourcePath(name), (groups.get(sourcePath(name)) ?? new Set<string>()).add(file));
    }
    return groups;
  }

  private entriesIn(baseline: string): readonly Entry[] {
    const text = this.read(baseline);
    if (text === undefined) {
      throw new BaselineError(
        this.exists(baseline)
          ? `The baseline ${baseline} is not a file that can be read.`
          : `There is no baseline ${baseline}. \`querysight check --write-baseline\` writes one.`,
      );
    }
    const known = this.baselines.get(baseline);
    if (known?.text === text) return known.entries;
    const folder = path.posix.dirname(baseline);
    const entries = parseBaseline(text, baseline).map((each) => ({
      ...each,
      file: path.posix.join(folder, each.file),
    }));
    this.baselines.set(baseline, { text, entries });
    return entries;
  }
}
