/** In English, as in Python's default locale. */
export const MONTHS: readonly string[] =
  "January February March April May June July August September October November December".split(" ");
export const DAYS: readonly string[] = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

/** The directives that stand for several others. */
export const SHORTHANDS: Readonly<Record<string, string>> = {
  c: "%a %b %e %H:%M:%S %Y",
  x: "%m/%d/%y",
  X: "%H:%M:%S",
};
