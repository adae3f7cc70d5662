// The plain data that goes into `Analysis` and comes out of it. Importing this file loads no analysis, so a front end
// can use it to read its arguments, and the editor's side to read answers.

import type { Finding, Region, Severity, Unexplained } from "./answers";
import type { Evidence } from "./cache/evidence";
import type { ExplainOptions } from "./options";
import type { Report, TraceReport } from "./report/types";
import type { CheckOptions } from "./rules";

export type { ExplainedJoin, Finding, Fix, Position, Region, Severity, TimeZoneNote } from "./answers";
export { isVendor, RUNNABLE_VENDORS, type Unexplained, type Vendor, VENDOR_NAMES } from "./answers";
export type { ModelStatus } from "./status";
export type { Evidence } from "./cache/evidence";
export { DATA_KINDS, type DataKind, type DataOptions, isVersionNumber, SERVER_URL_VARIABLE } from "./options";
export type * from "./pages/api";
export type * from "./references/types";
export { DEFAULT_ROWS, MOST_ROWS_IN_TABLE, type PlanOptions } from "./options";
export { holds } from "./regions";
export { figure, isUnknown } from "./report/plan-words";
export { isToldAlready, proofTable } from "./report/proofs";
export { sqlText } from "./report/sql-tokens";
export type * from "./report/types";
export type * from "./requests/api";
export type * from "./requests/digest-types";
export { isTemplateFile } from "./requests/template-files";
export { counted, SHOWN_ASSUMPTIONS } from "./report/words";
export type * from "./selection/types";
export { ReviewError } from "./review/error";
export type * from "./review/types";
export type { DiskChange } from "./workspace/seen-files";
export type { Pause } from "./workspace/whole-file";

type WithTextClock<Options> = Omit<Options, "now" | "zone" | "wantsFix" | "enters" | "isOnce"> & {
  /** ISO 8601. Absent: the clock's time. */
  readonly now?: string;
  /** The name of the current zone, wherever the code doesn't activate one. */
  readonly zone?: string;
};

/** For a question about a file or its project. */
export type FileOptions = WithTextClock<CheckOptions> & {
  /** With false, `findings` neither reads nor fills the cache. */
  readonly cache?: boolean;
};

/** For a question that may run statements. */
export type QueryOptions = WithTextClock<ExplainOptions>;

/** The first and the last of some lines, counted from 1. */
export interface Lines {
  readonly line: number;
  readonly endLine: number;
}

/** Which findings come with their fixes. Each fix is verified first, which takes time. */
export type WantedFixes = "none" | "safe" | "all" | Lines;

/** All that the check of one file has to say. */
export interface Checked {
  /** The root of its project. */
  readonly project: string;
  readonly findings: readonly Finding[];
  /** Why none of it could be checked. */
  readonly unreadable?: string;
  /** What could not be read as the project was loaded, and what only this check came upon. */
  readonly notes: readonly string[];
  readonly laterNotes: readonly string[];
  /** How many internal errors there were. */
  readonly faults: { readonly loading: number; readonly checking: number };
}

export interface CacheOptions {
  /** Instead of the user's cache folder. */
  readonly folder?: string;
  /** For a helper thread, which leaves the disk alone. What it sends is for `Analysis.remember`. */
  readonly send?: (evidence: Evidence) => void;
}

export interface RuleDescription {
  readonly id: string;
  readonly summary: string;
  readonly severity: Severity;
}

/** A file before and after all of its safe fixes. */
export interface FixedFile {
  readonly original: string;
  readonly text: string;
  readonly count: number;
}

export interface JsonAnswer {
  readonly isUnknown: boolean;
  /** One line. */
  readonly json: string;
}

/** The choices whose names mean something else in another function. */
export interface ScopedChoices {
  /** What was typed for each named parameter. */
  readonly inputs?: readonly (readonly [name: string, text: string])[];
  /** The conditions of assumed branches that go the other way. */
  readonly flipped?: readonly string[];
}

/** What an interactive view needs to know around an answer. */
export interface AnswerContext {
  /** Names the function, or the top level of a file, that the answer is about. */
  readonly scope: string;
  /** What the user may flip, in the order of the source. `taken` is absent where a flip has led away from it. */
  readonly conditions: readonly { readonly condition: string; readonly taken?: boolean }[];
  /** What is wrong with a line that leads to the answer, which leaves that line out. */
  readonly flaw?: string;
  /** The SQLite file that the rows are copied from. */
  readonly snapshot?: string;
}

export type FunctionReport = TraceReport | Unexplained;
export type InContext<Answer extends Report | FunctionReport> = Answer & { readonly context: AnswerContext };

export interface Completion {
  readonly name: string;
  readonly kind: "field" | "relation" | "annotation" | "transform" | "lookup" | "class" | "method" | "name";
  /** Its type, or the model that it leads to. */
  readonly detail?: string;
}

export interface CompletionList {
  /** The text that a completion replaces. */
  readonly region: Region;
  /** The likeliest come first. */
  readonly items: readonly Completion[];
}

export interface ZoneHint {
  /** The function call, or the keyword that has the transform in it. */
  readonly region: Region;
  readonly zone: string;
  readonly message: string;
}

/** What was found of a project, in words. */
export interface ProjectReport {
  readonly root: string;
  /** What decides the answers, such as the settings module and the version of Django. */
  readonly facts: readonly (readonly [title: string, text: string])[];
  readonly models: { readonly heading: readonly string[]; readonly rows: readonly (readonly string[])[] };
  /** What could not be read. */
  readonly problems: readonly string[];
  /** The fixture files of its apps and of `FIXTURE_DIRS`. */
  readonly fixtures: readonly string[];
  /** The SQLite file that `DATABASES` names. */
  readonly database?: string;
  /** A query to start a scratchpad with, if it has a model of its own. */
  readonly example?: string;
}

/** What makes a file Django's where no project is found around it. */
export const DJANGO_MENTION = /\bdjango\b|\.objects\b/;
