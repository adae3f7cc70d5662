import { AGGREGATES } from "./aggregates";
import { COMPARISON_FUNCTIONS } from "./comparison";
import { DATE_FUNCTIONS } from "./dates";
import type { Declaration } from "./declaration";
import { JSON_FUNCTIONS } from "./json";
import { MATH_FUNCTIONS } from "./math";
import { POSTGRES_FUNCTIONS } from "./postgres";
import { TEXT_FUNCTIONS } from "./text";
import { UUID_FUNCTIONS } from "./uuid";
import { WINDOW_FUNCTIONS } from "./window";

/** The declared functions, by the module of Django that is their home. */
export const CATALOG: Readonly<Record<string, readonly Declaration[]>> = {
  "django.db.models.aggregates": AGGREGATES,
  "django.db.models.functions.comparison": COMPARISON_FUNCTIONS,
  "django.db.models.functions.datetime": DATE_FUNCTIONS,
  "django.db.models.functions.json": JSON_FUNCTIONS,
  "django.db.models.functions.math": MATH_FUNCTIONS,
  "django.db.models.functions.text": TEXT_FUNCTIONS,
  "django.db.models.functions.uuid": UUID_FUNCTIONS,
  "django.db.models.functions.window": WINDOW_FUNCTIONS,
  "django.contrib.postgres.functions": POSTGRES_FUNCTIONS,
};
