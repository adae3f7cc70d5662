import type { Datum } from "../../values/datum";
import type { Connection, Vendor } from "../connection";
import type { LookupDefinition, TransformDefinition } from "../lookups/definition";
import type { Param } from "../placeholder";
import type { FieldType } from "../schema/field";
import type { Sql } from "../sql/fragment";
import type { TemplateChoices, Writer } from "../sql/writer";
import type { Call, Expr } from "./nodes";

export type WriteCall = (call: Call, writer: Writer) => Sql;

/** Another name in SQL, another template, or code that writes the call. */
export type Spelling = string | TemplateChoices | WriteCall;

/** How one built-in function, transform or aggregate behaves. */
export interface FunctionDefinition {
  /** Django's class name. */
  readonly name: string;
  /** The built-in classes above it on which lookups can be registered. */
  readonly bases?: readonly string[];
  /** An aggregate can be windowed too; a window function can't stand without its window. */
  readonly role?: "aggregate" | "window";
  readonly sqlName?: string;
  readonly template?: string;
  readonly joiner?: string;
  /** Absent when the result has its arguments' type. */
  readonly type?: FieldType | ((call: Call) => FieldType | undefined);
  /** Raises what Django raises once the arguments are bound, and may rewrite the call. */
  readonly bound?: (call: Call) => Expr;
  /** Replaces the template on every database. */
  readonly write?: WriteCall;
  /** Replaces `write` on one database. MariaDB follows MySQL unless it has a line. */
  readonly on?: Partial<Record<Vendor, Spelling>>;
  /** The result for arguments that are not NULL. Sample rows are made to fit it. */
  readonly compute?: (...args: Datum[]) => Datum;
  /** Converts a cell, after the database's own conversion and in place of the usual one for numbers. */
  readonly read?: (call: Call, connection: Connection) => (cell: Datum) => Datum;
  /** What stands in when the query matches nothing and isn't sent. Undefined: the database has to be asked. */
  readonly whenEmpty?: (call: Call) => Param | undefined;
  /** An aggregate whose template has had a place for ORDER BY in every release. */
  readonly isOrderable?: boolean;
  /** Left out of GROUP BY. */
  readonly ungrouped?: boolean;
  /** What a user's class states as `contains_aggregate`, whatever its role. */
  readonly aggregates?: boolean;
  /** Takes a composite primary key as its argument. */
  readonly takesCompositeKey?: boolean;
}

/** What a user's subclass of an expression does differently. */
export interface CustomSql {
  /** The class, which takes part in deciding whether two expressions are the same. */
  readonly className: string;
  /** Undefined when the class has no method of its own for this database. */
  write?(expression: Expr, writer: Writer): Sql | undefined;
  /** `convert_value`. */
  read?(cell: Datum, connection: Connection): Datum;
  /** A transform's own `get_lookup` and `get_transform`. */
  lookup?(name: string, subject: Expr): LookupDefinition | undefined;
  transform?(name: string, subject: Expr): TransformDefinition | undefined;
}
