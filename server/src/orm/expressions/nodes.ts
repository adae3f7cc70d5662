import type { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Zone } from "../../values/zone";
import type { LookupDefinition } from "../lookups/definition";
import type { Param, Placeholder } from "../placeholder";
import type { Query } from "../query/query";
import type { TableRef } from "../query/table-ref";
import type { Field, FieldType } from "../schema/field";
import type { Model } from "../schema/model";
import type { Hop } from "../schema/relations";
import type { CustomSql, FunctionDefinition } from "./function";

/**
 * Expressions as the user writes them hold names (`name`, `outer`, `q`, `keyword`). Binding one to a query replaces
 * those with `column`, `where` and `lookup` nodes.
 */
export type Expr =
  | Name
  | Outer
  | Q
  | Keyword
  | Value
  | Column
  | Columns
  | Selected
  | Arithmetic
  | Call
  | Case
  | When
  | Wrapper
  | Not
  | List
  | Order
  | Window
  | Subquery
  | Raw
  | Star
  | Where
  | Lookup
  | Nothing
  | CteColumn;

interface Node {
  readonly span?: Span;
  /** The unbound form. Django takes two expressions for the same when they were written the same. */
  readonly written?: Expr;
  /** Which arguments of its constructor were expressions, as `F("x")` is and `"x"` is not. */
  readonly spelling?: string;
  /** The keyword argument of a filter that it was made from. */
  readonly keyword?: Keyword;
  /** The `output_field` that was given. */
  readonly output?: FieldType;
  /** The SQL methods of a user's subclass. */
  readonly custom?: CustomSql;
}

/** `F("title")`, or `F("title")[1:4]`. */
export interface Name extends Node {
  readonly kind: "name";
  readonly name: string;
  readonly slice?: Slice;
}

/** Counted from 1, as SQL does. */
export interface Slice {
  readonly start: bigint;
  readonly length?: bigint;
}

/** `OuterRef`. Each binding takes one off `levels`; at 0, the next binding looks the name up. */
export interface Outer extends Node {
  readonly kind: "outer";
  readonly name: string;
  readonly levels: number;
  readonly slice?: Slice;
}

export type Connector = "AND" | "OR" | "XOR";

export interface Junction extends Node {
  readonly connector: Connector;
  readonly negated: boolean;
  readonly children: readonly Expr[];
}

export interface Q extends Junction {
  readonly kind: "q";
}

/** `title__icontains="sea"`. `span` covers the name. */
export interface Keyword extends Node {
  readonly kind: "keyword";
  readonly path: string;
  readonly operand: Operand;
}

export interface Value extends Node {
  readonly kind: "value";
  readonly value: Param;
  /** On its way into a column rather than a comparison. */
  readonly saving?: boolean;
}

export interface Column extends Node {
  readonly kind: "column";
  /** Absent in table definitions, where columns stand alone. */
  readonly ref: TableRef | undefined;
  readonly field: Field;
  /** The field that the user named, where its lookups apply rather than those of `field`. */
  readonly output?: FieldType;
  /** Set when the user named a relation: the column then stands for the related object. */
  readonly related?: Hop;
  /** An outer reference that crosses a relation may have several values for one outer row. See `Query.lastReferences`. */
  readonly multivalued?: boolean | "asLastReference";
}

/** A composite primary key. */
export interface Columns extends Node {
  readonly kind: "columns";
  readonly ref: TableRef | undefined;
  readonly field: Field;
  readonly related?: Hop;
  /** What Django raises on moving it into a subquery. */
  readonly faultWhenMoved?: Raised;
}

/** An entry of a SELECT list, by its alias or its position. */
export interface Selected extends Node {
  readonly kind: "selected";
  readonly name: string;
  readonly position?: number;
  /** It took the place of `source` in a finished lookup, whose bilateral transforms still hold. */
  readonly isSubstitute?: boolean;
  readonly source: Expr;
}

export type Operator = "+" | "-" | "*" | "/" | "%" | "**" | "&" | "|" | "^" | "<<" | ">>";

export interface Arithmetic extends Node {
  readonly kind: "arithmetic";
  readonly operator: Operator;
  readonly left: Expr;
  readonly right: Expr;
  /** Set by binding: a duration meets another type, or one date or time is taken from another. */
  readonly form?: "duration" | "difference";
}

/** A function, a transform or an aggregate. */
export interface Call extends Node {
  readonly kind: "call";
  readonly definition: FunctionDefinition;
  readonly args: readonly Expr[];
  /** Values for the template: `function`, `template`, `arg_joiner` and any of the user's own. */
  readonly extra?: ReadonlyMap<string, string>;
  /** Dotted names of the user's classes in front of the definition's, most derived first. */
  readonly subclasses?: readonly string[];
  /** A transform that is applied to both sides of a lookup. */
  readonly bilateral?: (operand: Expr) => Expr;
  /** No transform, so the bilateral ones inside it stay on the left side. */
  readonly oneSided?: boolean;
  /** What is extracted or truncated to, a JSON key, a collation: the one word that a function is set up with. */
  readonly word?: string;
  /** `tzinfo=`. */
  readonly zone?: Zone;
  readonly distinct?: boolean;
  readonly filter?: Expr;
  readonly default?: Expr | Plain;
  readonly orderBy?: readonly Expr[];
  /** What stands in when the query matches nothing and isn't sent, where it differs from the definition's. */
  readonly whenEmpty?: Param;
  /** An argument of `aggregate()`, as opposed to an annotation. */
  readonly summary?: boolean;
  /** The `name` of a user's aggregate, which ends its default alias. */
  readonly aggregateName?: string;
}

export interface Case extends Node {
  readonly kind: "case";
  readonly branches: readonly Expr[];
  readonly otherwise: Expr;
}

export interface When extends Node {
  readonly kind: "when";
  readonly condition: Expr;
  readonly result: Expr;
}

/** `ExpressionWrapper`. */
export interface Wrapper extends Node {
  readonly kind: "wrapper";
  readonly inner: Expr;
}

export interface Not extends Node {
  readonly kind: "not";
  readonly inner: Expr;
}

/** Expressions with commas between them; a tuple has brackets too. */
export interface List extends Node {
  readonly kind: "list";
  readonly items: readonly Expr[];
  readonly tuple?: boolean;
}

export interface Order extends Node {
  readonly kind: "order";
  readonly inner: Expr;
  readonly descending: boolean;
  readonly nulls?: "first" | "last";
}

export interface Frame {
  readonly unit: "ROWS" | "RANGE";
  /** Null is unbounded; 0 is the current row. */
  readonly start: Param;
  readonly end: Param;
  readonly exclusion?: string;
}

export interface Window extends Node {
  readonly kind: "window";
  readonly inner: Expr;
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly Expr[];
  readonly frame?: Frame;
  /** A user's own expression in the place of a frame. It names no field. */
  readonly ownFrame?: Expr;
}

export interface Subquery extends Node {
  readonly kind: "subquery";
  /** A bare queryset, or the class that wraps it. */
  readonly form: "queryset" | "scalar" | "exists" | "array";
  /** A queryset that the user had wrapped in `Subquery`. */
  readonly wasWrapped?: boolean;
  readonly query: Query;
  readonly extra?: ReadonlyMap<string, string>;
}

/** `RawSQL`, and the SQL given to `extra()`. */
export interface Raw extends Node {
  readonly kind: "raw";
  readonly sql: string;
  readonly params: readonly Param[];
  /** Written with no brackets around it. */
  readonly bare?: boolean;
}

export interface Star extends Node {
  readonly kind: "star";
}

export interface Where extends Junction {
  readonly kind: "where";
  /** Django brackets a condition once it has been bound a second time. */
  readonly bracketed?: boolean;
}

export interface Lookup extends Node {
  readonly kind: "lookup";
  readonly definition: LookupDefinition;
  readonly left: Expr;
  readonly right: Operand;
  /** Whether `right` has been checked against `left` and coerced to its type. */
  readonly prepared?: boolean;
  /** What Django makes of it if one of these values, which are not known yet, turns out to be None or to list it. */
  readonly ifNone?: { readonly values: readonly Placeholder[]; readonly becomes: "isNull" | "other" | boolean };
}

/** The condition of `none()`. */
export interface Nothing extends Node {
  readonly kind: "nothing";
}

/** A common table expression. Its query comes late, because a recursive one refers to itself. */
export interface Cte {
  readonly name: string;
  readonly materialized: boolean;
  query: Query | undefined;
}

/** `cte.col.name`. */
export interface CteColumn extends Node {
  readonly kind: "cteColumn";
  readonly cte: Cte;
  readonly name: string;
  /** Absent while the table goes by the name of `cte`. */
  readonly ref?: TableRef;
}

/** The right side of a lookup. */
export type Operand = Expr | Plain | Items | Instance;

/** A Python value that isn't wrapped in `Value`. */
export interface Plain {
  readonly kind: "plain";
  /** It is a tuple of one item, or a list of such, as `values_list()` gives without `flat`. A relation takes the item for its key. */
  readonly singles?: "itself" | "its items";
  readonly value: Param;
  readonly span?: Span;
}

/** A list or tuple, some of whose items are expressions, instances or placeholders. */
export interface Items {
  readonly kind: "items";
  readonly items: readonly Operand[];
  readonly span?: Span;
}

export interface Instance {
  readonly kind: "instance";
  readonly model: Model;
  /** The instance's value for one of its fields. */
  readonly read: (field: Field) => Param;
  readonly span?: Span;
}

export function isExpr(operand: Operand): operand is Expr {
  return operand.kind !== "plain" && operand.kind !== "items" && operand.kind !== "instance";
}
