import type { Position, Region } from "../answers";

/** A place in a file, or a name such as `Book.title` or `shop.Book.title` with any file of its project. */
export type FieldTarget = Position | { readonly file: string; readonly label: string };

export type ReferenceKind = "declaration" | "attribute" | "query" | "option" | "form" | "template" | "text";

/** The region is that of the field's name alone, also in `author__name__in`, `author_id` or `get_status_display`. */
export interface Reference extends Region {
  readonly kind: ReferenceKind;
  /** An unlikely one is a name in a page or a request, where nothing is seen to expose the field under its own. */
  readonly certainty: "certain" | "likely" | "possible" | "unlikely";
  /** Why it is not certain. */
  readonly reason?: string;
  /** Its line, without the indentation. A long one is cut around the use. */
  readonly source: string;
}

export interface FieldReferences {
  /** Such as `Book.title`, after the class that declares it. */
  readonly field: string;
  readonly name: string;
  /** By file and line. */
  readonly references: readonly Reference[];
  /** What could not be searched. */
  readonly problems: readonly string[];
}

/** Each reference that is to change gets the new name in place of its region. */
export interface FieldRename extends FieldReferences {
  /** What the user has to do or to know afterwards. */
  readonly reminders: readonly string[];
  /** The text of each file that has a certain reference, before and after those are changed. */
  readonly files: readonly { readonly file: string; readonly original: string; readonly text: string }[];
}

/** A field's name in the source. */
export interface Renameable {
  readonly region: Region;
  readonly name: string;
}

/** A request that can't be met. */
export interface Refusal {
  readonly refusal: string;
}
