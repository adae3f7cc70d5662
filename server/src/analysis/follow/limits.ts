/** The most statements of one run. A hover gives up sooner on those before its query, so that it stays quick. */
export const MOST_STATEMENTS = 2_000;
export const MOST_BEFORE_A_HOVER = 250;

export const overLimit = (limit: number): string => `the limit of ${limit.toLocaleString("en")} statements is reached`;
