import { JSON_OPERATORS } from "../../orm/lookups/json";
import { builtInLookup } from "../../orm/lookups/tables";
import { type Members, nativeClass } from "../../python";
import type { Django } from "../context";
import { combinedClass } from "./arithmetic";
import { baseExpressionClass, combinableClass, expressionClass } from "./base";
import { defineBaseMethods } from "./base-methods";
import { caseClass, whenClass } from "./cases";
import { columnClass, jsonNullClass, rawSqlClass, starClass, valueClass } from "./constants";
import { toExpr } from "./convert";
import { defineOperations } from "./custom/operations";
import { aggregateClass } from "./functions/aggregates";
import { defineFunctions } from "./functions/classes";
import { DATE_FAMILIES } from "./functions/dates";
import { defineCatalog } from "./functions/declared";
import { funcClass, transformClass } from "./functions/func";
import { KEY_FUNCTIONS, KEYS_MODULE, keyShortcuts } from "./functions/keys";
import { functionMixins, numericMixin } from "./functions/mixins";
import * as lookups from "./lookups/classes";
import { lookupClasses, lookupDefinition } from "./lookups/definitions";
import { defineFieldLookups, transformDefinition } from "./lookups/registration";
import { lower } from "./lower";
import { orderByClass } from "./ordering";
import { qClass } from "./q";
import { fClass, outerRefClass } from "./references";
import { show } from "./show";
import { existsClass, subqueryClass } from "./subqueries";
import { exclusionClass, frameClass, rowRangeClass, valueRangeClass, windowClass } from "./windows";
import { negationClass, wrapperClass } from "./wrappers";

const MODELS = "django.db.models";

function publicExpressions(dj: Django): Members {
  return {
    Case: caseClass(dj),
    Exists: existsClass(dj),
    Expression: expressionClass(dj),
    ExpressionWrapper: wrapperClass(dj),
    F: fClass(dj),
    Func: funcClass(dj),
    ...(dj.release.hasJsonNull && { JSONNull: jsonNullClass(dj) }),
    OrderBy: orderByClass(dj),
    OuterRef: outerRefClass(dj),
    Q: qClass(dj),
    RowRange: rowRangeClass(dj),
    Subquery: subqueryClass(dj),
    Value: valueClass(dj),
    ValueRange: valueRangeClass(dj),
    When: whenClass(dj),
    Window: windowClass(dj),
    WindowFrame: frameClass(dj),
    WindowFrameExclusion: exclusionClass(dj),
  };
}

function lookupModule(dj: Django): Members {
  const core = [...lookups.CORE_LOOKUPS].flatMap(([cls, name]) => {
    const definition = builtInLookup(name);
    return definition ? [[cls, definition] as const] : [];
  });
  return {
    ...lookupClasses(dj, Object.fromEntries(core)),
    BuiltinLookup: lookups.builtinLookupClass(dj),
    FieldGetDbPrepValueMixin: lookups.storedValueMixin(dj),
    FieldGetDbPrepValueIterableMixin: lookups.storedValuesMixin(dj),
    PatternLookup: lookups.patternLookupClass(dj),
    PostgresOperatorLookup: lookups.operatorLookupClass(dj),
  };
}

/** Expressions, aggregates, database functions and lookups, under the names that Django gives them. */
export function installExpressions(dj: Django): void {
  dj.hooks.lowerExpression = (self) => lower(dj, self);
  dj.hooks.showExpression = (node) => show(dj, node);
  defineBaseMethods(dj);
  dj.hooks.expression = (value) => toExpr(dj.py, value);
  dj.hooks.lookupDefinition = (cls) => lookupDefinition(dj, cls);
  dj.hooks.transformDefinition = (maker) => transformDefinition(dj, maker);
  defineFieldLookups(dj);
  defineOperations(dj);
  const untyped = dj.py.defineException(
    nativeClass(`${MODELS}.expressions.OutputFieldIsNoneError`, [dj.py.exceptionClass("FieldError")]),
  );

  dj.define([`${MODELS}.expressions`, MODELS], () => publicExpressions(dj));
  dj.define(`${MODELS}.expressions`, () => ({
    BaseExpression: baseExpressionClass(dj),
    Col: columnClass(dj),
    Combinable: combinableClass(dj),
    CombinedExpression: combinedClass(dj),
    NegatedExpression: negationClass(dj),
    RawSQL: rawSqlClass(dj),
    SQLiteNumericMixin: numericMixin(dj),
    Star: starClass(dj),
    OutputFieldIsNoneError: untyped,
  }));
  dj.define(`${MODELS}.functions.mixins`, () => functionMixins(dj));
  dj.define([`${MODELS}.query_utils`, `${MODELS}.query`], () => ({ Q: qClass(dj) }));
  dj.define([`${MODELS}.aggregates`, MODELS], () => ({ Aggregate: aggregateClass(dj) }));
  defineCatalog(dj);
  defineFunctions(dj, [`${MODELS}.functions.datetime`, `${MODELS}.functions`], DATE_FAMILIES);
  dj.define([`${MODELS}.lookups`, MODELS], () => ({ Lookup: lookups.lookupClass(dj), Transform: transformClass(dj) }));
  dj.define(`${MODELS}.lookups`, () => lookupModule(dj));
  defineFunctions(dj, [KEYS_MODULE], KEY_FUNCTIONS);
  dj.define(KEYS_MODULE, () => ({ ...lookupClasses(dj, JSON_OPERATORS), ...keyShortcuts(dj) }));
}
