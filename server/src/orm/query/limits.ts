import { assuming } from "../../values/assumptions";
import { pythonRepr } from "../../values/repr";
import { extend } from "../expressions/build";
import { mapParam, type Param, Placeholder } from "../placeholder";
import * as types from "../schema/types";
import { assume, type Draft, edit } from "./query";

export function matchNothing(draft: Draft): void {
  draft.where = extend(draft.where, { kind: "nothing" }, "AND");
  if (!draft.setOperation) return;
  draft.setOperation = {
    ...draft.setOperation,
    parts: draft.setOperation.parts.map((part) => edit(part, matchNothing)),
  };
}

const text = (bound: Param): string => (bound instanceof Placeholder ? bound.name : pythonRepr(bound));

/** Works on bounds now, or once the one that isn't known has a value. */
function reckon(a: Param, b: Param, name: string, work: (a: bigint, b: bigint) => bigint): Param {
  if (a instanceof Placeholder && b instanceof Placeholder) return new Placeholder(name, undefined, types.INTEGER);
  return a instanceof Placeholder
    ? mapParam(a, (known) => work(known as bigint, b as bigint))
    : mapParam(b, (known) => work(a as bigint, known as bigint));
}

const least = (a: Param, b: Param): Param => reckon(a, b, `min(${text(a)}, ${text(b)})`, (x, y) => (x < y ? x : y));

/** Takes `[start:stop]` of the rows that are left. Null leaves that end alone. */
export function limitRows(draft: Draft, start: Param, stop: Param): void {
  const [from = null, to = null] = [start, stop].map((bound) => {
    if (!(bound instanceof Placeholder)) return bound;
    assume(draft, assuming("sliceHasRows", bound.name));
    return bound.typed(types.INTEGER);
  });
  if (to !== null) draft.limit = draft.limit === null ? to : least(draft.limit, to);
  if (from !== null && from !== 0n) {
    const { offset, limit } = draft;
    const skipped = typeof limit === "bigint" ? least(limit, from) : from;
    draft.offset =
      offset === 0n ? skipped : reckon(offset, skipped, `${text(offset)} + ${text(from)}`, (a, b) => a + b);
    if (limit !== null)
      draft.limit = reckon(limit, from, `${text(limit)} - ${text(from)}`, (a, b) => (a > b ? a - b : 0n));
  }
  if (draft.limit === 0n) matchNothing(draft);
}
