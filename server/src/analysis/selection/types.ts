import type { Finding, Severity } from "../answers";
import type { PageQuestion } from "../pages/api";

/** The least severity that fails a check. */
export type FailOn = Severity | "never";

/** Which files are checked. Whatever is absent is as `[tool.querysight]` says. */
export interface FileChoices {
  /** Patterns from the working folder, in place of the configured ones. */
  readonly exclude?: readonly string[];
  readonly extendExclude?: readonly string[];
  /** Exclusions also hold for what is named. */
  readonly forceExclude?: boolean;
  readonly respectGitignore?: boolean;
}

/** Which findings are reported. Whatever is absent is as `[tool.querysight]` says. */
export interface FindingChoices {
  /** The ids of the only rules to report. */
  readonly select?: readonly string[];
  readonly ignore?: readonly string[];
  /** With false, none is used. */
  readonly baseline?: string | false;
}

export type FindingFilter = (found: readonly Finding[]) => readonly Finding[];

export interface SinceQuestion {
  /** A commit, as git names it. */
  readonly ref: string;
  /** Those that were checked, and those of them that have findings. With none of the latter, only `ref` is looked at. */
  readonly files: readonly string[];
  readonly flagged: readonly string[];
  /** The pages of the projects in which those have findings. */
  readonly pages?: readonly PageQuestion[];
}

export interface Shown {
  readonly findings: readonly Finding[];
  /** How many a baseline hides. */
  readonly known: number;
}

/** What `[tool.querysight]` says about a whole check. */
export interface CheckSettings {
  readonly failOn: FailOn | undefined;
  /** The rules that it turns off for all files. */
  readonly off: readonly string[];
}

/** What a check has looked at. A baseline's entries about anything else are not known to be outdated. */
export interface Coverage extends Omit<FindingChoices, "baseline"> {
  /** Files and folders. */
  readonly paths: readonly string[];
  readonly unreadable: readonly string[];
}
