import type { Connection } from "../connection";
import type { Dialect } from "../dialects/dialect";
import type { Call, Expr } from "../expressions/nodes";
import type { Query } from "../query/query";
import type { TableRef } from "../query/table-ref";
import type { Sql } from "./fragment";

/** What takes the place of a call's own template, and of the values in it. */
export interface TemplateChoices {
  readonly sqlName?: string;
  readonly template?: string;
  readonly joiner?: string;
  readonly extra?: ReadonlyMap<string, string>;
}

export interface SelectOptions {
  /** Each entry of the SELECT list gets a name, for a query around it. */
  readonly numbered?: boolean;
  /** A WHERE that can match nothing is written all the same. */
  readonly keepsEmpty?: boolean;
  readonly unlimited?: boolean;
  /** The parts of a set operation keep the names of their columns. */
  readonly unnumberedParts?: boolean;
}

/** Writes the bound expressions of one query. A condition that needs no database throws a `Verdict`. */
export interface Writer {
  readonly connection: Connection;
  readonly dialect: Dialect;
  readonly query: Query;
  write(node: Expr): Sql;
  /** As `write`, passing over the methods of a user's subclass. */
  builtIn(node: Expr): Sql;
  /** Binds an expression to the query, as Django does once more with the left side of a lookup. */
  bind(node: Expr): Expr;
  /** Fills in a call's template. An aggregate gets its DISTINCT, ORDER BY and FILTER. */
  template(call: Call, choices?: TemplateChoices): Sql;
  /** Adds the cast that a computed decimal needs on SQLite. `write` does this, except after a definition's `on`. */
  castDecimal(node: Expr, written: Sql): Sql;
  /** What a table of this query, or of one around it, is called. */
  nameOf(ref: TableRef): string;
  /** A table's name in quotes, or an alias without them. */
  alias(name: string): string;
  /** The SELECT of a query inside this one, without brackets. */
  select(query: Query, options?: SelectOptions): Sql;
}
