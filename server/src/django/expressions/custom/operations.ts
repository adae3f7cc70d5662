import type { Connection } from "../../../orm/connection";
import { DIALECTS } from "../../../orm/dialects/dialects";
import { batchSize, mostParameters } from "../../../orm/fetch/batches";
import { likeEscaped, TEXT_LOOKUPS } from "../../../orm/lookups/text";
import { raw } from "../../../orm/sql/fragment";
import { asString, Dict, fn, type Members, nativeClass, NO_OP, property, Unknown, type Value } from "../../../python";
import { Raised } from "../../../values/errors";
import { connectionClass, vendorOf } from "../../connection";
import type { Django } from "../../context";
import { isTextLookup } from "../lookups/sides";
import { make } from "../objects";

const COMPARISONS = new Map([
  ["exact", "="],
  ["gt", ">"],
  ["gte", ">="],
  ["lt", "<"],
  ["lte", "<="],
]);

/** The operator of one of the lookups that every field has, followed by its right side. */
export function operatorText({ vendor }: Pick<Connection, "vendor">, name: string, right: string): string {
  if (isTextLookup(name)) return DIALECTS[vendor].textOperator(name, raw(right)).text;
  const operator = COMPARISONS.get(name);
  if (!operator)
    throw new Raised("KeyError", `Django has no operator for \`${name}\`. The lookup needs its own \`as_sql\`.`);
  return `${operator} ${right}`;
}

const LOCKS = ["update", "update_of", "update_nowait", "update_skip_locked", "no_key_update"];

const LOCK_FEATURES = { of: "has_select_for_update_of", no_key: "has_select_for_no_key_update" };

const partly = (name: string, members: Members): Value =>
  make(nativeClass(`django.db.backends.base.${name}`, [], members, { isPartial: true }), {});

function features({ vendor }: Pick<Connection, "vendor">): Members {
  const dialect = DIALECTS[vendor];
  return {
    has_native_uuid_field: dialect.nativeUuid,
    has_native_json_field: dialect.nativeJson,
    has_native_duration_field: !dialect.durationArithmetic && !dialect.interval,
    ...Object.fromEntries(LOCKS.map((option) => [`has_select_for_${option}`, dialect.rowLocks])),
    ...Object.fromEntries((dialect.lacksLockOptions ?? []).map((option) => [LOCK_FEATURES[option], false])),
    can_distinct_on_fields: dialect.distinctOn,
    can_defer_constraint_checks: !dialect.lacksDeferredChecks,
    supports_json_field: true,
    supports_json_field_contains: dialect.nativeJson || dialect.json?.contains !== undefined,
    supports_aggregate_filter_clause: !dialect.lacksAggregateFilter,
    supports_boolean_expr_in_select_clause: true,
    supports_over_clause: true,
    interprets_empty_strings_as_nulls: dialect.blankIsNull === true,
  };
}

/** What the project's SQL methods ask of their `connection`. */
export function defineOperations(dj: Django): void {
  const on = (self: Value): Pick<Connection, "vendor"> => ({ vendor: vendorOf(dj, self) });
  const operators = (self: Value): Dict =>
    new Dict(
      [
        ...COMPARISONS.keys(),
        ...Object.keys(TEXT_LOOKUPS).filter((name) => !(DIALECTS[on(self).vendor].regex && name.endsWith("regex"))),
      ].map((name) => [name, operatorText(on(self), name, "%s")]),
    );
  const operations = (self: Value): Members => ({
    quote_name: fn((call) => DIALECTS[on(self).vendor].quote(asString(call.bind("name")[0]))),
    prep_for_like_query: fn((call) => {
      const text = dj.py.str(call.bind("x")[0]);
      return text instanceof Unknown ? text : likeEscaped(text);
    }),
    check_expression_support: NO_OP,
    bulk_batch_size: fn((call) => {
      const [width = 1, rows = 0] = call.bind("fields", "objs").map((each) => dj.py.iterate(each).length);
      return BigInt(batchSize(width, rows, dj.connection({ vendor: on(self).vendor, assume: () => undefined })));
    }),
  });
  connectionClass(dj).define({
    operators: property(operators),
    features: property((self) => {
      const most = mostParameters(dj.connection({ vendor: on(self).vendor, assume: () => undefined }));
      const limits = { max_query_params: most === Infinity ? null : BigInt(most) };
      return partly("features.BaseDatabaseFeatures", { ...features(on(self)), ...limits });
    }),
    mysql_is_mariadb: property(
      (self) => DIALECTS[on(self).vendor].connectionFlags?.includes("mysql_is_mariadb") === true,
    ),
    ops: property((self) => partly("operations.BaseDatabaseOperations", operations(self))),
  });
}
