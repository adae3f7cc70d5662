import type { Datum } from "../../values/datum";
import type { FunctionDefinition } from "../expressions/function";
import type { Trait } from "../releases";

/** A parameter of a function's constructor. Unless it says otherwise, a string that is given for it names a field. */
export interface Parameter {
  readonly name: string;
  /** The constant that stands in when it is left out. */
  readonly default?: Datum;
  /** Makes it a count or a position, with this as its least value. */
  readonly least?: number;
  /** It has to be a number when the query is built, so an expression won't do. */
  readonly isLiteral?: boolean;
  /** What `None` means. Absent: NULL, but for a count, which has to be a number. One that is `omitted` is optional. */
  readonly none?: "null" | "omitted" | "refused";
  /** It is as likely to be a constant as a field, although it comes first. */
  readonly isOperand?: boolean;
}

/** All that is known of one database function: its SQL, and how Python code calls it. */
export interface Declaration extends FunctionDefinition {
  /** A number of expressions, or parameters that have names. Absent: any number of expressions. */
  readonly takes?: number | "twoOrMore" | readonly Parameter[];
  /** It can be registered as a transform, under its name in lower case. */
  readonly isTransform?: boolean;
  /** An aggregate that takes `distinct`. */
  readonly takesDistinct?: boolean;
  /** An aggregate that can't stand in a `Window`. */
  readonly refusesWindow?: boolean;
  /** The trait of the releases of Django that have it. Absent: all have it. */
  readonly since?: Trait;
  /** SQLite lacks it and Django adds it. The scratch SQLite gets `compute` under the function's SQL name. */
  readonly isAddedToSqlite?: boolean;
}

/** The first parameter of most functions. */
export const SUBJECT: Parameter = { name: "expression" };

/** A function whose name in SQL is its own in capitals, unless `rest` gives another. */
export function declare(name: string, rest: Omit<Declaration, "name"> = {}): Declaration {
  return { name, sqlName: name.toUpperCase(), ...rest };
}

export function transform(name: string, rest?: Omit<Declaration, "name">): Declaration {
  return declare(name, { isTransform: true, ...rest });
}
