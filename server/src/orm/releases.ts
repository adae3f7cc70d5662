import { type Raised, Undecidable } from "../values/errors";

/** What differs between the feature releases of Django. Code asks a `Release` for a trait, never for its number. */
const CHANGES = {
  "5.2": [],
  "6.0": [
    /** Any aggregate may take `order_by`, and its template says where ORDER BY and FILTER go. Adds StringAgg and AnyValue. */
    "aggregatesPlaceClauses",
    /** A plain `Subquery` counts as its queryset. */
    "unwrapsSubqueries",
    /** A `Case` that is left with only a constant casts it. */
    "castsLoneDefault",
    "comparesTuplesOnSqlite",
    /** A negative index counts from the end of a JSON array on SQLite too. */
    "indexesJsonFromEnd",
    "hasLexemes",
    /** Parameters are handed to a subclass in tuples, except by the left side of a built-in lookup. */
    "paramsAreTuples",
    /** `save()` reads back the fields that were given expressions, and the generated ones, with RETURNING. */
    "returnsComputedValues",
    /** An INSERT leaves out a column in which every row takes the `db_default`. */
    "omitsDefaultColumns",
    "raisesNotUpdated",
    /** `bulk_create()` numbers the rows of a model with `order_with_respect_to`. */
    "ordersBulkRows",
    /** Batches on SQLite are as large as the library allows. */
    "fillsSqliteBatches",
    /** `values_list(flat=True)` with no field selects only the first one. */
    "flattensFirstColumn",
    "checksUpdatedRelations",
    "savesByKeywordOnly",
    /** A copy with deferred fields and no key is inserted, not updated. */
    "insertsDeferredCopies",
    /** Any deferred field of an unsaved instance is an AttributeError, not only a generated one. */
    "refusesUnsavedDeferred",
    "readsRawCompositeKeys",
    /** A bulk INSERT on PostgreSQL uses no arrays where a foreign key points at a further key. */
    "listsChainedKeys",
    /** `migrate` makes the content types of an app in the order of their names. */
    "sortsContentTypes",
  ],
  "6.1": [
    "quotesAliases",
    /** On SQLite a boolean column is compared with a parameter, where it used to be the condition itself. */
    "comparesBooleansOnSqlite",
    /** An ordering that adds to the groups survives `aggregate()` and `count()`. */
    "keepsGroupingOrder",
    /** `exclude(x__in=[None, …])` leaves out the rows in which x is NULL. */
    "excludesListedNull",
    /** A set operation follows Meta.ordering, clears its parts' orderings, and can be ordered by what it doesn't select. */
    "ordersSetOperations",
    /** With DISTINCT ON, an ordering refers to the first of equal columns. */
    "ordersByFirstPosition",
    /** The width of a compared queryset is that of its fields, whatever it annotates. */
    "countsOnlyFields",
    /** Beside an expression, each value of a list takes the left side's type. */
    "typesListedValues",
    "castsDecimalValuesToReal",
    /** An integer or a text that SQLite gives for a decimal keeps all its digits. */
    "readsExactDecimals",
    /** Adds JSONNull, `in` on whole documents and `iexact=None` on keys. */
    "hasJsonNull",
    /** Adds BitAnd, BitOr and BitXor for every database, UUID4, UUID7, and a distinct StringAgg on SQLite. */
    "hasBitAndUuidFunctions",
    "dropsOrderingKeyword",
    "allowsDecimalsWithoutPrecision",
    /** `None` in an array of JSON is saved as NULL, as it is in a JSONField. */
    "savesArrayItemsSingly",
    "allParamsAreTuples",
    /** An UPDATE sends `None` as a parameter, and an INSERT casts an expression for an array or a range. */
    "bindsStoredValues",
    /** `first()` and `last()` add no ordering after a bare `order_by()`. */
    "keepsClearedOrdering",
    "fetchesValuesInBulk",
    "refusesUpdateAfterDistinctOn",
    /** `Q.check()` takes NULL for false, and leaves it to a check constraint to say otherwise. */
    "checksWithoutCoalesce",
    /** Adds `fetch_mode()`, `totally_ordered`, and DB_CASCADE with its kin. */
    "hasFetchModes",
    /** A related manager doesn't load a deferred foreign key to hand its rows their owner. */
    "skipsDeferredOwners",
    /** A many-to-many `set()` compares with all the links, and not with those that a prefetch has filtered. */
    "setsLinksAfresh",
  ],
} as const;

export type Series = keyof typeof CHANGES;

export type Trait = (typeof CHANGES)[Series][number];

export type Release = { readonly series: Series; readonly isGuess?: boolean } & Readonly<Partial<Record<Trait, true>>>;

/** Oldest first. */
export const SERIES = Object.keys(CHANGES) as readonly Series[];

/** A release has the traits of those before it. */
export function releaseOf(series: Series): Release {
  const traits = SERIES.slice(0, SERIES.indexOf(series) + 1).flatMap((each): readonly Trait[] => CHANGES[each]);
  return { series, ...Object.fromEntries(traits.map((trait) => [trait, true])) };
}

/** Raises what only some releases raise. Where the release is a guess, that can't be told. */
export function refuseIn(release: Release, error: Raised): never {
  if (!release.isGuess) throw error;
  throw new Undecidable(
    `it depends on the version of Django, and ${release.series} raises ${error.type}: ${error.message}`,
  );
}
