import path from "node:path";
import { pathToFileURL } from "node:url";
import { unusedIgnore } from "./ignore";
import { invalidQuery } from "./invalid-query";
import type { Rule } from "./rule";
import { dateBound } from "./traps/date-bound";
import { defeatedIndex } from "./traps/defeated-index";
import { discardedQueryset } from "./traps/discarded-queryset";
import { excludeDropsNull } from "./traps/exclude-drops-null";
import { frozenClock } from "./traps/frozen-clock";
import { getOrCreateKey } from "./traps/get-or-create-key";
import { integerDivision } from "./traps/integer-division";
import { joinFanout } from "./traps/join-fanout";
import { jsonNull } from "./traps/json-null";
import { lostUpdate } from "./traps/lost-update";
import { migrationImportsModel } from "./traps/migration-imports-model";
import { migrationMixesDataAndSchema } from "./traps/migration-mixes-data-and-schema";
import { nPlusOne } from "./traps/n-plus-one";
import { naiveDatetime } from "./traps/naive-datetime";
import { notInNull } from "./traps/not-in-null";
import { nullFirst } from "./traps/null-first";
import { orderSplitsGroups } from "./traps/order-splits-groups";
import { repeatedRows } from "./traps/repeated-rows";
import { scalarSubquery } from "./traps/scalar-subquery";
import { skippedHooks } from "./traps/skipped-hooks";
import { splitExclude } from "./traps/split-exclude";
import { truncTimezone } from "./traps/trunc-timezone";
import { unstablePaging } from "./traps/unstable-paging";
import { duplicateQuery, unusedPrefetch } from "./traps/on-pages";
import { uselessLock } from "./traps/useless-lock";
import { utcAsLocal } from "./traps/utc-as-local";
import { utcDate } from "./traps/utc-date";
import { windowDistinct } from "./traps/window-distinct";

export const RULES: readonly Rule[] = [
  invalidQuery,
  unusedIgnore,
  truncTimezone,
  naiveDatetime,
  dateBound,
  utcDate,
  jsonNull,
  excludeDropsNull,
  joinFanout,
  orderSplitsGroups,
  notInNull,
  scalarSubquery,
  windowDistinct,
  splitExclude,
  integerDivision,
  nPlusOne,
  discardedQueryset,
  repeatedRows,
  unstablePaging,
  frozenClock,
  lostUpdate,
  getOrCreateKey,
  skippedHooks,
  uselessLock,
  nullFirst,
  defeatedIndex,
  utcAsLocal,
  migrationImportsModel,
  migrationMixesDataAndSchema,
  unusedPrefetch,
  duplicateQuery,
];

/** A rule's section of the manual, which is shipped beside the folder of the bundles. */
export function ruleLink(id: string): string {
  return `${pathToFileURL(path.join(__dirname, "../docs/rules.md")).href}#${id}`;
}
