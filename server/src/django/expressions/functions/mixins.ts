import { type Class, type Members, nativeClass } from "../../../python";
import { type Django, perProject } from "../../context";
import { sqliteMethod } from "../custom/compiler";

/** Marks a function whose result needn't be whole. */
export const fractionalMixin = perProject((): Class =>
  nativeClass("django.db.models.functions.mixins.NumericOutputFieldMixin"),
);

export function functionMixins(dj: Django): Members {
  return {
    NumericOutputFieldMixin: fractionalMixin(dj),
    // It changes nothing on SQLite or PostgreSQL.
    FixDurationInputMixin: nativeClass("django.db.models.functions.mixins.FixDurationInputMixin"),
  };
}

export const numericMixin = perProject((dj): Class =>
  nativeClass("django.db.models.expressions.SQLiteNumericMixin", [], { as_sqlite: sqliteMethod(dj) }),
);
