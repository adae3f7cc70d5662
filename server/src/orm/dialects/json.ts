import type { Connection } from "../connection";
import type { Param } from "../placeholder";
import type { Release } from "../releases";
import type { Sql } from "../sql/fragment";

/** How a database without a type and operators for JSON works on documents, by functions and paths such as `$."a"[0]`. */
export interface JsonFunctions {
  /** The value at a path. */
  readonly read: (document: Sql, path: string, asText: boolean) => Sql;
  /** Whether there is anything at a path, JSON's null included. */
  readonly exists: (document: Sql, path: Param) => Sql;
  /** Makes the database decode each parameter of a side, which is sent as JSON text. */
  readonly decoded: (side: Sql, connection: Connection) => Sql;
  /** Compares two whole documents. Absent where `=` does. */
  readonly equal?: (left: Sql, right: Sql) => Sql;
  /** Absent where the database can't tell. */
  readonly contains?: (whole: Sql, part: Sql) => Sql;
  /** The type of the value at a path, where only that tells a missing key from one that holds null. */
  readonly typeAt?: (document: Sql, path: string) => Sql;
  /** What goes before a negative index in a path. */
  readonly fromEnd?: (release: Release) => string;
  /** `read` gives NULL for JSON's null, as it does for a missing key. */
  readonly readsNullAsMissing?: boolean;
  /** JSON text is compared by its bytes, whatever the collation. */
  readonly comparesBytes?: boolean;
  /** `in` reads a whole document at the path `$`, from the release on that has it. */
  readonly readsListedDocuments?: boolean;
  /** Wraps each decoded item of an `in` list. */
  readonly listed?: (item: Sql) => Sql;
}
