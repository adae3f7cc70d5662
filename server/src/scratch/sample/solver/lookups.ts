import type { Lookup } from "../../../orm/expressions/nodes";
import { typeIfAgreed } from "../../../orm/expressions/types";
import type { LookupDefinition } from "../../../orm/lookups/definition";
import { isA } from "../../../orm/schema/field-kinds";
import type { Datum } from "../../../values/datum";
import { ifPossible } from "../../tables/rows";
import { JSON_NULL } from "../values/natural";
import { around } from "../values/order";
import type { Demand, Move } from "./cells";
import { type Comparison, comparisonNamed, GUESSES, SEARCH } from "./comparisons";
import { termOf } from "./expressions";
import type { Scope } from "./scope";
import { constant, opening, type Term } from "./term";

/** A condition as SQL sees it: true, false or null. Undefined where it can't be told. */
export interface Test extends Pick<Demand, "cells"> {
  outcome(): boolean | null | undefined;
  /** Changes that may turn it either way. */
  moves(): Move[];
}

export function compared(left: Term, comparison: Comparison, right: Term, spread = 0): Test {
  return {
    cells: [...left.cells, ...right.cells],
    outcome() {
      const [a, b] = [left.read(), right.read()];
      if (a === null || b === null) return null;
      return a === undefined || b === undefined ? undefined : ifPossible(() => comparison.holds(a, b));
    },
    moves() {
      const [a = null, b = null] = [left.read(), right.read()];
      const edges = b === null ? [] : (ifPossible(() => comparison.edges(a ?? b, b, spread)) ?? []);
      const mirrored = a === null || right.cells.length === 0 ? [] : around(a);
      return [...edges.flatMap((edge) => left.ways(edge)), ...mirrored.flatMap((edge) => right.ways(edge))];
    },
  };
}

/** Across several joins, the row that is missing may be the last or the first. */
function nullTest(left: Term, isWanted: Datum | undefined, fromFirst: boolean): Test {
  return {
    cells: left.cells,
    outcome() {
      const value = left.read();
      return value === undefined ? undefined : (value === null) === (isWanted !== false);
    },
    moves: () => [
      ...(fromFirst ? left.ways(null).reverse() : left.ways(null)),
      opening(left.cells),
      ...left.ways("yes"),
    ],
  };
}

function meaningOf(definition: LookupDefinition | undefined, scope: Scope): Comparison | undefined {
  return (
    definition &&
    (comparisonNamed(definition.name, scope.problem.generator.patterns) ?? meaningOf(definition.base, scope))
  );
}

export function testOf(lookup: Lookup, scope: Scope): Test {
  const { definition } = lookup;
  const [left, right] = [termOf(lookup.left, scope), termOf(lookup.right, scope)];
  if (definition.name === "isnull")
    return nullTest(left, right.read(), left.cells.length > 3 && scope.problem.pick(2) === 1);
  const isSearch = isA(
    ifPossible(() => typeIfAgreed(lookup.left)),
    "SearchVectorField",
  );
  const comparison =
    (isSearch ? SEARCH : meaningOf(definition, scope)) ?? GUESSES[scope.problem.pick(GUESSES.length)] ?? SEARCH;
  const isJsonNull = definition.takesNone && lookup.right.kind === "plain" && right.read() === null;
  return compared(left, comparison, isJsonNull ? constant(JSON_NULL) : right, scope.problem.setting.spread);
}
