import type { Page } from "../../orm/fetch/pages";
import type { RawQuery } from "../../orm/fetch/raw";
import type { RowForm } from "../../orm/fetch/row-forms";
import type { HistoryEntry } from "../../orm/operation";
import type { Prefetch, Selection } from "../../orm/prefetch/lookup";
import { newQuery, type Query } from "../../orm/query/query";
import { checkSize } from "../../orm/query/size";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import {
  type Assumptions,
  type Call,
  Class,
  type Instance,
  method,
  type NativeFunction,
  Slot,
  typeOf,
  unexpected,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import type { FetchMode } from "../instances/fetch-modes";
import { logStep } from "../live/session";
import { classOf, modelOf } from "../models/registry";
import { withKeywordsUnwrapped } from "../utils/lazy";

/** What a queryset object holds. */
export interface Queryset extends Selection {
  readonly form: RowForm;
  /** The project's own class that turns rows into objects. */
  readonly iterable?: Class;
  /** What was assigned to `.model`, where that is not the model of the query. */
  readonly assignedModel?: Model;
  /** The alias given to `using()`. */
  readonly database?: string;
  readonly fetchMode?: FetchMode;
  readonly forWrite?: boolean;
  /** The instance whose related manager it comes from, and for a foreign key the field that points back at it. */
  readonly owner?: { readonly instance: Value; readonly key?: Field };
  /** Whether the next filter shares its joins with the one after it. */
  readonly sticky?: boolean;
  /** It holds what `prefetch_related()` loaded. */
  readonly isPrefetched?: boolean;
  /** Where it holds a Paginator's page: the query before its slice, which depends on the count. */
  readonly paged?: { readonly whole: Query; readonly page: Page };
  /** The source text of the queryset that it stands in for, which may have annotations of its own. */
  readonly standsFor?: string;
  /** What is taken for granted about its class. */
  readonly doubts?: Assumptions;
  readonly history: readonly HistoryEntry[];
}

export const QUERYSET = new Slot<Queryset>("a queryset");

/** The queryset behind a `.query` object. */
export const QUERY_OWNER = new Slot<Instance>("a query");

/** The query of a queryset, or of its `.query`. */
export function queryOf(value: Value): Query | undefined {
  const { query, database } = QUERYSET.get(QUERY_OWNER.get(value) ?? value) ?? {};
  return query && database !== query.database ? { ...query, database } : query;
}

export function allRows(dj: Django, modelClass: Value): Queryset {
  const model = modelOf(dj, modelClass);
  if (!model && modelClass instanceof Class)
    throw new Undecidable(`\`${modelClass.name}\` is not a model with a table`);
  if (!model) throw modelClass === null ? new Undecidable("it belongs to no model") : unexpected(modelClass, "a model");
  const query = newQuery(model);
  // With every part present, all querysets have one shape, which makes them much quicker to copy and to read.
  return {
    query,
    prefetches: [],
    form: "instances",
    history: [{ method: "all", query }],
    iterable: undefined,
    assignedModel: undefined,
    database: undefined,
    fetchMode: undefined,
    forWrite: undefined,
    owner: undefined,
    sticky: undefined,
    isPrefetched: undefined,
    paged: undefined,
    standsFor: undefined,
    doubts: undefined,
  };
}

/** A method of querysets. */
export function querysetMethod(run: (queryset: Queryset, call: Call, self: Value) => Value): NativeFunction {
  return method((self, call) => run(QUERYSET.of(self), withKeywordsUnwrapped(call), self));
}

/** Changes a queryset in place. */
export function amend(queryset: Value, changes: Partial<Queryset>): Instance {
  return QUERYSET.set(queryset, { ...QUERYSET.of(queryset), ...changes });
}

/** What `_clone()` makes: an object of the same class, for which the project's own `__init__` runs. */
export function copyOfQueryset(dj: Django, self: Value): Instance {
  const state = { ...QUERYSET.of(self), isPrefetched: false, paged: undefined };
  const cls = typeOf(self);
  if (!cls.overrides("__init__")) return QUERYSET.create(cls, state);
  const keywords = new Map<string, Value>([
    ["model", classOf(dj, state.query.model)],
    ["query", dj.py.getAttribute(self, "query")],
    ["using", state.database ?? null],
    ["hints", dj.py.getAttribute(self, "_hints")],
  ]);
  const copy = dj.py.call(cls, [], keywords);
  return QUERYSET.set(copy, { ...state, query: QUERYSET.of(copy).query });
}

/** A name that is no slip of the pen may be one that the real queryset has. */
export function doubted({ standsFor }: Queryset, error: unknown): unknown {
  const misspelling = error instanceof Raised && error.type === "FieldError" ? error.misspelling : undefined;
  if (standsFor === undefined || !misspelling || misspelling.nearest.length > 0) return error;
  return new Undecidable(
    `\`${misspelling.word}\` is no field, but \`${standsFor}\` may have an annotation of that name`,
  );
}

/** So few steps can't make a query too large by themselves, and what they take in has been checked. */
const SHORT_CHAIN = 5;

/** The queryset that a step makes of another. */
export function derive(
  dj: Django,
  self: Value,
  step: { readonly method: string; readonly span?: Span },
  change: (queryset: Queryset) => Partial<Queryset>,
): Instance {
  const cls = typeOf(self);
  const copy =
    cls.overrides("_chain") || cls.overrides("_clone") ? dj.py.callMethod(self, "_chain") : copyOfQueryset(dj, self);
  const before = QUERYSET.of(copy);
  let changed: Partial<Queryset>;
  try {
    changed = change(before);
    if (changed.query && before.history.length > SHORT_CHAIN) checkSize(changed.query);
  } catch (error) {
    throw doubted(before, error);
  }
  const entry = { query: changed.query ?? before.query, ...step };
  logStep(dj.py, entry);
  const history = [...before.history, entry];
  return QUERYSET.set(copy, { ...before, sticky: false, ...changed, history });
}

export interface RawQueryset extends RawQuery {
  readonly database: string;
  readonly prefetches: readonly Prefetch[];
}

export const RAW_QUERYSET = new Slot<RawQueryset>("a raw queryset");
