import { type Assumption, AssumptionSet } from "../../values/assumptions";
import type { Span } from "../../values/span";
import { where } from "../expressions/build";
import type { Cte, Expr, Raw, Where } from "../expressions/nodes";
import type { Param } from "../placeholder";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { type Aliasing, OUTERMOST } from "./aliases";
import { type From, newFrom } from "./from";
import { type Selection, WHOLE_ROWS } from "./selection";
import type { FilteredRelation, TableRef } from "./table-ref";

/** A field path as the user gave it. */
export interface Path {
  readonly path: string;
  readonly span?: Span;
}

/** What `order_by` takes: `-title` and `?` are paths. */
export type Ordering = Path | Expr;

export interface RelatedTree {
  readonly span?: Span;
  readonly children: ReadonlyMap<string, RelatedTree>;
}

export interface Lock {
  readonly nowait: boolean;
  readonly skipLocked: boolean;
  readonly noKey: boolean;
  readonly of: readonly string[];
}

export interface SetOperation {
  readonly operator: "UNION" | "INTERSECT" | "EXCEPT";
  readonly all: boolean;
  readonly parts: readonly Query[];
}

/** A resolved query. It never changes: `edit` makes the next one. */
export interface Query {
  readonly model: Model;
  readonly from: From;
  readonly aliasing: Aliasing;
  /** The columns that its subqueries have read, and whether the latest reference to each crossed a relation. */
  readonly lastReferences?: ReadonlyMap<Field, boolean>;
  /** To-many joins that the next `filter` shares. A related manager sets them; any other step clears them. */
  readonly sharedJoins: ReadonlySet<TableRef>;
  readonly filteredRelations: ReadonlyMap<string, FilteredRelation>;
  readonly where: Where;
  /** The part of `where` that stays at its end. */
  readonly closing?: Expr;

  readonly selection: Selection;
  /** The names that `values` or `values_list` was given. Absent while the rows are model instances. */
  readonly valueNames?: readonly string[];
  /** Those that are defined, whether or not they are selected. */
  readonly annotations: ReadonlyMap<string, Expr>;
  readonly extraSelect: ReadonlyMap<string, Raw>;
  readonly extraTables: readonly string[];
  /** `true` follows every foreign key that can't be null. */
  readonly selectRelated?: true | RelatedTree;
  readonly loading: { readonly mode: "defer" | "only"; readonly paths: readonly Path[] };

  /** `"selected"` groups by whatever ends up in the SELECT list. */
  readonly groupBy?: "selected" | readonly Expr[];
  readonly ordering: readonly Ordering[];
  readonly extraOrdering: readonly Path[];
  readonly usesMetaOrdering: boolean;
  readonly reversed: boolean;
  readonly offset: Param;
  /** Null for no limit. */
  readonly limit: Param;
  readonly distinct: boolean;
  readonly distinctOn: readonly Path[];
  readonly lock?: Lock;
  readonly setOperation?: SetOperation;
  readonly ctes: readonly Cte[];
  /** The common table expression that stands in for the model's table. */
  readonly readsCte?: Cte;
  readonly nested: boolean;
  /** The alias that `using()` gave a queryset that serves as a subquery. */
  readonly database?: string;
  /** Columns are written with no table in front, as table definitions need. */
  readonly bareColumns?: boolean;
  /** It has no FROM clause, so only its annotations can be named. */
  readonly tableless?: boolean;
  /** What was taken for granted about values that the source doesn't state. */
  readonly assumptions: readonly Assumption[];
}

/** A query while one step builds it. Its parts are replaced, never changed. */
export type Draft = { -readonly [Key in keyof Query]: Query[Key] };

const NONE: ReadonlySet<TableRef> = new Set();
const EMPTY: ReadonlyMap<string, never> = new Map<string, never>();

export function newQuery(model: Model): Query {
  return {
    model,
    from: newFrom(model),
    aliasing: OUTERMOST,
    sharedJoins: NONE,
    filteredRelations: EMPTY,
    where: where([]),
    selection: WHOLE_ROWS,
    annotations: EMPTY,
    extraSelect: EMPTY,
    extraTables: [],
    loading: { mode: "defer", paths: [] },
    ordering: [],
    extraOrdering: [],
    usesMetaOrdering: true,
    reversed: false,
    offset: 0n,
    limit: null,
    distinct: false,
    distinctOn: [],
    ctes: [],
    nested: false,
    assumptions: [],
    // With every part present, all queries have one shape, which makes them much quicker to copy and to read.
    lastReferences: undefined,
    valueNames: undefined,
    selectRelated: undefined,
    groupBy: undefined,
    lock: undefined,
    setOperation: undefined,
    readsCte: undefined,
    database: undefined,
    bareColumns: undefined,
    tableless: undefined,
  };
}

export function draftOf(query: Query): Draft {
  return { ...query, sharedJoins: NONE };
}

export function edit(query: Query, change: (draft: Draft) => void): Query {
  const draft = draftOf(query);
  change(draft);
  return draft;
}

export function assume(draft: Draft, ...assumptions: readonly Assumption[]): void {
  if (assumptions.length > 0) draft.assumptions = [...new AssumptionSet([...draft.assumptions, ...assumptions])];
}

export function isPath(ordering: Ordering): ordering is Path {
  return !("kind" in ordering);
}

export function isSliced(query: Query): boolean {
  return query.offset !== 0n || query.limit !== null;
}

/** Whether `none()` or an empty slice has made it match nothing. */
export function isEmpty(query: Query): boolean {
  return query.where.children.some(({ kind }) => kind === "nothing");
}
