// What the index keeps of a file. It is plain data, which goes to disk and between threads.

import type { Vendor } from "../../answers";

/**
 * A line of any file, as the number of a section and the lines from its start. A result that has run a function rests on its
 * text and on its file's outline but not on its position, so this stays true where a line number would not.
 */
export type Origin = readonly [file: string, section: number, lines: number];

export interface IndexedStatement {
  /** Its number in `IndexedFile.sql`. */
  readonly sql: number;
  /** For each parameter, its value if the code states it as text, a whole number or a boolean. Absent where none is. */
  readonly values?: readonly (string | number | boolean | null)[];
  /** The line that sends it, where that is in a function which the query calls. */
  readonly origin?: Origin;
  /** It is sent only where no row is found, which after the UPDATE of `save()` is rare. */
  readonly fallback?: "no row" | "rare";
  /** It may have conditions that this text lacks, or set other fields. */
  readonly isOpen?: true;
  /** Only its verb and its table are known. */
  readonly isSketch?: true;
}

/** What the line that sends a statement decides, whoever has built its queryset. */
export type Ending = "count" | "exists" | "slice" | "rows" | "insert" | "update" | "delete";

/** What the text of a query says, where its model is not known or is one of several. */
export interface Clue {
  readonly ending: Ending;
  /** Of a model that it names. */
  readonly table?: string;
  /** The attribute that it starts from. */
  readonly relation?: string;
  /** The fields and aliases that it names. */
  readonly words: readonly string[];
  /** Those that earlier lines may have added to its queryset. */
  readonly context: readonly string[];
}

export interface Place {
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
}

export interface IndexedQuery extends Place {
  readonly scope: string;
  /** The call or the comprehension that fetches it, where that starts on an earlier line. */
  readonly fetcher?: Place;
  /** It is written with the ORM's own names, or it is a call that leads to such code, or a variable with a queryset. */
  readonly form: "query" | "call" | "variable";
  /**
   * A lazy queryset is fetched elsewhere. A `step` is only built upon, and a `part` stands inside another query. A relation
   * of an instance that was handed in is `possible`: it may be loaded already. A class that names its model has `declared` what
   * Django sends for it.
   */
  readonly use: "sent" | "lazy" | "step" | "part" | "possible" | "declared";
  readonly statements: readonly IndexedStatement[];
  /** What it sends where the conditions that it rests on go other ways. */
  readonly others?: readonly IndexedStatement[];
  /** Which ways were tried: all, or a sample that follows from this number of conditions. Absent where that is not known. */
  readonly ways?: "all" | number;
  /** The lines of other functions that helped to build its querysets. */
  readonly builders?: readonly Origin[];
  readonly isAssumed?: true;
  /** Its value is a queryset, whose fetch is the last of its operations. */
  readonly isQueryset?: true;
  /** What Django raises. */
  readonly error?: string;
  /** Why its SQL can't be told. */
  readonly unknown?: string;
}

export interface Queries {
  readonly queries: readonly IndexedQuery[];
  readonly sql: readonly string[];
}

/** What else a file's lines may send: with other callers, and through Django's own classes. */
export interface Extras extends Queries {
  /** The relations of its models, each with the number of the statement that reading it sends. */
  readonly relations: readonly (readonly [attribute: string, sql: number])[];
  readonly clues: readonly (Clue & Place & { readonly scope: string })[];
}

export interface IndexedFile extends Queries {
  /** Only `find` needs these, so a file that was compiled for `diff` has none. */
  readonly extras?: Extras;
  /** The first line of each section, for an `Origin`. */
  readonly sections: readonly number[];
  readonly vendor: Vendor;
  /** What could not be read of the project, or of this file. */
  readonly notes: readonly string[];
  /** Some of its code, or all, can't be read, so it may have more queries. */
  readonly isPartial?: true;
}

/** What another version of the project gave for a file with the same text. */
export interface Earlier {
  readonly indexed: IndexedFile;
  /** Offsets in the functions that must be compiled again. */
  readonly outdated: readonly number[];
}

const TEST_FILE = /\/(tests?|testing)\/|\/(tests?|conftest|tests?_\w+|\w+_tests?)\.py$/;

export const isTestFile = (root: string, file: string): boolean => TEST_FILE.test(file.slice(root.length));
