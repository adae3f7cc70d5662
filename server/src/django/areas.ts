import { installConnection } from "./connection";
import type { Django } from "./context";
import { installExceptions } from "./exceptions";

/** Each adds its native modules and fills its hooks, before any of the project's code runs. */
export const AREAS: readonly ((dj: Django) => void)[] = [installExceptions, installConnection];
