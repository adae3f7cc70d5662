import { HSTORE_KEY, OP_CLASS, UNACCENT } from "../../orm/functions/postgres";
import { GENERAL_OPERATORS, TEXT_OPERATORS, VECTOR_EXACT } from "../../orm/lookups/postgres";
import { ARRAY_OPERATORS } from "../../orm/lookups/postgres-arrays";
import { operatorLookup } from "../../orm/lookups/postgres-operator";
import { RANGE_OPERATORS, WITHIN_RANGE_LOOKUPS } from "../../orm/lookups/postgres-ranges";
import type { Django } from "../context";
import { SUBJECT } from "../expressions/functions/arguments";
import { defineFunctions, type FunctionEntry } from "../expressions/functions/classes";
import { FUNC, TRANSFORM } from "../expressions/functions/func";
import { keyed } from "../expressions/functions/keys";
import { lookupClasses } from "../expressions/lookups/definitions";
import { assign } from "../expressions/objects";
import { subqueryClass, subqueryType } from "../expressions/subqueries";
import { bitwiseAggregates, GENERAL_AGGREGATES, orderableMixin, STATISTICAL_AGGREGATES } from "./aggregates";
import { lexemeClass } from "./lexemes";
import { rangeClasses, rangeHelpers } from "./ranges";
import { queryMixin, SEARCH, SEARCH_FUNCTIONS, vectorMixin } from "./search";

const POSTGRES = "django.contrib.postgres";

const OPERATOR_CLASS: FunctionEntry = {
  definition: OP_CLASS,
  bases: FUNC,
  word: "name",
  construct(given, self) {
    const [subject, name] = given.call.bind("expression", "name");
    assign(self, { name });
    return given.onward([given.reference(subject, SUBJECT)]);
  },
};

function installRanges(dj: Django): void {
  dj.define(["psycopg.types.range", "psycopg2.extras", "django.db.backends.postgresql.psycopg_any"], () =>
    rangeClasses(dj),
  );
  dj.define([`${POSTGRES}.fields`, `${POSTGRES}.fields.ranges`], () => {
    // Importing these fields registers the lookup, whether or not the app is installed.
    for (const [kind, lookups] of Object.entries(WITHIN_RANGE_LOOKUPS)) {
      for (const lookup of lookups) dj.schema.lookups.register(kind, lookup);
    }
    return rangeHelpers(dj);
  });
  dj.define(`${POSTGRES}.fields.ranges`, () => lookupClasses(dj, RANGE_OPERATORS));
}

/** `django.contrib.postgres`, apart from its fields, indexes and constraints. */
export function installPostgres(dj: Django): void {
  installRanges(dj);
  const aggregates = `${POSTGRES}.aggregates`;
  defineFunctions(dj, [`${aggregates}.general`, aggregates], [...GENERAL_AGGREGATES, ...bitwiseAggregates(dj)]);
  defineFunctions(dj, [`${aggregates}.statistics`, aggregates], STATISTICAL_AGGREGATES);
  dj.define(`${aggregates}.mixins`, () => ({ OrderableAggMixin: orderableMixin(dj) }));
  dj.define(`${POSTGRES}.expressions`, () => ({
    ArraySubquery: subqueryType(
      dj,
      `${POSTGRES}.expressions.ArraySubquery`,
      subqueryClass(dj),
      "array",
      "ARRAY(%(subquery)s)",
    ),
  }));
  defineFunctions(dj, [`${POSTGRES}.indexes`], [OPERATOR_CLASS]);
  defineFunctions(dj, [SEARCH], SEARCH_FUNCTIONS);
  if (dj.release.hasLexemes) dj.define(SEARCH, () => ({ Lexeme: lexemeClass(dj) }));
  dj.define(SEARCH, () => ({
    ...lookupClasses(dj, { SearchVectorExact: VECTOR_EXACT }),
    SearchVectorCombinable: vectorMixin(dj),
    SearchQueryCombinable: queryMixin(dj),
  }));
  defineFunctions(
    dj,
    [`${POSTGRES}.lookups`],
    [{ definition: UNACCENT, bases: TRANSFORM, members: { lookup_name: "unaccent", bilateral: true } }],
  );
  dj.define(`${POSTGRES}.lookups`, () =>
    lookupClasses(dj, { ...GENERAL_OPERATORS, ...TEXT_OPERATORS, Overlap: operatorLookup("overlap", "&&") }),
  );
  dj.define(`${POSTGRES}.fields.array`, () => lookupClasses(dj, ARRAY_OPERATORS));
  defineFunctions(
    dj,
    [`${POSTGRES}.fields.hstore`],
    [{ definition: HSTORE_KEY, name: "KeyTransform", bases: TRANSFORM, word: "key_name", construct: keyed }],
  );
}
