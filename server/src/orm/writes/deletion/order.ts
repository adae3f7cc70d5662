/** The order in which tables and rows are deleted. */

import { Decimal } from "../../../values/decimal";
import { pythonStr } from "../../../values/repr";
import { groupBy } from "../../fetch/collections";
import { keyOf, type Row } from "../../fetch/row";
import { type Param, Placeholder } from "../../placeholder";
import type { Model } from "../../schema/model";
import type { Precedence } from "./findings";

/**
 * The models take turns in the order given, round after round, and each goes at its first turn after the tables that
 * precede its own. If any table precedes itself, however indirectly, all precedence is dropped.
 */
export function tableOrder(models: readonly Model[], precedences: readonly Precedence[]): readonly Model[] {
  const preceding = groupBy(precedences, ({ then }) => then.concrete);
  const sharing = groupBy(models, ({ concrete }) => concrete);
  const turns = new Map<Model, number>();
  // A table has had its turn once it or any of its proxies has.
  const turnOfTable = ({ concrete }: Model): number => Math.min(...(sharing.get(concrete) ?? []).map(turnOf));

  function turnOf(model: Model): number {
    const known = turns.get(model);
    if (known !== undefined) return known;
    turns.set(model, Infinity);
    const earlier = new Set(preceding.get(model.concrete)?.map(({ first }) => first));
    const after = Math.max(-1, ...Array.from(earlier, turnOfTable));
    const seat = models.indexOf(model);
    const turn = seat + models.length * Math.ceil((after + 1 - seat) / models.length);
    turns.set(model, turn);
    return turn;
  }

  return models.map(turnOf).includes(Infinity) ? models : models.toSorted((a, b) => turnOf(a) - turnOf(b));
}

function compare(first: Param, second: Param): number {
  if (first instanceof Placeholder || second instanceof Placeholder) return 0;
  if (first instanceof Decimal && second instanceof Decimal) return first.compare(second);
  const ranked = (key: typeof first): bigint | number | string =>
    typeof key === "bigint" || typeof key === "number" ? key : pythonStr(key);
  const [left, right] = [ranked(first), ranked(second)];
  return left < right ? -1 : Number(left > right);
}

export function byPrimaryKey(first: Row, second: Row): number {
  const others = keyOf(second);
  return keyOf(first).reduce<number>((order, part, index) => order || compare(part, others[index] ?? null), 0);
}
