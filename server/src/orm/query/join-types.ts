// A join is inner where the conditions reject NULL for its table. Django's SQL shows that it reads them in order, and that the
// last word on a table holds, so each function here takes the tables as they stood and gives them as they stand afterwards.
import type { From } from "./from";
import type { Rejection } from "./null-rejection";
import type { TableRef } from "./table-ref";

/** The inner joins that can't stay so once these tables may be missing: those that can lose rows, and all that hang from them. */
function endangered({ refs, outer }: From, doubted: readonly TableRef[]): TableRef[] {
  const isEndangered = (ref: TableRef): boolean => {
    if (!ref.join || outer.has(ref)) return false;
    const { parent, optional } = ref.join;
    return isEndangered(parent) || (doubted.includes(ref) && (optional || outer.has(parent)));
  };
  return doubted.length > 0 ? refs.filter(isEndangered) : [];
}

/** After a condition that the rows have to meet. */
export function narrowed(from: From, { always, sometimes }: Rejection): From {
  if (from.refs.length <= 1) return from;
  const outer = [...from.outer, ...endangered(from, sometimes)].filter((ref) => !always.includes(ref));
  return { ...from, outer: new Set(outer) };
}

/** After a condition that only gives a value, as in `When`, and so must lose no row. */
export function widened(from: From, { always }: Rejection): From {
  return narrowed(from, { always: [], sometimes: always });
}

/** The joins that lose the rows without a match. */
export const innerJoins = ({ refs, outer }: From): TableRef[] => refs.filter((ref) => ref.join && !outer.has(ref));
