import type { Connection } from "../connection";
import type { Dialect } from "../dialects/dialect";
import type { Call, Expr } from "../expressions/nodes";
import type { Query } from "../query/query";
import type { Sql } from "./fragment";

/** What takes the place of a call's own template, and of the values in it. */
export interface TemplateChoices {
  readonly sqlName?: string;
  readonly template?: string;
  readonly joiner?: string;
  readonly extra?: ReadonlyMap<string, string>;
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
  /** A table's name in quotes, or an alias without them. */
  alias(name: string): string;
  /** The SELECT of a query inside this one, without brackets. */
  select(query: Query): Sql;
}
