import { Undecidable } from "../../values/errors";
import { call, value } from "../expressions/build";
import { type Expr, isExpr, type Lookup } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import { HSTORE_KEY, HSTORE_TRANSFORMS, UNACCENT } from "../functions/postgres";
import { queryFor, vectorFor } from "../functions/search";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import { sql } from "../sql/fragment";
import type { LookupDefinition, LookupTable, TransformDefinition } from "./definition";
import { sampledAs } from "./documents";
import { ARRAY_LOOKUPS } from "./postgres-arrays";
import { HAS_ANY_KEYS, HAS_KEY, HAS_KEYS, operatorLookup } from "./postgres-operator";
import { RANGE_LOOKUPS, WITHIN_RANGE_LOOKUPS } from "./postgres-ranges";
import { coerced, leftSide, rightSide } from "./sides";
import { functionTransforms } from "./transforms";

function searchTerms({ right }: Lookup): Expr {
  if (isExpr(right)) return right;
  if (right.kind !== "plain") throw new Undecidable("the search terms are neither text nor an expression");
  return value(right.value);
}

function vectorAndQuery(lookup: Lookup): [Expr, Expr] {
  const terms = searchTerms(lookup);
  const vector = isA(requireType(lookup.left), "SearchVectorField") ? lookup.left : vectorFor(lookup.left, terms);
  return [vector, queryFor(terms, vector)];
}

function matching(name: string): LookupDefinition {
  return {
    name,
    prepare: (lookup, settings) => coerced({ ...lookup, right: sampledAs(types.CHAR, lookup.right) }, settings),
    writtenSides: vectorAndQuery,
    write(lookup, writer) {
      const [vector, right] = vectorAndQuery(lookup);
      const query = rightSide({ ...lookup, right }, writer);
      return sql`${leftSide(lookup, writer, vector)} @@ ${query}`;
    },
  };
}

const unaccent = (subject: Expr): Expr => call(UNACCENT, [subject]);

const UNACCENTED: TransformDefinition = {
  name: "unaccent",
  apply: (subject) => call(UNACCENT, [subject], { bilateral: unaccent }),
};

/** By the names of Django's classes. */
export const TEXT_OPERATORS = {
  SearchLookup: matching("search"),
  TrigramSimilar: operatorLookup("trigram_similar", "%%"),
  TrigramWordSimilar: operatorLookup("trigram_word_similar", "%%>"),
  TrigramStrictWordSimilar: operatorLookup("trigram_strict_word_similar", "%%>>"),
};

export const GENERAL_OPERATORS = {
  DataContains: operatorLookup("contains", "@>"),
  ContainedBy: operatorLookup("contained_by", "<@"),
  HasKey: HAS_KEY,
  HasKeys: HAS_KEYS,
  HasAnyKeys: HAS_ANY_KEYS,
};

export const VECTOR_EXACT = matching("exact");

export const POSTGRES_FIELD_LOOKUPS: LookupTable = {
  ...ARRAY_LOOKUPS,
  ...RANGE_LOOKUPS,
  HStoreField: [
    ...Object.values(GENERAL_OPERATORS),
    ...functionTransforms(HSTORE_TRANSFORMS),
    (name) => ({ name, apply: (store) => call(HSTORE_KEY, [store], { word: name }) }),
  ],
  SearchVectorField: [VECTOR_EXACT],
};

const ON_TEXT = [UNACCENTED, ...Object.values(TEXT_OPERATORS)];

/** What other fields gain where `django.contrib.postgres` is installed. */
export const POSTGRES_APP_LOOKUPS: LookupTable = { ...WITHIN_RANGE_LOOKUPS, CharField: ON_TEXT, TextField: ON_TEXT };
