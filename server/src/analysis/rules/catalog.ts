import path from "node:path";
import { pathToFileURL } from "node:url";
import { invalidQuery } from "./invalid-query";
import type { Rule } from "./rule";
import { dateBound } from "./traps/date-bound";
import { discardedQueryset } from "./traps/discarded-queryset";
import { excludeDropsNull } from "./traps/exclude-drops-null";
import { integerDivision } from "./traps/integer-division";
import { joinFanout } from "./traps/join-fanout";
import { jsonNull } from "./traps/json-null";
import { nPlusOne } from "./traps/n-plus-one";
import { naiveDatetime } from "./traps/naive-datetime";
import { notInNull } from "./traps/not-in-null";
import { orderSplitsGroups } from "./traps/order-splits-groups";
import { scalarSubquery } from "./traps/scalar-subquery";
import { splitExclude } from "./traps/split-exclude";
import { truncTimezone } from "./traps/trunc-timezone";
import { utcDate } from "./traps/utc-date";
import { windowDistinct } from "./traps/window-distinct";

export const RULES: readonly Rule[] = [
  invalidQuery,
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
];

/** A rule's section of the manual, which is shipped beside the folder of the bundles. */
export function ruleLink(id: string): string {
  return `${pathToFileURL(path.join(__dirname, "../docs/rules.md")).href}#${id}`;
}
