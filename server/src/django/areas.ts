import { installConnection } from "./connection";
import type { Django } from "./context";
import { installContrib } from "./contrib/modules";
import { installExceptions } from "./exceptions";
import { installExpressions } from "./expressions/install";
import { installFields } from "./fields";
import { installInstances } from "./instances";
import { installLibraries } from "./libraries";
import { installModels } from "./models";
import { installPostgres } from "./postgres";
import { installApps } from "./project/app-config";
import { installQuerysets } from "./query";
import { installTesting } from "./testing/cases";
import { installUtilities } from "./utils";
import { installViews } from "./views";

/** Each adds its native modules and fills its hooks, before any of the project's code runs. */
export const AREAS: readonly ((dj: Django) => void)[] = [
  installExceptions,
  installConnection,
  installApps,
  installLibraries,
  installUtilities,
  installFields,
  installModels,
  installExpressions,
  installPostgres,
  installQuerysets,
  installInstances,
  installViews,
  installContrib,
  installTesting,
];
